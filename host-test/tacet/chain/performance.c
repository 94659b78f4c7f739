#include "performance.h"

#include "chain_state.h"
#include "console.h"
#include "events.h"

#include "hosting/path.h"

#include <inttypes.h>
#include <math.h>
#include <unistd.h>

#define SPARE_ATOM_SIZE (256U << 10U) // For live MIDI, and what plugins add
#define MAX_MIDI_MIB_PER_BLOCK 128U

static void take_log(void* data, const char* plugin, LogLevel level, const char* text)
{
  Performance* const self = data;
  if (level == LOG_ERROR) {
    log_remember(&self->errors, plugin, text);
  }
  // The flag orders nothing else.
  if (level != LOG_ERROR ||
      atomic_load_explicit(&self->show_errors, memory_order_relaxed)) {
    console_log(plugin, level, text);
  }
}

// The ports are sized for the file's busiest block, so no event is lost or late.
static bool size_options(Performance* self, Error* error)
{
  const uint64_t densest = score_densest(&self->score, self->venue.block);
  self->options = (InstanceOptions){.rate = self->venue.rate,
                                    .max_block = self->venue.block,
                                    .atom_size = (uint32_t)densest + SPARE_ATOM_SIZE,
                                    .fixed_block = true,
                                    .log = take_log,
                                    .log_data = self};
  return densest <= MAX_MIDI_MIB_PER_BLOCK << 20U ||
         fail(error, "'%s' has more than %u MiB of events in one block",
              self->request->midi, MAX_MIDI_MIB_PER_BLOCK);
}

static bool open_chain(Performance* self, bool lenient, Error* error)
{
  const Request* const request = self->request;
  Chain* const chain = &self->chain;
  self->score.rate = self->venue.rate;
  transport_init(&self->transport, self->world, &self->timeline, self->venue.rate,
                 request->midi || request->tempo > 0.0);
  if (!size_options(self, error) ||
      !chain_init(chain, self->world, request->plugins, &self->venue, &self->options,
                  error) ||
      !meters_init(&self->meters, chain->instances, chain->count, error) ||
      !schedule_init(&self->schedule, request, chain->instances, chain->count, lenient,
                     error)) {
    return false;
  }
  const Schedule* const schedule = &self->schedule;
  const double last =
      schedule->count ? schedule->changes[schedule->count - 1].seconds : 0.0;
  const double played = self->score.song.seconds;
  self->end = score_frame(&self->score, last > played ? last : played);
  return true;
}

static void close_chain(Performance* self)
{
  schedule_destroy(&self->schedule);
  meters_destroy(&self->meters);
  chain_destroy(&self->chain);
}

static bool restore(Performance* self, const Request* request, Error* error)
{
  if (request->load_state &&
      !chain_load_state(&self->chain, request->load_state, error)) {
    return false;
  }
  for (size_t i = 0; i < request->presets.count; ++i) {
    if (!chain_load_preset(&self->chain, request->presets.items[i], error)) {
      return false;
    }
  }
  return true;
}

static uint64_t change_frame(const Performance* self, size_t index)
{
  return index < self->schedule.count
             ? score_frame(&self->score, self->schedule.changes[index].seconds)
             : UINT64_MAX;
}

static size_t end_of_due(const Performance* self)
{
  size_t end = self->next_change;
  while (change_frame(self, end) <= self->chain.frame) {
    ++end;
  }
  return end;
}

static bool apply_due(Performance* self, ChangeKind kind)
{
  return schedule_apply(&self->schedule, self->next_change, end_of_due(self), kind,
                        NULL, &self->chain.dropped_events);
}

/// Triggers come after any settling, or each empty run would fire them.
static void finish_due(Performance* self)
{
  apply_due(self, CHANGE_TRIGGERS);
  self->next_change = end_of_due(self);
}

static void activate(Performance* self)
{
  chain_set_free_wheel(&self->chain, !self->venue.live);
  for (size_t i = 0; i < self->chain.count; ++i) {
    instance_activate(self->chain.instances[i]);
  }
  chain_settle(&self->chain);
}

static void start(Performance* self)
{
  apply_due(self, CHANGE_CONTROLS);
  activate(self); // What state and presets load must not win over --set
  if (apply_due(self, CHANGE_PARAMETERS)) {
    chain_settle(&self->chain);
  }
  finish_due(self);
}

bool performance_open(Performance* performance, World* world, const Request* request,
                      Venue venue, Error* error)
{
  performance->request = request;
  performance->world = world;
  performance->venue = venue;
  if ((request->save_state && !chain_can_save_state(request->save_state, error)) ||
      !score_load(&performance->score, request, error) ||
      !timeline_init(&performance->timeline, &performance->score.song, request->tempo,
                     error) ||
      !open_chain(performance, false, error) || !restore(performance, request, error)) {
    return false;
  }
  if ((request->midi || request->notes.count) && !performance->chain.takes_midi) {
    console_warn("no plugin in the chain takes MIDI");
  }
  start(performance);
  return !performance_failed(performance, error) &&
         performance_check_files(performance, error);
}

bool performance_move(Performance* performance, Venue venue, Error* error)
{
  const Venue before = performance->venue;
  const Reading highest = performance->meters.highest;
  Chain chain = performance->chain;
  chain_settle(&chain);
  schedule_destroy(&performance->schedule);
  meters_destroy(&performance->meters);
  performance->chain = (Chain){0};
  performance->venue = venue;

  const bool moved = open_chain(performance, true, error) &&
                     chain_copy_state(&performance->chain, &chain, error);
  if (!moved) {
    close_chain(performance);
    performance->chain = chain;
    performance->venue = before;
    return false;
  }
  activate(performance);
  performance->meters.highest = highest;
  performance->chain.dropped_events = chain.dropped_events;
  performance->chain.frame =
      score_frame(&performance->score, (double)chain.frame / before.rate);
  chain_destroy(&chain);
  return true;
}

void performance_close(Performance* performance)
{
  close_chain(performance);
  timeline_destroy(&performance->timeline);
  score_destroy(&performance->score);
}

bool performance_has_change_due(const Performance* performance)
{
  return end_of_due(performance) > performance->next_change;
}

uint32_t performance_begin(Performance* performance, uint32_t frames)
{
  Chain* const chain = &performance->chain;
  apply_due(performance, CHANGE_CONTROLS);
  if (apply_due(performance, CHANGE_PARAMETERS) && !performance->venue.live) {
    chain_settle(chain);
  }
  finish_due(performance);

  if (chain->fixed_block) {
    return chain->max_block;
  }
  const uint64_t gap =
      change_frame(performance, performance->next_change) - chain->frame;
  return transport_steady_frames(&performance->transport, chain->frame,
                                 gap < frames ? (uint32_t)gap : frames);
}

static void send_message(Performance* self, uint32_t frame, const uint8_t* bytes,
                         uint32_t size)
{
  const bool sent = chain_send(&self->chain, frame, bytes, size);
  self->notes += sent && is_note_on(bytes, size);
}

static void send_score(Performance* self, uint32_t frames)
{
  const uint64_t now = self->chain.frame;
  for (const MidiEvent* event; (event = score_take(&self->score, now + frames));) {
    const uint64_t frame = score_frame(&self->score, event->seconds);
    // A change of rate may round an event into the past.
    send_message(self, frame > now ? (uint32_t)(frame - now) : 0, event->bytes,
                 event->size);
  }
}

void performance_send(Performance* performance, uint32_t frame, const uint8_t* bytes,
                      uint32_t size)
{
  send_score(performance, frame);
  send_message(performance, frame, bytes, size);
}

void performance_run(Performance* performance, uint32_t frames)
{
  Chain* const chain = &performance->chain;
  send_score(performance, frames);
  chain_run(chain, frames, transport_take(&performance->transport, chain->frame));
  meters_read(&performance->meters);
}

bool performance_failed(Performance* performance, Error* error)
{
  const Chain* const chain = &performance->chain;
  if (log_failed(&performance->errors, error)) {
    return true;
  }
  if (chain->faulty[0] && isfinite(chain->faulty_value)) {
    fail(error,
         "%s: the output holds the collector's poison at frame %" PRIu64 ": it read a "
         "collected object, or past the end of one",
         chain->faulty, chain->faulty_frame);
  } else if (chain->faulty[0]) {
    fail(error, "%s gave a sample that is NaN or infinite, at %.3f s", chain->faulty,
         (double)chain->faulty_frame / performance->venue.rate);
  }
  return chain->faulty[0];
}

bool performance_check_files(const Performance* performance, Error* error)
{
  for (size_t i = 0; i < performance->next_change; ++i) {
    const char* const path = performance->schedule.changes[i].setting.path;
    if (path && access(path, R_OK)) {
      return fail_file(error, "read", path);
    }
  }
  return true;
}
