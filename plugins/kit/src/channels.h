// The MIDI channels: their controllers, registered parameters and MPE zones.

#ifndef TACET_KIT_CHANNELS_H
#define TACET_KIT_CHANNELS_H

#include <tacet/lv2/midi.h>

#include <stdbool.h>
#include <stdint.h>

#define CHANNEL_COUNT 16U
#define KEY_COUNT 128U

/// The greatest value of a data byte, and its middle.
enum {
  DATA_FULL = 127,
  DATA_CENTRE = 64,
  WORD_CENTRE = 8192, ///< The middle of two.
};

/// The registered parameters, by their numbers.
typedef enum {
  RPN_BEND_RANGE,
  RPN_FINE_TUNING,
  RPN_COARSE_TUNING,
  RPN_TUNING_PROGRAM,
  RPN_TUNING_BANK,
  RPN_MODULATION_DEPTH,
  RPN_ZONE,
  RPN_COUNT,
} Rpn;

/// What a member channel of an MPE zone gives its note.
typedef struct {
  float bend; ///< A ratio of frequencies.
  uint8_t pressure;
  int8_t timbre; ///< From -64 to 63.
} Touch;

typedef struct {
  float gain;   ///< From volume and expression.
  float pan;    ///< From -1 to 1.
  float detune; ///< A ratio of frequencies, from fine and coarse tuning.
  Touch touch;
  uint32_t silencing;      ///< Counts all-sound-off messages.
  uint64_t sustain_lifted; ///< The frame of the latest pedal-up.
  int16_t bend;            ///< From -8192 to 8191.
  uint16_t parameters[RPN_COUNT];
  uint16_t tuning_program; ///< With its bank above it.
  uint8_t manager;         ///< Of its MPE zone, or else its own number.
  bool zoned;
  bool has_glide_key; ///< Portamento control has named the next note's origin.
  uint8_t controllers[128];
} Channel;

static inline unsigned word_of(uint8_t high, uint8_t low)
{
  return high * 128U + low;
}

static inline bool is_down(const Channel* channel, uint8_t pedal)
{
  return channel->controllers[pedal] >= DATA_CENTRE;
}

/// Forgets all that MIDI has said, and tells no task.
void tacet_channels_reset(TacetKit* kit);

/// Obeys a reset message: silences every channel, and then forgets all.
void tacet_channels_restart(TacetKit* kit);

/// Lifts the sustain and sostenuto pedals of every channel.
void tacet_channels_lift_pedals(TacetKit* kit);

/// Follows a valid message, and passes it on to the tasks.
void tacet_channels_receive(TacetKit* kit, TacetMidi message);

#endif
