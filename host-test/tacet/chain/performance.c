#include "performance.h"

#include "chain_state.h"
#include "console.h"

#include "hosting/path.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SPARE_ATOM_SIZE (256U << 10U) // For live MIDI, and what plugins add
#define MAX_MIDI_MIB_PER_BLOCK 128U

static bool open_score(Performance* self, const char* path, Error* error)
{
  self->score.rate = self->venue.rate;
  if (path && !score_load(&self->score, path, self->venue.rate, error)) {
    return false;
  }
  if (self->score.stuck_notes) {
    console_warn("'%s' leaves %zu note%s on; released at its end", path,
                 self->score.stuck_notes, self->score.stuck_notes == 1 ? "" : "s");
  }
  self->end = score_frame(&self->score, self->score.song.seconds);
  return true;
}

// The ports are sized for the file's busiest block, so no event is lost or late.
static bool open_chain(Performance* self, const Request* request, Error* error)
{
  const uint64_t densest = score_densest(&self->score, self->venue.block);
  if (densest > MAX_MIDI_MIB_PER_BLOCK << 20U) {
    return fail(error, "'%s' has more than %u MiB of events in one block",
                request->midi, MAX_MIDI_MIB_PER_BLOCK);
  }
  const InstanceOptions options = {.rate = self->venue.rate,
                                   .max_block = self->venue.block,
                                   .atom_size = (uint32_t)densest + SPARE_ATOM_SIZE,
                                   .fixed_block = true,
                                   .log = console_log,
                                   .log_data = &self->show_errors};
  if (!(self->world = world_new(error)) ||
      !chain_init(&self->chain, self->world, request->plugins, &options,
                  self->venue.input_channels, error)) {
    return false;
  }
  if (request->midi && !self->chain.takes_midi) {
    console_warn("no plugin in the chain takes MIDI");
  }
  return meters_init(&self->meters, &self->chain, error);
}

static bool add_change(Performance* self, double seconds, const char* text,
                       Error* error)
{
  Change* const change = &self->changes[self->change_count];
  if (!setting_parse(&change->setting, self->chain.instances, self->chain.count, text,
                     error)) {
    return false;
  }
  change->frame = score_frame(&self->score, seconds);
  change->order = self->change_count++;
  self->end = change->frame > self->end ? change->frame : self->end;
  return true;
}

static int compare_changes(const void* first, const void* second)
{
  const Change* const a = first;
  const Change* const b = second;
  return a->frame != b->frame ? (a->frame > b->frame) - (a->frame < b->frame)
                              : (a->order > b->order) - (a->order < b->order);
}

static bool plan_changes(Performance* self, const Request* request, Error* error)
{
  const size_t count = request->settings.count + request->changes.count;
  if (!(self->changes = calloc(count + 1, sizeof(Change)))) {
    return fail_memory(error);
  }
  for (size_t i = 0; i < request->settings.count; ++i) {
    if (!add_change(self, 0.0, request->settings.items[i], error)) {
      return false;
    }
  }
  for (size_t i = 0; i < request->changes.count; ++i) {
    double seconds = 0.0;
    const char* const text = request_split_change(request->changes.items[i], &seconds);
    if (!add_change(self, seconds, text, error)) {
      return false;
    }
  }
  qsort(self->changes, count, sizeof(Change), compare_changes);
  return true;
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

typedef enum {
  CONTROLS,
  PARAMETERS,
  TRIGGERS, ///< Set after settling, or each empty run would fire them
} Group;

/// Applies one group of the changes that are due, and returns whether there were any.
static bool apply_due(Performance* self, Group wanted)
{
  bool any = false;
  for (size_t i = self->next_change;
       i < self->change_count && self->changes[i].frame <= self->chain.frame; ++i) {
    const Setting* const setting = &self->changes[i].setting;
    const Group group = setting->message            ? PARAMETERS
                        : setting->port->is_trigger ? TRIGGERS
                                                    : CONTROLS;
    if (group == wanted) {
      self->chain.dropped_events += !setting_apply(setting);
      any = true;
    }
  }
  return any;
}

static void finish_due(Performance* self)
{
  apply_due(self, TRIGGERS);
  while (self->next_change < self->change_count &&
         self->changes[self->next_change].frame <= self->chain.frame) {
    ++self->next_change;
  }
}

static void start(Performance* self)
{
  apply_due(self, CONTROLS);
  chain_set_free_wheel(&self->chain, !self->venue.live);
  for (size_t i = 0; i < self->chain.count; ++i) {
    instance_activate(self->chain.instances[i]);
  }
  chain_settle(&self->chain); // What state and presets load must not win over --set
  if (apply_due(self, PARAMETERS)) {
    chain_settle(&self->chain);
  }
  finish_due(self);
}

bool performance_open(Performance* performance, const Request* request, Venue venue,
                      Error* error)
{
  performance->venue = venue;
  if ((request->save_state && !chain_can_save_state(request->save_state, error)) ||
      !open_score(performance, request->midi, error) ||
      !open_chain(performance, request, error) ||
      !plan_changes(performance, request, error) ||
      !restore(performance, request, error)) {
    return false;
  }
  start(performance);
  return !performance_failed(performance, error) &&
         performance_check_files(performance, error);
}

void performance_close(Performance* performance)
{
  for (size_t i = 0; i < performance->change_count; ++i) {
    setting_destroy(&performance->changes[i].setting);
  }
  free(performance->changes);
  meters_destroy(&performance->meters);
  chain_destroy(&performance->chain);
  score_destroy(&performance->score);
  world_free(performance->world);
}

uint32_t performance_begin(Performance* performance, uint32_t frames)
{
  Chain* const chain = &performance->chain;
  apply_due(performance, CONTROLS);
  if (apply_due(performance, PARAMETERS) && !performance->venue.live) {
    chain_settle(chain);
  }
  finish_due(performance);

  if (chain->fixed_block) {
    return chain->max_block;
  }
  if (performance->next_change == performance->change_count) {
    return frames;
  }
  const uint64_t gap =
      performance->changes[performance->next_change].frame - chain->frame;
  return gap < frames ? (uint32_t)gap : frames;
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
    const uint64_t frame = score_frame(&self->score, event->seconds) - now;
    send_message(self, (uint32_t)frame, event->bytes, event->size);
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
  send_score(performance, frames);
  chain_run(&performance->chain, frames);
  meters_read(&performance->meters);
}

bool performance_failed(Performance* performance, Error* error)
{
  Chain* const chain = &performance->chain;
  if (chain_failed(chain, error)) {
    return true;
  }
  if (chain->faulty) {
    fail(error, "%s gave a sample that is NaN or infinite, at %.3f s",
         instance_name(chain->faulty),
         (double)chain->faulty_frame / performance->venue.rate);
  }
  return chain->faulty;
}

bool performance_check_files(const Performance* performance, Error* error)
{
  for (size_t i = 0; i < performance->next_change; ++i) {
    const char* const path = performance->changes[i].setting.path;
    if (path && access(path, R_OK)) {
      return fail_file(error, "read", path);
    }
  }
  return true;
}
