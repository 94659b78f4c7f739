// `tacet render`: runs a chain flat out, into a file.

#include "plot.h"
#include "recorder.h"
#include "source.h"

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

#define DEFAULT_RATE 48000.0
#define DEFAULT_BLOCK 256U

typedef struct {
  const Request* request;
  Source source;
  Performance performance;
  Sink sink;
  Recorder recorder;
  Summary summary;
  Draft plot;
  Trace trace;
} Render;

/// The frames before the tail, if the audio file has `audio_frames`.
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

static bool open_all(Render* self, Error* error)
{
  const Request* const request = self->request;
  Venue venue = {.rate = request->rate > 0.0 ? request->rate : DEFAULT_RATE,
                 .block =
                     request->block > 0.0 ? (uint32_t)request->block : DEFAULT_BLOCK};
  if (request->audio) {
    if (!source_open(&self->source, request->audio, request->rate, error)) {
      return false;
    }
    venue.rate = self->source.rate;
    venue.input_channels = (uint32_t)self->source.info.channels;
  }
  self->summary.output = request->output;
  return performance_open(&self->performance, request, venue, error) &&
         sink_open(&self->sink, request->output, venue.rate,
                   self->performance.chain.output.count, error) &&
         sink_check_room(&self->sink, body_frames(self, source_estimate(&self->source)),
                         error) &&
         (!request->plot || open_plot(self, request->plot, error)) &&
         recorder_init(&self->recorder, &self->sink, &self->summary,
                       tail_start(request, venue.rate), error);
}

static void close_all(Render* self)
{
  recorder_destroy(&self->recorder);
  draft_close(&self->plot);
  sink_close(&self->sink);
  performance_close(&self->performance);
  source_close(&self->source);
}

static void show_progress(const Render* self)
{
  const double done = (double)self->performance.chain.frame;
  const double total = (double)body_frames(self, source_estimate(&self->source));
  const double rate = self->performance.venue.rate;
  if (done < total) {
    console_status("Rendering %s of %s, %.0f%%", timecode(done / rate).text,
                   timecode(total / rate).text, floor(100.0 * done / total));
  } else {
    console_status("Rendering %s%s", timecode(done / rate).text,
                   self->recorder.tail.frames ? ", ringing out" : "");
  }
}

static bool render_block(Render* self, Error* error)
{
  Performance* const performance = &self->performance;
  Chain* const chain = &performance->chain;
  const uint64_t wanted = recorder_wants(&self->recorder);
  const uint32_t frames = performance_begin(
      performance, wanted < chain->max_block ? (uint32_t)wanted : chain->max_block);
  if (self->source.file && !source_read(&self->source, &chain->input, frames, error)) {
    return false;
  }
  performance_run(performance, frames);
  chain_work(chain);
  if (performance_failed(performance, error)) {
    return false;
  }
  if (chain->frame == frames) { // Plugins report their latency once they have run
    self->recorder.skip = self->summary.latency = chain_latency(chain);
  }
  if (self->request->plot) {
    trace_add(&self->trace, &chain->output, frames, &performance->meters.latest);
  }
  self->recorder.body = body_frames(self, self->source.length);
  return recorder_take(&self->recorder, &chain->output, frames, error);
}

static bool keep_going(const Render* self, Error* error)
{
  return !console_interrupted() ||
         fail(error, "interrupted; nothing was written to '%s'", self->request->output);
}

static bool render_all(Render* self, Error* error)
{
  const double start = console_clock();
  self->recorder.body = body_frames(self, self->source.length);
  while (recorder_wants(&self->recorder)) {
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
  self->summary.tail_cut = tail_was_cut(&self->recorder.tail);
  return performance_check_files(performance, error);
}

// All that can fail is done before the output is replaced.
static bool finish(Render* self, Error* error)
{
  const Request* const request = self->request;
  Performance* const performance = &self->performance;
  if (request->save_state) {
    chain_settle(&performance->chain);
  }
  return sink_finish(&self->sink, error) &&
         (!request->plot || plot_write(&self->plot, &self->trace, request, performance,
                                       &self->summary, error)) &&
         !performance_failed(performance, error) && keep_going(self, error) &&
         (!request->save_state ||
          chain_save_state(&performance->chain, request->save_state, error)) &&
         (!request->plot || draft_commit(&self->plot, error)) &&
         draft_commit(&self->sink.draft, error);
}

static void warn(const Render* self)
{
  const Request* const request = self->request;
  const Summary* const summary = &self->summary;
  if (self->source.mended) {
    console_warn("'%s' has %" PRIu64
                 " samples that are NaN or infinite; read as silence",
                 request->audio, self->source.mended);
  }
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
  if (!summary->frames && !request->midi && !request->audio && request->length < 0.0) {
    console_warn("the output is empty; give --midi, --audio or --length");
  }
}

static bool render(const Request* request, FILE* out, Error* error)
{
  Render* const self = calloc(1, sizeof(Render));
  if (!self) {
    return fail_memory(error);
  }
  self->request = request;
  const bool done =
      open_all(self, error) && render_all(self, error) && finish(self, error);
  console_clear();
  if (done) {
    warn(self);
    summary_print(out, &self->summary, &self->performance, request->json);
  }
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
