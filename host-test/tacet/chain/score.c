#include "score.h"

#include "console.h"
#include "held.h"

#include <lv2/atom/util.h>
#include <lv2/midi/midi.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define NOTE_VELOCITY 100

/// Inserts a message after all that are no later, and returns where the next one goes.
static uint8_t* add(MidiSong* song, uint8_t* at, double seconds, const uint8_t* message)
{
  size_t i = song->count++;
  for (; i && song->events[i - 1].seconds > seconds; --i) {
    song->events[i] = song->events[i - 1];
  }
  song->events[i] = (MidiEvent){seconds, at, RELEASE_SIZE};
  song->seconds = fmax(song->seconds, seconds);
  return mempcpy(at, message, RELEASE_SIZE);
}

static uint8_t* release_held(MidiSong* song, uint8_t* at, const char* path)
{
  Held held = {0};
  for (size_t i = 0; i < song->count; ++i) {
    held_follow(&held, song->events[i].bytes, song->events[i].size);
  }
  if (held.keys) {
    console_warn("'%s' leaves %zu note%s on; released at its end", path, held.keys,
                 held.keys == 1 ? "" : "s");
  }
  for (uint8_t message[RELEASE_SIZE]; held_release(&held, message);) {
    at = add(song, at, song->seconds, message);
  }
  return at;
}

static void warn_of_ports(MidiParts parts, const char* path)
{
  if (parts.moved) {
    console_warn("'%s' uses the same channels on several MIDI ports; %zu part%s moved "
                 "to a free channel",
                 path, parts.moved, parts.moved == 1 ? " is" : "s are each");
  }
  if (parts.merged) {
    console_warn("'%s' uses the same channels on several MIDI ports; %zu part%s share "
                 "a channel, and may disturb the other's notes",
                 path, parts.merged, parts.merged == 1 ? " has to" : "s have to");
  }
}

bool score_load(Score* score, const Request* request, Error* error)
{
  *score = (Score){0};
  MidiSong* const song = &score->song;
  const char* const path = request->midi;
  if (path && !midi_load(song, path, error)) {
    return false;
  }
  if (song->seconds > MAX_SECONDS) {
    return fail(error, "'%s' lasts %.0f hours, and the limit is %d", path,
                ceil(song->seconds / 3600.0), MAX_HOURS);
  }
  const size_t most =
      (size_t)MIDI_CHANNELS * HELD_PER_CHANNEL + 2 * request->notes.count;
  MidiEvent* const events =
      realloc(song->events, (song->count + most) * sizeof(MidiEvent));
  song->events = events ? events : song->events;
  if (!events || !(score->added = calloc(most, RELEASE_SIZE))) {
    return fail_memory(error);
  }
  warn_of_ports(song->parts, path);
  uint8_t* at = release_held(song, score->added, path);
  for (size_t i = 0; i < request->notes.count; ++i) {
    Note note;
    request_read_note(request->notes.items[i], &note, error);
    at = add(song, at, 0.0, (uint8_t[]){LV2_MIDI_MSG_NOTE_ON, note.key, NOTE_VELOCITY});
    at = add(song, at, note.seconds, (uint8_t[]){LV2_MIDI_MSG_NOTE_OFF, note.key, 64});
  }
  return true;
}

void score_destroy(Score* score)
{
  midi_destroy(&score->song);
  free(score->added);
  *score = (Score){0};
}

uint64_t score_frame(const Score* score, double seconds)
{
  return (uint64_t)llround(seconds * score->rate);
}

static uint64_t atom_size(const MidiEvent* event)
{
  return sizeof(LV2_Atom_Event) + lv2_atom_pad_size(event->size);
}

uint64_t score_densest(const Score* score, uint32_t block)
{
  const MidiEvent* const events = score->song.events;
  uint64_t most = 0;
  uint64_t size = 0;
  for (size_t first = 0, last = 0; last < score->song.count; ++last) {
    size += atom_size(&events[last]);
    while (score_frame(score, events[first].seconds) + block <=
           score_frame(score, events[last].seconds)) {
      size -= atom_size(&events[first++]);
    }
    most = size > most ? size : most;
  }
  return most;
}

const MidiEvent* score_take(Score* score, uint64_t end)
{
  const bool due = score->next < score->song.count &&
                   score_frame(score, score->song.events[score->next].seconds) < end;
  return due ? &score->song.events[score->next++] : NULL;
}
