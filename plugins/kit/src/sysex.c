// A plugin has no device number, so it answers to all. Checksums are not verified,
// since senders disagree about what they cover.

#include "sysex.h"

#include "instance.h"

#include <math.h>
#include <string.h>

enum {
  ROLAND = 0x41,
  YAMAHA = 0x43,
  NON_REALTIME = 0x7E,
  REALTIME = 0x7F,
};

/// The kinds of universal message.
enum {
  DEVICE_CONTROL = 4,
  TUNING_STANDARD = 8,
  GENERAL_MIDI = 9,
};

enum {
  MASTER_FINE_TUNING = 3,
  MASTER_COARSE_TUNING = 4,
};

/// The messages of the tuning standard.
enum {
  KEY_DUMP = 1,
  KEY_CHANGE = 2,
  BANKED_KEY_DUMP = 4,
  OCTAVE_DUMP = 5,
  FINE_OCTAVE_DUMP = 6,
  BANKED_KEY_CHANGE = 7,
  OCTAVE_CHANGE = 8,
  FINE_OCTAVE_CHANGE = 9,
};

#define NAME_BYTES 16U

/// What is left of a message.
typedef struct {
  const uint8_t* bytes;
  size_t size;
} Data;

/// Returns the next `size` bytes and moves past them, or else returns null for good.
static const uint8_t* take(Data* data, size_t size)
{
  const uint8_t* const taken = size <= data->size ? data->bytes : NULL;
  *data = taken ? (Data){taken + size, data->size - size} : (Data){NULL, 0U};
  return taken;
}

static bool is_reset(uint8_t maker, Data data)
{
  static const struct {
    uint8_t maker;
    uint8_t size;
    uint8_t start[5];
  } resets[] = {
      {NON_REALTIME, 2, {GENERAL_MIDI, 1}},        // GM System On
      {NON_REALTIME, 2, {GENERAL_MIDI, 3}},        // GM2 System On
      {ROLAND, 5, {0x42, 0x12, 0x40, 0x00, 0x7F}}, // GS Reset
      {ROLAND, 5, {0x42, 0x12, 0x00, 0x00, 0x7F}}, // GS System Mode Set
      {YAMAHA, 4, {0x4C, 0x00, 0x00, 0x7E}},       // XG System On
      {YAMAHA, 4, {0x4C, 0x00, 0x00, 0x7F}},       // XG All Parameter Reset
  };
  for (size_t i = 0; i < sizeof(resets) / sizeof(resets[0]); ++i) {
    if (maker == resets[i].maker && data.size >= resets[i].size &&
        !memcmp(data.bytes, resets[i].start, resets[i].size)) {
      return true;
    }
  }
  return false;
}

/// Returns a 14-bit value as from -1 to 1.
static float centred(uint8_t high, uint8_t low)
{
  return ((float)word_of(high, low) - WORD_CENTRE) / WORD_CENTRE;
}

static void tune_master(Pitches* pitches, uint8_t kind, Data data)
{
  const uint8_t* const value = take(&data, 2U);
  if (value && kind == MASTER_FINE_TUNING) {
    pitches->fine = centred(value[1], value[0]);
  } else if (value && kind == MASTER_COARSE_TUNING) {
    pitches->coarse = (float)(value[1] - DATA_CENTRE);
  }
  pitches->detune = exp2f((pitches->coarse + pitches->fine) / 12);
}

/// Three bytes give a semitone and a fraction of the next. All ones mean no change.
static void tune_key(float* hz, const uint8_t* value)
{
  if ((value[0] & value[1] & value[2]) != DATA_FULL) {
    *hz =
        (float)tacet_equal_temperament(value[0] + word_of(value[1], value[2]) / 0x1p14);
  }
}

/// Returns the semitones by which an octave of one- or two-byte values moves `key`.
static float octave_offset(const uint8_t* octave, bool fine, size_t key)
{
  const size_t step = key % OCTAVE_KEYS;
  return fine ? centred(octave[2U * step], octave[2U * step + 1U])
              : (float)(octave[step] - DATA_CENTRE) / 100;
}

static unsigned take_program(Data* data, bool banked)
{
  const uint8_t* const bank = banked ? take(data, 1U) : NULL;
  const uint8_t* const program = take(data, 1U);
  return word_of(bank ? *bank : 0U, program ? *program : 0U);
}

static void receive_dump(TacetKit* kit, uint8_t kind, Data data)
{
  const bool by_octave = kind == OCTAVE_DUMP || kind == FINE_OCTAVE_DUMP;
  const bool fine = kind == FINE_OCTAVE_DUMP;
  const unsigned program = take_program(&data, kind != KEY_DUMP);
  take(&data, NAME_BYTES);
  const size_t size = by_octave ? (1U + fine) * OCTAVE_KEYS : 3U * KEY_COUNT;
  const uint8_t* const values = take(&data, size);

  float* const keys = values ? tacet_pitch_program(kit, program) : NULL;
  for (size_t key = 0; keys && key < KEY_COUNT; ++key) {
    if (by_octave) {
      const float semitones = (float)key + octave_offset(values, fine, key);
      keys[key] = (float)tacet_equal_temperament((double)semitones);
    } else {
      tune_key(&keys[key], values + 3U * key);
    }
  }
}

static void change_keys(TacetKit* kit, bool banked, bool at_once, Data data)
{
  const unsigned program = take_program(&data, banked);
  const uint8_t* const count = take(&data, 1U);
  const uint8_t* const changes = count ? take(&data, (size_t)4U * *count) : NULL;
  float* const keys = changes ? tacet_pitch_program(kit, program) : NULL;
  if (!keys) {
    return;
  }

  bool changed[KEY_COUNT] = {false};
  for (const uint8_t* change = changes; change != data.bytes; change += 4) {
    tune_key(&keys[*change], change + 1);
    changed[*change] = true;
  }
  if (at_once) {
    tacet_pitch_retune_notes(kit, ALL_CHANNELS, changed);
  }
}

static void change_octave(TacetKit* kit, bool fine, bool at_once, Data data)
{
  const uint8_t* const mask = take(&data, 3U);
  const uint8_t* const octave = take(&data, (size_t)(1U + fine) * OCTAVE_KEYS);
  if (!mask || !octave) {
    return;
  }

  const unsigned channels = word_of(mask[0], mask[1]) * 128U + mask[2];
  for (unsigned key = 0; key < OCTAVE_KEYS; ++key) {
    const float ratio = exp2f(octave_offset(octave, fine, key) / 12);
    for (unsigned i = 0; i < CHANNEL_COUNT; ++i) {
      if (channels >> i & 1U) {
        kit->pitches.octaves[i][key] = ratio;
      }
    }
  }
  if (at_once) {
    tacet_pitch_retune_notes(kit, channels, NULL);
  }
}

static void receive_tuning(TacetKit* kit, uint8_t kind, bool at_once, Data data)
{
  switch (kind) {
  case KEY_DUMP:
  case BANKED_KEY_DUMP:
  case OCTAVE_DUMP:
  case FINE_OCTAVE_DUMP:
    receive_dump(kit, kind, data);
    break;
  case KEY_CHANGE:
  case BANKED_KEY_CHANGE:
    change_keys(kit, kind == BANKED_KEY_CHANGE, at_once, data);
    break;
  case OCTAVE_CHANGE:
  case FINE_OCTAVE_CHANGE:
    change_octave(kit, kind == FINE_OCTAVE_CHANGE, at_once, data);
    break;
  default:
    break;
  }
}

void tacet_sysex_receive(TacetKit* kit, const uint8_t* bytes, uint32_t size)
{
  const uint32_t end = size - 1U;
  if (end < 5U) {
    return;
  }

  const uint8_t maker = bytes[1];
  const Data rest = {bytes + 5, end - 5U};
  if (is_reset(maker, (Data){bytes + 3, end - 3U})) {
    tacet_channels_restart(kit);
  } else if (maker >= NON_REALTIME && bytes[3] == TUNING_STANDARD) {
    receive_tuning(kit, bytes[4], maker == REALTIME, rest);
  } else if (maker == REALTIME && bytes[3] == DEVICE_CONTROL) {
    tune_master(&kit->pitches, bytes[4], rest);
  }
}
