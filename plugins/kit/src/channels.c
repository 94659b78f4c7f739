#include "instance.h"

#include <math.h>

enum {
  FULL = 127,
  CENTRE = 64,
  BEND_CENTRE = 8192,
  DEFAULT_BEND_SEMITONES = 2,
};

// Keeps the frequencies of an outlandish tuning finite as floats, even when bent
#define LOWEST_HZ 1e-3
#define HIGHEST_HZ 1e6

static bool is_down(const Channel* channel, uint8_t pedal)
{
  return channel->controllers[pedal] >= CENTRE;
}

static void update_bend(Channel* channel)
{
  const float range = (float)channel->bend_semitones + (float)channel->bend_cents / 100;
  const float reach = channel->bend > 0 ? BEND_CENTRE - 1 : BEND_CENTRE;
  channel->bend_ratio = exp2f((float)channel->bend / reach * range / 12.0F);
}

/// Volume and expression follow General MIDI's curve, 40 log10(value / 127) dB.
static void update_mix(Channel* channel)
{
  const uint8_t* const controllers = channel->controllers;
  const float level = (float)(controllers[LV2_MIDI_CTL_MSB_MAIN_VOLUME] *
                              controllers[LV2_MIDI_CTL_MSB_EXPRESSION]) /
                      (FULL * FULL);
  const float pan = (float)(controllers[LV2_MIDI_CTL_MSB_PAN] - CENTRE);
  channel->gain = level * level;
  channel->pan = clamp(pan / (FULL - CENTRE), -1.0F, 1.0F);
}

static void deselect_parameter(Channel* channel)
{
  channel->controllers[LV2_MIDI_CTL_RPN_MSB] = FULL;
  channel->controllers[LV2_MIDI_CTL_RPN_LSB] = FULL;
}

/// As the MIDI standard recommends, volume, pan and the bend's range stay.
static void reset_controllers(Channel* channel)
{
  for (unsigned i = LV2_MIDI_CTL_SUSTAIN; i <= LV2_MIDI_CTL_SOFT_PEDAL; ++i) {
    channel->controllers[i] = 0U;
  }
  channel->controllers[LV2_MIDI_CTL_MSB_MODWHEEL] = 0U;
  channel->controllers[LV2_MIDI_CTL_MSB_EXPRESSION] = FULL;
  channel->pressure = 0U;
  channel->bend = 0;
  channel->bend_ratio = 1.0F;
  deselect_parameter(channel);
  update_mix(channel);
}

void tacet_channels_reset(TacetKit* kit)
{
  for (unsigned i = 0; i < CHANNEL_COUNT; ++i) {
    for (Note* note = kit->roots.held[i]; note; note = note->next) {
      note->shown.held = false;
    }
    kit->roots.held[i] = NULL;

    Channel* const channel = &kit->channels[i];
    *channel = (Channel){.bend_semitones = DEFAULT_BEND_SEMITONES};
    channel->controllers[LV2_MIDI_CTL_MSB_MAIN_VOLUME] = FULL;
    channel->controllers[LV2_MIDI_CTL_MSB_PAN] = CENTRE;
    reset_controllers(channel);
  }
  tacet_channels_retune(kit);
}

void tacet_channels_retune(TacetKit* kit)
{
  for (int key = 0; key < (int)KEY_COUNT; ++key) {
    const double hz = tacet_tuning_frequency(&kit->roots.tuning, key);
    kit->key_frequencies[key] =
        hz > 0.0 ? (float)fmin(fmax(hz, LOWEST_HZ), HIGHEST_HZ) : 0.0F;
  }
}

/// Returns the link to the held note of `key`, or else the end of the channel's list.
static Note** find_note(TacetKit* kit, uint8_t channel, uint8_t key)
{
  Note** link = &kit->roots.held[channel];
  while (*link && (*link)->shown.key != key) {
    link = &(*link)->next;
  }
  return link;
}

static void set_link(TacetKit* kit, Note** link, uint8_t channel, Note* note)
{
  *link = note;
  if (link != &kit->roots.held[channel]) {
    tacet_stored(kit->heap, (const void*)link);
  }
}

/// Its sounds notice when they are next rendered, which is in this same frame.
static void end_note(TacetKit* kit, Note** link, uint8_t velocity)
{
  Note* const note = *link;
  set_link(kit, link, note->shown.channel, note->next);
  TACET_STORE(kit->heap, note->next, NULL);
  note->shown.held = false;

  const TacetMidi message = {LV2_MIDI_MSG_NOTE_OFF, note->shown.channel,
                             note->shown.key, velocity};
  tacet_tasks_deliver(kit, message, &note->shown);
}

static bool is_held(const Channel* channel, const Note* note)
{
  return note->key_down || note->caught || is_down(channel, LV2_MIDI_CTL_SUSTAIN);
}

static void key_up(TacetKit* kit, TacetMidi message)
{
  Note** const link = find_note(kit, message.channel, message.number);
  if (*link) {
    (*link)->key_down = false;
    if (!is_held(&kit->channels[message.channel], *link)) {
      end_note(kit, link, message.value);
    }
  }
}

static void key_down(TacetKit* kit, TacetMidi message)
{
  Note** link = find_note(kit, message.channel, message.number);
  if (*link) {
    end_note(kit, link, 0U);
    link = find_note(kit, message.channel, message.number);
  }

  const float frequency = kit->key_frequencies[message.number];
  Note* const note = frequency > 0.0F ? TACET_NEW(kit->heap, Note) : NULL;
  if (note) {
    note->shown =
        (TacetNote){(float)message.value / FULL, message.channel, message.number, true};
    note->frequency = frequency;
    note->silencing = kit->channels[message.channel].silencing;
    note->key_down = true;
    set_link(kit, link, message.channel, note);
    tacet_tasks_deliver(kit, message, &note->shown);
  }
}

/// Ends the notes that nothing holds any more.
static void follow_pedals(TacetKit* kit, uint8_t number)
{
  const Channel* const channel = &kit->channels[number];
  for (Note** link = &kit->roots.held[number]; *link;) {
    (*link)->caught = (*link)->caught && is_down(channel, LV2_MIDI_CTL_SOSTENUTO);
    if (is_held(channel, *link)) {
      link = &(*link)->next;
    } else {
      end_note(kit, link, 0U);
    }
  }
}

/// Overrides the pedals: a host that stops in mid-phrase may never lift them.
static void end_all_notes(TacetKit* kit, uint8_t channel)
{
  kit->channels[channel].controllers[LV2_MIDI_CTL_SUSTAIN] = 0U;
  kit->channels[channel].controllers[LV2_MIDI_CTL_SOSTENUTO] = 0U;
  while (kit->roots.held[channel]) {
    end_note(kit, &kit->roots.held[channel], 0U);
  }
}

static void enter_data(Channel* channel, TacetMidi message)
{
  const bool bend_range_selected = !channel->controllers[LV2_MIDI_CTL_RPN_MSB] &&
                                   !channel->controllers[LV2_MIDI_CTL_RPN_LSB];
  if (bend_range_selected) {
    const bool coarse = message.number == LV2_MIDI_CTL_MSB_DATA_ENTRY;
    channel->bend_semitones = coarse ? message.value : channel->bend_semitones;
    channel->bend_cents = coarse ? 0U : message.value;
    update_bend(channel);
  }
}

static void control_change(TacetKit* kit, TacetMidi message)
{
  Channel* const channel = &kit->channels[message.channel];
  const bool was_down = is_down(channel, message.number);
  channel->controllers[message.number] = message.value;

  switch (message.number) {
  case LV2_MIDI_CTL_MSB_MAIN_VOLUME:
  case LV2_MIDI_CTL_MSB_EXPRESSION:
  case LV2_MIDI_CTL_MSB_PAN:
    update_mix(channel);
    break;
  case LV2_MIDI_CTL_MSB_DATA_ENTRY:
  case LV2_MIDI_CTL_LSB_DATA_ENTRY:
    enter_data(channel, message);
    break;
  case LV2_MIDI_CTL_NRPN_MSB:
  case LV2_MIDI_CTL_NRPN_LSB:
    deselect_parameter(channel);
    break;
  case LV2_MIDI_CTL_SOSTENUTO:
    for (Note* note = kit->roots.held[message.channel]; note; note = note->next) {
      note->caught = was_down ? note->caught : note->key_down;
    }
    follow_pedals(kit, message.channel);
    break;
  case LV2_MIDI_CTL_RESET_CONTROLLERS:
    reset_controllers(channel);
    follow_pedals(kit, message.channel);
    break;
  case LV2_MIDI_CTL_SUSTAIN:
    follow_pedals(kit, message.channel);
    break;
  case LV2_MIDI_CTL_ALL_SOUNDS_OFF:
    ++channel->silencing;
    kit->silenced = true;
    end_all_notes(kit, message.channel);
    break;
  default:
    if (message.number >= LV2_MIDI_CTL_ALL_NOTES_OFF) { // So do the mode messages
      end_all_notes(kit, message.channel);
    }
  }
}

void tacet_channels_receive(TacetKit* kit, TacetMidi message)
{
  Channel* const channel = &kit->channels[message.channel];
  if (message.command == LV2_MIDI_MSG_NOTE_ON && message.value) {
    key_down(kit, message);
    return;
  }

  switch (message.command) {
  case LV2_MIDI_MSG_NOTE_ON:
  case LV2_MIDI_MSG_NOTE_OFF:
    key_up(kit, message);
    return;
  case LV2_MIDI_MSG_CONTROLLER:
    control_change(kit, message);
    break;
  case LV2_MIDI_MSG_CHANNEL_PRESSURE:
    channel->pressure = message.number;
    break;
  case LV2_MIDI_MSG_BENDER:
    channel->bend = (int16_t)(message.value * 128 + message.number - BEND_CENTRE);
    update_bend(channel);
    break;
  default:
    break;
  }
  tacet_tasks_deliver(kit, message, NULL);
}

float tacet_frequency(const TacetKit* kit, const TacetNote* note)
{
  const float tuned = kit->key_frequencies[note->key];
  return (tuned > 0.0F ? tuned : ((const Note*)note)->frequency) *
         kit->channels[note->channel].bend_ratio;
}

float tacet_key_frequency(const TacetKit* kit, uint8_t key)
{
  return key < KEY_COUNT ? kit->key_frequencies[key] : 0.0F;
}

float tacet_controller(const TacetKit* kit, uint8_t channel, uint8_t controller)
{
  return channel < CHANNEL_COUNT && controller <= FULL
             ? (float)kit->channels[channel].controllers[controller] / FULL
             : 0.0F;
}

float tacet_pressure(const TacetKit* kit, uint8_t channel)
{
  return channel < CHANNEL_COUNT ? (float)kit->channels[channel].pressure / FULL : 0.0F;
}
