#include "score.h"

#include "request.h"

#include <lv2/atom/util.h>
#include <lv2/midi/midi.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CHANNELS 16U
#define KEYS 128U
#define MESSAGE_SIZE 3U
#define MAX_RELEASES (CHANNELS * (KEYS + 2U))

typedef struct {
  bool keys[KEYS];
  bool sustain;
  bool sostenuto;
} Held;

bool is_note_on(const uint8_t* bytes, size_t size)
{
  return size == MESSAGE_SIZE && (bytes[0] & 0xF0U) == LV2_MIDI_MSG_NOTE_ON && bytes[2];
}

static void follow(Held* held, const MidiEvent* event)
{
  const uint8_t* const bytes = event->bytes;
  const unsigned type = bytes[0] & 0xF0U;
  if (type == LV2_MIDI_MSG_NOTE_ON || type == LV2_MIDI_MSG_NOTE_OFF) {
    held->keys[bytes[1]] = is_note_on(bytes, event->size);
  } else if (type == LV2_MIDI_MSG_CONTROLLER && bytes[1] == LV2_MIDI_CTL_SUSTAIN) {
    held->sustain = bytes[2] >= 64;
  } else if (type == LV2_MIDI_MSG_CONTROLLER && bytes[1] == LV2_MIDI_CTL_SOSTENUTO) {
    held->sostenuto = bytes[2] >= 64;
  }
}

static uint8_t* add_release(MidiSong* song, uint8_t* at, unsigned status, unsigned data)
{
  memcpy(at, (uint8_t[]){(uint8_t)status, (uint8_t)data, 0}, MESSAGE_SIZE);
  song->events[song->count++] = (MidiEvent){song->seconds, at, MESSAGE_SIZE};
  return at + MESSAGE_SIZE;
}

// Single note-offs, since not every instrument obeys all-notes-off.
static void release_held(Score* score)
{
  MidiSong* const song = &score->song;
  Held held[CHANNELS] = {0};
  for (size_t i = 0; i < song->count; ++i) {
    follow(&held[song->events[i].bytes[0] % CHANNELS], &song->events[i]);
  }
  uint8_t* at = score->releases;
  for (unsigned c = 0; c < CHANNELS; ++c) {
    for (unsigned key = 0; key < KEYS; ++key) {
      if (held[c].keys[key]) {
        at = add_release(song, at, LV2_MIDI_MSG_NOTE_OFF | c, key);
        ++score->stuck_notes;
      }
    }
    if (held[c].sustain) {
      at = add_release(song, at, LV2_MIDI_MSG_CONTROLLER | c, LV2_MIDI_CTL_SUSTAIN);
    }
    if (held[c].sostenuto) {
      at = add_release(song, at, LV2_MIDI_MSG_CONTROLLER | c, LV2_MIDI_CTL_SOSTENUTO);
    }
  }
}

bool score_load(Score* score, const char* path, double rate, Error* error)
{
  *score = (Score){.rate = rate};
  MidiSong* const song = &score->song;
  if (!midi_load(song, path, error)) {
    return false;
  }
  if (song->seconds > MAX_SECONDS) {
    return fail(error, "'%s' lasts %.0f hours, and the limit is %d", path,
                ceil(song->seconds / 3600.0), MAX_HOURS);
  }
  MidiEvent* const events =
      realloc(song->events, (song->count + MAX_RELEASES) * sizeof(MidiEvent));
  song->events = events ? events : song->events;
  if (!events || !(score->releases = calloc(MAX_RELEASES, MESSAGE_SIZE))) {
    return fail_memory(error);
  }
  release_held(score);
  return true;
}

void score_destroy(Score* score)
{
  midi_destroy(&score->song);
  free(score->releases);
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
