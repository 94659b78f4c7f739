#include "controllers.h"

#include "events.h"

#include <lv2/midi/midi.h>

#include <string.h>

#define NO_RPN 128U // As stored

static uint8_t stored(uint8_t data)
{
  return (uint8_t)(data % 128U + 1U);
}

// Reset All Controllers leaves the mix, the program and the registered parameters.
static void reset(ChannelControllers* self)
{
  self->values[LV2_MIDI_CTL_MSB_MODWHEEL] = 0;
  self->values[LV2_MIDI_CTL_MSB_EXPRESSION] = 0;
  memset(&self->values[LV2_MIDI_CTL_SUSTAIN], 0,
         LV2_MIDI_CTL_LEGATO_FOOTSWITCH - LV2_MIDI_CTL_SUSTAIN);
  self->values[LV2_MIDI_CTL_RPN_MSB] = 0;
  self->bend[0] = 0;
  self->pressure = 0;
}

static void follow_controller(ChannelControllers* self, uint8_t number, uint8_t value)
{
  const unsigned rpn = self->values[LV2_MIDI_CTL_RPN_LSB] - 1U;
  if (number == LV2_MIDI_CTL_MSB_DATA_ENTRY || number == LV2_MIDI_CTL_LSB_DATA_ENTRY) {
    if (self->values[LV2_MIDI_CTL_RPN_MSB] == stored(0) && rpn < RPN_COUNT) {
      self->rpns[rpn][number == LV2_MIDI_CTL_LSB_DATA_ENTRY] = value;
    }
  } else if (number == LV2_MIDI_CTL_NRPN_LSB || number == LV2_MIDI_CTL_NRPN_MSB) {
    self->values[LV2_MIDI_CTL_RPN_MSB] = NO_RPN;
  } else if (number == LV2_MIDI_CTL_RESET_CONTROLLERS) {
    reset(self);
  } else if (number < CONTROLLER_COUNT && number != LV2_MIDI_CTL_DATA_INCREMENT &&
             number != LV2_MIDI_CTL_DATA_DECREMENT) {
    self->values[number] = value;
  }
}

void controllers_follow(Controllers* controllers, const uint8_t* bytes, size_t size)
{
  ChannelControllers* const self = &controllers->channels[bytes[0] % MIDI_CHANNELS];
  const unsigned type = bytes[0] & 0xF0U;
  if (type == LV2_MIDI_MSG_CONTROLLER && size == 3) {
    follow_controller(self, bytes[1], stored(bytes[2]));
  } else if (type == LV2_MIDI_MSG_BENDER && size == 3) {
    self->bend[0] = stored(bytes[1]);
    self->bend[1] = stored(bytes[2]);
  } else if (type == LV2_MIDI_MSG_PGM_CHANGE && size == 2) {
    self->program = stored(bytes[1]);
  } else if (type == LV2_MIDI_MSG_CHANNEL_PRESSURE && size == 2) {
    self->pressure = stored(bytes[1]);
  }
}

typedef struct {
  Port* to;
  const Urids* urids;
  unsigned channel;
} Replay;

/// Sends nothing unless both values are known.
static void send(const Replay* replay, unsigned type, uint8_t first, uint8_t second)
{
  const bool is_short =
      type == LV2_MIDI_MSG_PGM_CHANGE || type == LV2_MIDI_MSG_CHANNEL_PRESSURE;
  const uint8_t bytes[] = {(uint8_t)(type | replay->channel), (uint8_t)(first - 1U),
                           (uint8_t)(second - 1U)};
  if (first && (second || is_short)) {
    events_append(replay->to, 0, bytes, is_short ? 2 : 3, replay->urids);
  }
}

static void send_controller(const Replay* replay, uint8_t number, uint8_t value)
{
  send(replay, LV2_MIDI_MSG_CONTROLLER, stored(number), value);
}

// An MPE zone comes first, since it resets the bend ranges of other channels.
void controllers_replay(const Controllers* controllers, Port* to, const Urids* urids)
{
  for (uint8_t rpn = RPN_COUNT; rpn--;) {
    for (Replay r = {to, urids, 0}; r.channel < MIDI_CHANNELS; ++r.channel) {
      const uint8_t* const data = controllers->channels[r.channel].rpns[rpn];
      if (data[0]) {
        send_controller(&r, LV2_MIDI_CTL_RPN_MSB, stored(0));
        send_controller(&r, LV2_MIDI_CTL_RPN_LSB, stored(rpn));
        send_controller(&r, LV2_MIDI_CTL_MSB_DATA_ENTRY, data[0]);
        send_controller(&r, LV2_MIDI_CTL_LSB_DATA_ENTRY, data[1]);
      }
    }
  }
  for (Replay r = {to, urids, 0}; r.channel < MIDI_CHANNELS; ++r.channel) {
    const ChannelControllers* const self = &controllers->channels[r.channel];
    for (uint8_t number = 0; number < CONTROLLER_COUNT; ++number) {
      send_controller(&r, number, self->values[number]);
    }
    send(&r, LV2_MIDI_MSG_PGM_CHANGE, self->program, 0);
    send(&r, LV2_MIDI_MSG_CHANNEL_PRESSURE, self->pressure, 0);
    send(&r, LV2_MIDI_MSG_BENDER, self->bend[0], self->bend[1]);
  }
}
