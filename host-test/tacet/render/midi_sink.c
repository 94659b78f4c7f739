#include "midi_sink.h"

#include "chain/events.h"

#include <lv2/midi/midi.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define TICKS_PER_QUARTER 30720U // At 120 BPM, a tick is shorter than a frame of 48 kHz
#define MAX_DELTA 0x0FFFFFFFU
#define MAX_TEMPO_MICROSECONDS 0xFFFFFF

enum {
  ESCAPE = 0xF7,
  META = 0xFF,
  META_TEXT = 0x01,
  META_END_OF_TRACK = 0x2F,
  META_TEMPO = 0x51,
  META_METRE = 0x58,
};

bool midi_sink_suits(const char* name)
{
  const char* const extension = strrchr(name, '.');
  return extension &&
         (!strcasecmp(extension, ".mid") || !strcasecmp(extension, ".midi"));
}

bool midi_sink_open(MidiSink* sink, const Performance* performance, Summary* summary,
                    Error* error)
{
  *sink = (MidiSink){.performance = performance,
                     .summary = summary,
                     .tail = tail_start(performance->request, performance->venue.rate)};
  return draft_open(&sink->draft, performance->request->output, error) &&
         ((sink->track = open_memstream(&sink->bytes, &sink->size)) ||
          fail_memory(error));
}

static void put_quantity(MidiSink* self, uint32_t value)
{
  for (unsigned shift = 21; shift; shift -= 7) {
    if (value >> shift) {
      fputc((int)((value >> shift & 0x7FU) | 0x80U), self->track);
    }
  }
  fputc((int)(value & 0x7FU), self->track);
}

static void put_delta(MidiSink* self, double quarters)
{
  const uint64_t tick = (uint64_t)llround(quarters * TICKS_PER_QUARTER);
  uint64_t delta = tick > self->tick ? tick - self->tick : 0;
  self->tick += delta;
  for (; delta > MAX_DELTA; delta -= MAX_DELTA) {
    put_quantity(self, MAX_DELTA);
    fwrite((uint8_t[]){META, META_TEXT, 0}, 1, 3, self->track);
  }
  put_quantity(self, (uint32_t)delta);
}

static void put_section(MidiSink* self, size_t index)
{
  const Section* const section = &self->performance->timeline.sections[index];
  const MidiPace* const pace = &section->pace;
  if (!index || pace->beats_per_bar != section[-1].pace.beats_per_bar ||
      pace->beat_unit != section[-1].pace.beat_unit) {
    const uint8_t power = (uint8_t)lround(log2(pace->beat_unit));
    put_delta(self, section->quarters);
    fwrite((uint8_t[]){META, META_METRE, 4, (uint8_t)pace->beats_per_bar, power, 24, 8},
           1, 7, self->track);
  }
  const uint32_t length =
      (uint32_t)lround(fmin(60e6 / pace->tempo, MAX_TEMPO_MICROSECONDS));
  put_delta(self, section->quarters);
  fwrite((uint8_t[]){META, META_TEMPO, 3, (uint8_t)(length >> 16U),
                     (uint8_t)(length >> 8U), (uint8_t)length},
         1, 6, self->track);
}

/// Writes the changes of tempo up to a frame, and then the time of an event there.
static void put_time(MidiSink* self, uint64_t frame)
{
  const Timeline* const timeline = &self->performance->timeline;
  const double rate = self->performance->venue.rate;
  const Section* const section = timeline_find(timeline, (int64_t)frame, rate);
  while (timeline->sections + self->next_section <= section) {
    put_section(self, self->next_section++);
  }
  const double seconds = fmax((double)frame / rate - section->pace.seconds, 0.0);
  put_delta(self, section->quarters + seconds * section->pace.tempo / 60.0);
}

static bool is_channel_message(const uint8_t* bytes, uint32_t size)
{
  const uint32_t right_size = bytes[0] >= 0xC0 && bytes[0] < 0xE0 ? 2 : 3;
  return lv2_midi_is_voice_message(bytes) && size == right_size && bytes[1] < 0x80 &&
         bytes[size - 1] < 0x80;
}

// What a file has no event for, such as a clock, goes in as raw bytes.
static void put_message(MidiSink* self, uint64_t frame, const uint8_t* bytes,
                        uint32_t size)
{
  const bool is_sysex = bytes[0] == LV2_MIDI_MSG_SYSTEM_EXCLUSIVE;
  put_time(self, frame);
  if (!is_channel_message(bytes, size)) {
    fputc(is_sysex ? bytes[0] : ESCAPE, self->track);
    put_quantity(self, size - is_sysex);
  }
  fwrite(bytes + is_sysex, 1, size - is_sysex, self->track);
  ++self->summary->events;
}

uint64_t midi_sink_wants(const MidiSink* sink)
{
  const Tail* const tail = &sink->tail;
  if (sink->frame < sink->body) {
    const uint64_t rest = sink->body - sink->frame;
    return rest < UINT32_MAX ? rest + tail->limit : rest;
  }
  return tail_is_over(tail) ? 0 : tail->limit - tail->frames;
}

bool midi_sink_take(MidiSink* sink, uint32_t frames, Error* error)
{
  const Chain* const chain = &sink->performance->chain;
  const LV2_Atom_Event* event = events_next(chain->midi_output, NULL, chain->urids);
  for (uint32_t i = 0; i < frames && midi_sink_wants(sink); ++i, ++sink->frame) {
    bool sounds = sink->held.keys;
    for (; event && (event->time.frames <= i || i == frames - 1);
         event = events_next(chain->midi_output, event, chain->urids)) {
      held_follow(&sink->held, event_bytes(event), event->body.size);
      put_message(sink, sink->frame, event_bytes(event), event->body.size);
      sounds = true;
    }
    if (sink->frame >= sink->body) {
      tail_add(&sink->tail, sounds);
    }
    if (sink->frame < sink->body || sounds) {
      sink->summary->frames =
          sink->frame + (sink->frame < sink->body || sink->held.keys);
    }
  }
  return ftell(sink->track) <= (long)MIDI_MAX_FILE_MIB << 20U ||
         fail(error, "'%s' would be larger than %d MiB", sink->draft.name,
              MIDI_MAX_FILE_MIB);
}

bool midi_sink_finish(MidiSink* sink, Error* error)
{
  for (uint8_t message[RELEASE_SIZE]; held_release(&sink->held, message);) {
    put_message(sink, sink->summary->frames, message, RELEASE_SIZE);
  }
  put_time(sink, sink->summary->frames);
  fwrite((uint8_t[]){META, META_END_OF_TRACK, 0}, 1, 3, sink->track);
  if (fflush(sink->track) || ferror(sink->track)) {
    return fail_memory(error);
  }
  uint8_t head[] = "MThd\0\0\0\6\0\0\0\1..MTrk....";
  head[12] = TICKS_PER_QUARTER / 256;
  head[13] = TICKS_PER_QUARTER % 256;
  for (unsigned i = 0; i < 4; ++i) {
    head[18 + i] = (uint8_t)(sink->size >> (24 - 8 * i));
  }
  return ((draft_write(&sink->draft, head, sizeof(head) - 1) &&
           draft_write(&sink->draft, sink->bytes, sink->size)) ||
          fail_file(error, "write", sink->draft.name)) &&
         draft_sync(&sink->draft, error);
}

void midi_sink_close(MidiSink* sink)
{
  if (sink->track) {
    fclose(sink->track);
  }
  free(sink->bytes);
  draft_close(&sink->draft);
}
