#include "instance.h"

#include <math.h>

enum {
  LOWER_MANAGER = 0,
  UPPER_MANAGER = CHANNEL_COUNT - 1,
  BEND_SEMITONES = 2,
  MEMBER_BEND_SEMITONES = 48,
};

static void update_pitch(Channel* channel)
{
  const uint16_t* const parameters = channel->parameters;
  const int cents =
      parameters[RPN_BEND_RANGE] / 128 * 100 + parameters[RPN_BEND_RANGE] % 128;
  const float reach = channel->bend > 0 ? WORD_CENTRE - 1 : WORD_CENTRE;
  channel->touch.bend = exp2f((float)channel->bend / reach * ((float)cents / 100) / 12);

  const int coarse = parameters[RPN_COARSE_TUNING] / 128 - DATA_CENTRE;
  const float fine = (float)(parameters[RPN_FINE_TUNING] - WORD_CENTRE) / WORD_CENTRE;
  channel->detune = exp2f(((float)coarse + fine) / 12);
}

/// Volume and expression follow General MIDI's curve, 40 log10(value / 127) dB.
static void update_mix(Channel* channel)
{
  const uint8_t* const controllers = channel->controllers;
  const float level = (float)(controllers[LV2_MIDI_CTL_MSB_MAIN_VOLUME] *
                              controllers[LV2_MIDI_CTL_MSB_EXPRESSION]) /
                      (DATA_FULL * DATA_FULL);
  const float pan = (float)(controllers[LV2_MIDI_CTL_MSB_PAN] - DATA_CENTRE);
  channel->gain = level * level;
  channel->pan = clamp(pan / (DATA_FULL - DATA_CENTRE), -1.0F, 1.0F);
}

static void deselect_parameter(Channel* channel)
{
  channel->controllers[LV2_MIDI_CTL_RPN_MSB] = DATA_FULL;
  channel->controllers[LV2_MIDI_CTL_RPN_LSB] = DATA_FULL;
}

/// As the MIDI standard recommends, volume, pan and the parameters stay.
static void reset_controllers(Channel* channel)
{
  for (unsigned i = LV2_MIDI_CTL_SUSTAIN; i <= LV2_MIDI_CTL_SOFT_PEDAL; ++i) {
    channel->controllers[i] = 0U;
  }
  channel->controllers[LV2_MIDI_CTL_MSB_MODWHEEL] = 0U;
  channel->controllers[LV2_MIDI_CTL_MSB_EXPRESSION] = DATA_FULL;
  channel->has_glide_key = false;
  channel->bend = 0;
  channel->touch = (Touch){.bend = 1.0F};
  deselect_parameter(channel);
  update_mix(channel);
}

static void reset_channel(TacetKit* kit, uint8_t number)
{
  Channel* const channel = &kit->channels[number];
  *channel = (Channel){
      .detune = 1.0F,
      .silencing = channel->silencing,
      .sustain_lifted = NEVER,
      .parameters = {[RPN_BEND_RANGE] = BEND_SEMITONES * 128,
                     [RPN_FINE_TUNING] = WORD_CENTRE,
                     [RPN_COARSE_TUNING] = WORD_CENTRE,
                     [RPN_MODULATION_DEPTH] = DATA_CENTRE},
      .manager = number,
  };
  channel->controllers[LV2_MIDI_CTL_MSB_MAIN_VOLUME] = DATA_FULL;
  channel->controllers[LV2_MIDI_CTL_MSB_PAN] = DATA_CENTRE;
  reset_controllers(channel);
}

void tacet_channels_reset(TacetKit* kit)
{
  for (uint8_t i = 0; i < CHANNEL_COUNT; ++i) {
    reset_channel(kit, i);
  }
  tacet_notes_clear(kit);
  tacet_pitch_reset(kit);
}

static void silence(TacetKit* kit, uint8_t channel)
{
  ++kit->channels[channel].silencing;
  kit->silenced = true;
  tacet_notes_end_all(kit, channel);
}

void tacet_channels_restart(TacetKit* kit)
{
  for (uint8_t i = 0; i < CHANNEL_COUNT; ++i) {
    silence(kit, i);
  }
  tacet_channels_reset(kit);
}

void tacet_channels_lift_pedals(TacetKit* kit)
{
  for (uint8_t i = 0; i < CHANNEL_COUNT; ++i) {
    kit->channels[i].controllers[LV2_MIDI_CTL_SUSTAIN] = 0U;
    kit->channels[i].controllers[LV2_MIDI_CTL_SOSTENUTO] = 0U;
    tacet_notes_follow_pedals(kit, i);
  }
}

// MPE zones ---------------------------------------------------------------------------

static unsigned count_members(const TacetKit* kit, uint8_t manager)
{
  unsigned count = 0U;
  for (unsigned i = 0; i < CHANNEL_COUNT; ++i) {
    count += i != manager && kit->channels[i].manager == manager;
  }
  return count;
}

/// A channel that enters or leaves a zone loses its notes and controllers.
static void assign(TacetKit* kit, uint8_t number, uint8_t manager, bool zoned)
{
  Channel* const channel = &kit->channels[number];
  if (channel->manager != manager || channel->zoned != zoned) {
    tacet_notes_end_all(kit, number);
    reset_controllers(channel);
    channel->manager = manager;
    channel->zoned = zoned;
    channel->parameters[RPN_BEND_RANGE] = BEND_SEMITONES * 128;
  }
}

/// The other zone keeps the channels that are left, if any besides its manager.
static void configure_zone(TacetKit* kit, uint8_t manager, unsigned wanted)
{
  const unsigned members = (unsigned)earlier(wanted, CHANNEL_COUNT - 1U);
  const unsigned taken = members ? members + 1U : 0U;
  const unsigned room = taken + 1U < CHANNEL_COUNT ? CHANNEL_COUNT - taken - 1U : 0U;
  const uint8_t other = (uint8_t)(UPPER_MANAGER - manager);
  const unsigned others = (unsigned)earlier(count_members(kit, other), room);

  for (uint8_t i = 0; i < CHANNEL_COUNT; ++i) {
    const unsigned distance = manager == LOWER_MANAGER ? i : UPPER_MANAGER - i;
    if (distance < taken) {
      assign(kit, i, manager, true);
      kit->channels[i].parameters[RPN_BEND_RANGE] =
          (distance ? MEMBER_BEND_SEMITONES : BEND_SEMITONES) * 128;
    } else if (others && UPPER_MANAGER - distance <= others) {
      assign(kit, i, other, true);
    } else {
      assign(kit, i, i, false);
    }
    update_pitch(&kit->channels[i]);
  }
}

/// Whether a message on channel `from` that is meant for a whole zone acts on `to`.
static bool reaches(const TacetKit* kit, uint8_t from, uint8_t to)
{
  return to == from || kit->channels[to].manager == from;
}

// Registered parameters ---------------------------------------------------------------

/// The members of a zone share one bend range, and their manager has another.
static bool shares_parameter(const TacetKit* kit, Rpn rpn, uint8_t from, uint8_t to)
{
  const uint8_t manager = kit->channels[from].manager;
  return rpn != RPN_BEND_RANGE ? reaches(kit, from, to)
         : from == manager     ? to == from
                               : to != manager && reaches(kit, manager, to);
}

static void set_parameter(TacetKit* kit, uint8_t number, Rpn rpn, uint16_t value)
{
  Channel* const channel = &kit->channels[number];
  channel->parameters[rpn] = value;
  update_pitch(channel);
  if (rpn == RPN_TUNING_PROGRAM) { // A bank waits for the program
    channel->tuning_program =
        (uint16_t)word_of((uint8_t)(channel->parameters[RPN_TUNING_BANK] / 128U),
                          (uint8_t)(value / 128U));
    tacet_pitch_retune_notes(kit, 1U << number, NULL);
  }
}

/// Increments count in the finest unit that the parameter has.
static int stepped(Rpn rpn, int value, int direction)
{
  if (rpn == RPN_BEND_RANGE) {
    const int cents = value / 128 * 100 + value % 128 + direction;
    return cents / 100 * 128 + cents % 100;
  }
  const bool fine = rpn == RPN_FINE_TUNING || rpn == RPN_MODULATION_DEPTH;
  return value + direction * (fine ? 1 : 128);
}

static int entered(Rpn rpn, int value, TacetMidi message)
{
  switch (message.number) {
  case LV2_MIDI_CTL_MSB_DATA_ENTRY:
    return message.value * 128;
  case LV2_MIDI_CTL_LSB_DATA_ENTRY:
    return value / 128 * 128 + message.value;
  default:
    return stepped(rpn, value, message.number == LV2_MIDI_CTL_DATA_INCREMENT ? 1 : -1);
  }
}

static void enter_data(TacetKit* kit, TacetMidi message)
{
  const Channel* const channel = &kit->channels[message.channel];
  const unsigned selected = word_of(channel->controllers[LV2_MIDI_CTL_RPN_MSB],
                                    channel->controllers[LV2_MIDI_CTL_RPN_LSB]);
  if (selected == RPN_ZONE && message.number == LV2_MIDI_CTL_MSB_DATA_ENTRY &&
      (message.channel == LOWER_MANAGER || message.channel == UPPER_MANAGER)) {
    configure_zone(kit, message.channel, message.value);
    kit->channels[message.channel].controllers[LV2_MIDI_CTL_RPN_MSB] = 0U;
    kit->channels[message.channel].controllers[LV2_MIDI_CTL_RPN_LSB] = RPN_ZONE;
  } else if (selected < RPN_ZONE) {
    const Rpn rpn = (Rpn)selected;
    const int value = entered(rpn, channel->parameters[rpn], message);
    for (uint8_t i = 0; i < CHANNEL_COUNT && value >= 0 && value < 128 * 128; ++i) {
      if (shares_parameter(kit, rpn, message.channel, i)) {
        set_parameter(kit, i, rpn, (uint16_t)value);
      }
    }
  }
}

// Controllers -------------------------------------------------------------------------

/// Returns false for a controller that a manager passes on to its whole zone.
static bool change_own_controller(TacetKit* kit, TacetMidi message)
{
  Channel* const channel = &kit->channels[message.channel];
  switch (message.number) {
  case LV2_MIDI_CTL_MSB_DATA_ENTRY:
  case LV2_MIDI_CTL_LSB_DATA_ENTRY:
  case LV2_MIDI_CTL_DATA_INCREMENT:
  case LV2_MIDI_CTL_DATA_DECREMENT:
    enter_data(kit, message);
    break;
  case LV2_MIDI_CTL_NRPN_MSB:
  case LV2_MIDI_CTL_NRPN_LSB:
    deselect_parameter(channel);
    break;
  case LV2_MIDI_CTL_SC5_BRIGHTNESS:
    channel->touch.timbre = (int8_t)(message.value - DATA_CENTRE);
    break;
  case LV2_MIDI_CTL_PORTAMENTO_CONTROL:
    channel->has_glide_key = true;
    break;
  case LV2_MIDI_CTL_RPN_MSB:
  case LV2_MIDI_CTL_RPN_LSB:
    break;
  default:
    return false;
  }
  channel->controllers[message.number] = message.value;
  return true;
}

/// Ardour's panic lifts the sustain pedal in the same frame, but forgets the sostenuto.
static void all_notes_off(TacetKit* kit, uint8_t number)
{
  Channel* const channel = &kit->channels[number];
  if (channel->sustain_lifted == kit->now && !is_down(channel, LV2_MIDI_CTL_SUSTAIN)) {
    channel->controllers[LV2_MIDI_CTL_SOSTENUTO] = 0U;
  }
  tacet_notes_lift_keys(kit, number);
}

static void change_controller(TacetKit* kit, uint8_t number, TacetMidi message)
{
  Channel* const channel = &kit->channels[number];
  const bool was_down = is_down(channel, message.number);
  channel->controllers[message.number] = message.value;

  switch (message.number) {
  case LV2_MIDI_CTL_MSB_MAIN_VOLUME:
  case LV2_MIDI_CTL_MSB_EXPRESSION:
  case LV2_MIDI_CTL_MSB_PAN:
    update_mix(channel);
    break;
  case LV2_MIDI_CTL_SUSTAIN:
    channel->sustain_lifted = message.value ? NEVER : kit->now;
    tacet_notes_follow_pedals(kit, number);
    break;
  case LV2_MIDI_CTL_SOSTENUTO:
    if (!was_down) {
      tacet_notes_catch(kit, number);
    }
    tacet_notes_follow_pedals(kit, number);
    break;
  case LV2_MIDI_CTL_RESET_CONTROLLERS:
    reset_controllers(channel);
    tacet_notes_press(kit, number, TACET_ANY, 0U);
    tacet_notes_follow_pedals(kit, number);
    break;
  case LV2_MIDI_CTL_ALL_SOUNDS_OFF:
    silence(kit, number);
    break;
  default:
    if (message.number >= LV2_MIDI_CTL_ALL_NOTES_OFF) { // So do the mode messages
      all_notes_off(kit, number);
    }
  }
}

static void control_change(TacetKit* kit, TacetMidi message)
{
  if (!change_own_controller(kit, message)) {
    for (uint8_t i = 0; i < CHANNEL_COUNT; ++i) {
      if (reaches(kit, message.channel, i)) {
        change_controller(kit, i, message);
      }
    }
  }
}

void tacet_channels_receive(TacetKit* kit, TacetMidi message)
{
  Channel* const channel = &kit->channels[message.channel];
  if (message.command == LV2_MIDI_MSG_NOTE_ON && message.value) {
    tacet_notes_key_down(kit, message);
    return;
  }

  switch (message.command) {
  case LV2_MIDI_MSG_NOTE_ON:
  case LV2_MIDI_MSG_NOTE_OFF:
    tacet_notes_key_up(kit, message);
    return;
  case LV2_MIDI_MSG_CONTROLLER:
    control_change(kit, message);
    break;
  case LV2_MIDI_MSG_NOTE_PRESSURE:
    tacet_notes_press(kit, message.channel, message.number, message.value);
    break;
  case LV2_MIDI_MSG_CHANNEL_PRESSURE:
    channel->touch.pressure = message.number;
    break;
  case LV2_MIDI_MSG_BENDER:
    channel->bend = (int16_t)(message.value * 128 + message.number - WORD_CENTRE);
    update_pitch(channel);
    break;
  case LV2_MIDI_MSG_RESET:
    tacet_channels_restart(kit);
    break;
  default:
    break;
  }
  tacet_tasks_deliver(kit, message, NULL);
}

float tacet_controller(const TacetKit* kit, uint8_t channel, uint8_t controller)
{
  return channel < CHANNEL_COUNT && controller <= DATA_FULL
             ? (float)kit->channels[channel].controllers[controller] / DATA_FULL
             : 0.0F;
}

float tacet_pressure(const TacetKit* kit, uint8_t channel)
{
  return channel < CHANNEL_COUNT
             ? (float)kit->channels[channel].touch.pressure / DATA_FULL
             : 0.0F;
}

float tacet_modulation(const TacetKit* kit, const TacetNote* note)
{
  const float depth = kit->channels[note->channel].parameters[RPN_MODULATION_DEPTH];
  return tacet_controller(kit, note->channel, LV2_MIDI_CTL_MSB_MODWHEEL) *
         (depth * (100.0F / 128));
}
