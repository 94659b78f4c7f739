#include "score.h"

#include "trial.h"

#include <lv2/midi/midi.h>
#include <lv2/port-props/port-props.h>

#include <math.h>
#include <stdlib.h>

uint32_t random_below(uint32_t* state, uint32_t limit)
{
  *state ^= *state << 13U;
  *state ^= *state >> 17U;
  *state ^= *state << 5U;
  return (uint32_t)((uint64_t)*state * limit >> 32U);
}

static double random_share(uint32_t* state)
{
  return random_below(state, 1001U) / 1000.0;
}

Score score_new(double rate, double seconds, Input input)
{
  return (Score){.rate = rate, .frames = (uint32_t)(rate * seconds), .input = input};
}

void score_free(Score* score)
{
  free(score->cues);
}

static double length(const Score* score)
{
  return score->frames / score->rate;
}

static uint32_t frame_at(const Score* score, double time)
{
  return (uint32_t)fmin(time * score->rate, score->frames - 1.0);
}

void score_add(Score* score, Cue cue)
{
  const size_t chunk = 256U;
  if (score->count % chunk == 0U) {
    score->cues =
        trial_need(realloc(score->cues, (score->count + chunk) * sizeof(Cue)));
  }
  size_t place = score->count++;
  for (; place && score->cues[place - 1U].frame > cue.frame; --place) {
    score->cues[place] = score->cues[place - 1U];
  }
  score->cues[place] = cue;
}

void score_add_midi(Score* score, double time, unsigned status, unsigned first,
                    unsigned second)
{
  score_add(score, (Cue){.kind = CUE_MIDI,
                         .frame = frame_at(score, time),
                         .midi = {(uint8_t)status, (uint8_t)first, (uint8_t)second}});
}

static void add_note(Score* score, double time, double duration, uint32_t* seed)
{
  const unsigned channel = random_below(seed, 2U);
  const unsigned key = 36U + random_below(seed, 56U);
  const unsigned velocity = 30U + random_below(seed, 90U);
  score_add_midi(score, time, LV2_MIDI_MSG_NOTE_ON | channel, key, velocity);
  score_add_midi(score, time + duration, LV2_MIDI_MSG_NOTE_OFF | channel, key, 64U);
}

void score_add_music(Score* score, double notes_per_second, uint32_t seed)
{
  seed = seed * 2654435761U | 1U;
  const unsigned notes = (unsigned)ceil(length(score) * notes_per_second);
  for (unsigned i = 0; i < notes; ++i) {
    const double time = (i + 0.5 * random_share(&seed)) / notes_per_second;
    add_note(score, time, 0.03 + 0.25 * random_share(&seed), &seed);
  }

  for (unsigned second = 0; second < (unsigned)ceil(length(score)); ++second) {
    const unsigned controller = LV2_MIDI_MSG_CONTROLLER;
    score_add_midi(score, second + 0.3, controller, LV2_MIDI_CTL_SUSTAIN, 127U);
    score_add_midi(score, second + 0.4, LV2_MIDI_MSG_BENDER, 0U, 90U);
    score_add_midi(score, second + 0.5, controller, LV2_MIDI_CTL_SUSTAIN, 0U);
    score_add_midi(score, second + 0.6, LV2_MIDI_MSG_BENDER, 0U, 64U);
  }
}

static bool is_knob(const Port* port)
{
  return port->type == PORT_CONTROL && port->is_input && !port->is_free_wheel;
}

static bool has_property(const Instance* instance, const Port* port, const char* uri)
{
  return lilv_port_has_property(instance_plugin(instance), port->lilv,
                                world_node(instance_world(instance), uri));
}

/// A value that a host's own knob could have, `share` of the way through the range.
static float value_within(const Instance* instance, const Port* port, float share)
{
  const float value = port->minimum + share * (port->maximum - port->minimum);
  if (has_property(instance, port, LV2_CORE__toggled)) {
    return share < 0.5F ? port->minimum : port->maximum;
  }
  const bool whole = has_property(instance, port, LV2_CORE__integer) ||
                     has_property(instance, port, LV2_CORE__enumeration);
  return whole ? fminf(fmaxf(roundf(value), port->minimum), port->maximum) : value;
}

static void add_control(Score* score, double time, const Port* port, float value)
{
  score_add(score, (Cue){.kind = CUE_CONTROL,
                         .frame = frame_at(score, time),
                         .port = port->index,
                         .value = value});
}

void score_add_knobs(Score* score, const Instance* instance, double start)
{
  uint32_t seed = 0x9E3779B9U;
  const double span = length(score) - start;
  for (uint32_t i = 0; i < instance_port_count(instance); ++i) {
    const Port* const port = instance_port(instance, i);
    if (!is_knob(port) || !isfinite(port->maximum - port->minimum)) {
      continue;
    }
    const float share = (float)random_share(&seed);
    const float values[] = {port->maximum, port->minimum,
                            value_within(instance, port, share), port_value(port)};
    for (unsigned step = 0; step < 4U; ++step) {
      const double time = start + span * (step + random_share(&seed)) / 4.0;
      add_control(score, time, port, values[step]);
    }
  }
}

void score_add_nudges(Score* score, const Instance* instance)
{
  for (uint32_t i = 0; i < instance_port_count(instance); ++i) {
    const Port* const port = instance_port(instance, i);
    const float range = port->maximum - port->minimum;
    if (is_knob(port) && isfinite(range) && range > 0.0F) {
      const float share = (port->initial - port->minimum) / range;
      add_control(
          score, 0.0, port,
          value_within(instance, port, share + (share < 0.5F ? 0.02F : -0.02F)));
    }
  }
}

void score_add_wild_knobs(Score* score, const Instance* instance)
{
  static const float wild[] = {NAN, INFINITY, -INFINITY, 1e30F, -1e30F, 1e6F, -1.0F};
  const unsigned kinds = sizeof(wild) / sizeof(wild[0]);
  const uint32_t ports = instance_port_count(instance);
  const double round = length(score) / kinds;
  const double step = round / 2.0 / ports;
  uint32_t seed = 0x9E3779B9U;

  for (unsigned kind = 0; kind < kinds; ++kind) {
    for (uint32_t i = 0; i < ports; ++i) {
      const Port* const port = instance_port(instance, i);
      if (is_knob(port) &&
          !has_property(instance, port, LV2_PORT_PROPS__hasStrictBounds)) {
        const double alone = kind * round + i * step;
        add_control(score, alone, port, wild[kind]);
        add_note(score, alone, step, &seed);
        add_control(score, alone + step, port, port_value(port));
        add_control(score, (kind + 0.6) * round, port, wild[kind]);
        add_control(score, (kind + 0.9) * round, port, port_value(port));
      }
    }
    add_note(score, (kind + 0.7) * round, 0.1 * round, &seed);
  }
}

void score_tame_knobs(Score* score, const Instance* instance)
{
  for (size_t i = 0; i < score->count; ++i) {
    Cue* const cue = &score->cues[i];
    if (cue->kind == CUE_CONTROL) {
      const Port* const port = instance_port(instance, cue->port);
      const float bounded = fminf(fmaxf(cue->value, port->minimum), port->maximum);
      cue->value = isfinite(port->maximum - port->minimum) ? bounded : port->initial;
    }
  }
}

void score_input(const Score* score, uint32_t channel, uint32_t frame, uint32_t count,
                 float* samples)
{
  const float level = score->input == INPUT_SILENCE ? 0.0F : 0.25F;
  const uint32_t step = (uint32_t)((220.0 + 57.0 * channel) / score->rate * 0x1p32);
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t phase = (frame + i) * step;
    const float triangle = fabsf((float)phase * 0x1p-30F - 2.0F) - 1.0F;
    const float hiss = (float)(phase * phase * 2654435761U) * 0x1p-31F - 1.0F;
    samples[i] = level * (triangle + 0.05F * hiss);
  }

  static const float poisons[] = {NAN, INFINITY, -INFINITY};
  for (uint32_t i = 0; score->input == INPUT_POISON && i < count; ++i) {
    if ((frame + i) % 1000U == 500U) {
      samples[i] = poisons[(frame + i) / 1000U % 3U];
    }
  }
}
