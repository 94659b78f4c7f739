// Whatever the bytes, the reader gives an error or whole messages in time order.

#include "hosting/midi.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

static bool is_whole(const MidiEvent* event)
{
  const uint8_t* const bytes = event->bytes;
  if (bytes[0] == 0xF0) {
    return event->size >= 2 && bytes[event->size - 1] == 0xF7;
  }
  const uint32_t size = bytes[0] >= 0xC0 && bytes[0] < 0xE0 ? 2 : 3;
  return bytes[0] >= 0x80 && bytes[0] < 0xF0 && event->size == size &&
         bytes[1] < 0x80 && bytes[size - 1] < 0x80;
}

static void check(const uint8_t* data, size_t size)
{
  MidiSong song;
  Error error = {""};
  bool sound = midi_parse(&song, data, size, &error) ? isfinite(song.seconds)
                                                     : error.text[0] && !song.count;
  double now = 0.0;
  for (size_t i = 0; sound && i < song.count; ++i) {
    sound = is_whole(&song.events[i]) && song.events[i].seconds >= now;
    now = song.events[i].seconds;
  }
  if (!sound || now > song.seconds) {
    abort();
  }
  midi_destroy(&song);
}

// The input is also read as a track's body, so that no seed files are needed.
int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
  static const uint8_t head[] = "MThd\0\0\0\6\0\1\0\1\0\x60MTrk\0\0\0\0";
  const size_t head_size = sizeof(head) - 1;
  check(data, size);
  uint8_t* const file = size <= UINT16_MAX ? malloc(head_size + size) : NULL;
  if (file) {
    memcpy(file, head, head_size);
    memcpy(file + head_size, data, size);
    file[head_size - 2] = (uint8_t)(size >> 8U);
    file[head_size - 1] = (uint8_t)size;
    check(file, head_size + size);
    free(file);
  }
  return 0;
}
