// `tacet render`: runs a chain flat out, into a file.

#include "aligner.h"
#include "feeds.h"
#include "midi_sink.h"
#include "plot.h"

#include "chain/chain_command.h"
#include "chain/chain_state.h"
#include "chain/console.h"
#include "chain/text.h"
#include "cli/commands.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DEFAULT_BLOCK 256U

typedef struct {
  const Request* request;
  World* world;
  Feeds feeds;
  Performance performance;
  MidiSink midi; ///< Either this is open, or the next three are
  Sink sink;
  Recorder recorder;
  Aligner aligner;
  Summary summary;
  Draft plot;
  Trace trace;
} Render;

/// The frames before the tail, if the longest audio file has `audio_frames`.
static uint64_t body_frames(const Render* self, uint64_t audio_frames)
{
  const Performance* const performance = &self->performance;
  if (self->request->length >= 0.0) {
    return score_frame(&performance->score, self->request->length);
  }
  return audio_frames > performance->end ? audio_frames : performance->end;
}

static bool open_plot(Render* self, const char* name, Error* error)
{
  const char* const extension = strrchr(name, '.');
  if (!extension || strcasecmp(extension, ".svg") != 0) {
    return fail(error, "cannot plot to '%s': the name must end in .svg", name);
  }
  return draft_open(&self->plot, name, error);
}

static bool open_midi(Render* self, Error* error)
{
  if (self->request->plot) {
    return fail(error, "--plot draws sound, and '%s' is MIDI", self->request->output);
  }
  if (!self->performance.chain.makes_midi) {
    console_warn("no plugin in the chain sends MIDI, so the input is written as it is");
  }
  return midi_sink_open(&self->midi, &self->performance, &self->summary, error);
}

static bool open_audio(Render* self, Error* error)
{
  const Request* const request = self->request;
  const Venue* const venue = &self->performance.venue;
  const Chain* const chain = &self->performance.chain;
  if (!chain->output.count) {
    return fail(error, "no plugin in the chain has an audio output%s",
                chain->makes_midi && !request->plot
                    ? "; add an instrument, or write its MIDI with -o FILE.mid"
                    : "");
  }
  return sink_open(&self->sink, request->output, venue->rate, chain->output.count,
                   error) &&
         sink_check_room(&self->sink, body_frames(self, feeds_estimate(&self->feeds)),
                         error) &&
         (!request->plot || open_plot(self, request->plot, error)) &&
         recorder_init(&self->recorder, &self->sink, &self->summary,
                       tail_start(request, venue->rate), error) &&
         aligner_init(&self->aligner, &self->recorder, venue, error);
}

static bool open_all(Render* self, Error* error)
{
  const Request* const request = self->request;
  Venue venue = {.block =
                     request->block > 0.0 ? (uint32_t)request->block : DEFAULT_BLOCK};
  self->summary.output = request->output;
  self->summary.is_midi = midi_sink_suits(request->output);
  return feeds_open(&self->feeds, request, &venue, error) &&
         (self->world = world_new(error)) &&
         performance_open(&self->performance, self->world, request, venue, error) &&
         feeds_connect(&self->feeds, request, &self->performance.chain, error) &&
         (self->summary.is_midi ? open_midi : open_audio)(self, error);
}

static void close_all(Render* self)
{
  aligner_destroy(&self->aligner);
  recorder_destroy(&self->recorder);
  draft_close(&self->plot);
  sink_close(&self->sink);
  midi_sink_close(&self->midi);
  performance_close(&self->performance);
  world_free(self->world);
  feeds_close(&self->feeds);
}

static const Tail* tail_so_far(const Render* self)
{
  return self->summary.is_midi ? &self->midi.tail : &self->recorder.tail;
}

static uint64_t frames_wanted(const Render* self)
{
  return self->summary.is_midi ? midi_sink_wants(&self->midi)
                               : aligner_wants(&self->aligner);
}

static void find_end(Render* self)
{
  self->recorder.body = self->midi.body = body_frames(self, feeds_length(&self->feeds));
}

static void show_progress(const Render* self)
{
  const double done = (double)self->performance.chain.frame;
  const double total = (double)body_frames(self, feeds_estimate(&self->feeds));
  const double rate = self->performance.venue.rate;
  if (done < total) {
    console_status("Rendering %s of %s, %.0f%%", timecode(done / rate).text,
                   timecode(total / rate).text, floor(100.0 * done / total));
  } else {
    console_status("Rendering %s%s", timecode(done / rate).text,
                   tail_so_far(self)->frames ? ", ringing out" : "");
  }
}

static bool render_block(Render* self, Error* error)
{
  Performance* const performance = &self->performance;
  Chain* const chain = &performance->chain;
  const uint64_t wanted = frames_wanted(self);
  const uint32_t frames = performance_begin(
      performance, wanted < chain->max_block ? (uint32_t)wanted : chain->max_block);
  if (!feeds_read(&self->feeds, frames, error)) {
    return false;
  }
  performance_run(performance, frames);
  chain_work(chain);
  if (performance_failed(performance, error)) {
    return false;
  }
  if (self->request->plot) {
    trace_add(&self->trace, &chain->output, frames, &performance->meters.latest);
  }
  find_end(self);
  return self->summary.is_midi
             ? midi_sink_take(&self->midi, frames, error)
             : aligner_take(&self->aligner, performance, frames, error);
}

static bool keep_going(const Render* self, Error* error)
{
  return !console_interrupted() ||
         fail(error, "interrupted; nothing was written to '%s'", self->request->output);
}

static bool render_all(Render* self, Error* error)
{
  const double start = console_clock();
  find_end(self);
  while (frames_wanted(self)) {
    if (!keep_going(self, error) || !render_block(self, error)) {
      return false;
    }
    if (console_status_due()) {
      show_progress(self);
    }
  }
  const Performance* const performance = &self->performance;
  self->summary.speed = (double)performance->chain.frame / performance->venue.rate /
                        (console_clock() - start);
  self->summary.tail_cut = tail_was_cut(tail_so_far(self));
  self->summary.latency = self->aligner.latency;
  return performance_check_files(performance, error);
}

static bool finish(Render* self, Error* error)
{
  const Request* const request = self->request;
  Performance* const performance = &self->performance;
  if (request->save_state) {
    chain_settle(&performance->chain);
  }
  return (self->summary.is_midi ? midi_sink_finish(&self->midi, error)
                                : sink_finish(&self->sink, error)) &&
         (!request->plot || plot_write(&self->plot, &self->trace, request, performance,
                                       &self->summary, error)) &&
         !performance_failed(performance, error) && keep_going(self, error) &&
         (!request->save_state ||
          chain_save_state(&performance->chain, request->save_state, error));
}

static void warn(const Render* self)
{
  const Request* const request = self->request;
  const Summary* const summary = &self->summary;
  feeds_warn(&self->feeds);
  if (summary->clipped) {
    console_warn("%" PRIu64 " frames are beyond full scale, and %s", summary->clipped,
                 self->sink.is_float ? "may clip when played" : "clip in this format");
  }
  if (self->performance.chain.dropped_events) {
    console_warn("%" PRIu64 " events were lost, since a plugin's port was full",
                 self->performance.chain.dropped_events);
  }
  if (summary->tail_cut && request->tail < 0.0) {
    console_warn(
        "the sound was cut %g s after the input ended; see --tail and --length",
        DEFAULT_TAIL);
  }
  if (!summary->frames && !request->midi && !request->audio && !request->notes.count &&
      request->length < 0.0) {
    console_warn("the output is empty; give --note, --midi, --audio or --length");
  }
}

// All that can fail is done before the output is replaced, even the plugins' cleanup,
// in which debug mode looks for the last time.
static bool deliver(Render* self, FILE* out, Error* error)
{
  char* text = NULL;
  size_t size = 0;
  FILE* const summary = open_memstream(&text, &size);
  if (!summary) {
    return fail_memory(error);
  }
  console_clear();
  warn(self);
  summary_print(summary, &self->summary, &self->performance, self->request->json);
  performance_close(&self->performance);
  const bool delivered =
      (!fclose(summary) || fail_memory(error)) &&
      !performance_failed(&self->performance, error) &&
      (!self->request->plot || draft_commit(&self->plot, error)) &&
      draft_commit(self->summary.is_midi ? &self->midi.draft : &self->sink.draft,
                   error);
  if (delivered) {
    fputs(text, out);
  }
  free(text);
  return delivered;
}

static bool render(const Request* request, FILE* out, Error* error)
{
  Render* const self = calloc(1, sizeof(Render));
  if (!self) {
    return fail_memory(error);
  }
  self->request = request;
  const bool done = open_all(self, error) && render_all(self, error) &&
                    finish(self, error) && deliver(self, out, error);
  console_clear();
  close_all(self);
  free(self);
  return done;
}

int render_command(char** argv)
{
  static const ChainCommand command = {
      .mode = MODE_RENDER,
      .usage =
          "Usage: tacet render PLUGIN... [--midi FILE] [--audio FILE] -o FILE "
          "[OPTION]...\nRender MIDI or audio through a chain of plugins to a file.\n",
      .run = render};
  return chain_command_main(&command, argv);
}
