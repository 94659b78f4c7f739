#include "transport.h"

#include <lv2/time/time.h>

#include <math.h>

enum {
  FRAME,
  SPEED,
  BAR,
  BAR_BEAT,
  BEAT,
  BEAT_UNIT,
  BEATS_PER_BAR,
  BEATS_PER_MINUTE,
};

void transport_init(Transport* transport, World* world, const Timeline* timeline,
                    double rate, bool is_known)
{
  static const char* const keys[POSITION_KEYS] = {
      [FRAME] = LV2_TIME__frame,
      [SPEED] = LV2_TIME__speed,
      [BAR] = LV2_TIME__bar,
      [BAR_BEAT] = LV2_TIME__barBeat,
      [BEAT] = LV2_TIME__beat,
      [BEAT_UNIT] = LV2_TIME__beatUnit,
      [BEATS_PER_BAR] = LV2_TIME__beatsPerBar,
      [BEATS_PER_MINUTE] = LV2_TIME__beatsPerMinute};
  *transport = (Transport){.timeline = timeline,
                           .rate = rate,
                           .is_known = is_known,
                           .is_due = true,
                           .position.rolling = true,
                           .type = world_urid(world, LV2_TIME__Position)};
  for (size_t i = 0; i < POSITION_KEYS; ++i) {
    transport->keys[i] = world_urid(world, keys[i]);
  }
  lv2_atom_forge_init(&transport->forge, world_map(world));
}

static Position position_at(const Transport* self, uint64_t now)
{
  Position position = self->position;
  const int64_t passed = position.rolling ? (int64_t)(now - self->since) : 0;
  position.frame += passed;
  if (position.has_beats) {
    position.beats = beats_after(position.beats, (double)passed / self->rate);
  } else {
    const Section* const section =
        timeline_find(self->timeline, position.frame, self->rate);
    const double seconds = (double)position.frame / self->rate - section->pace.seconds;
    position.beats = beats_after(section->start, fmax(seconds, 0.0));
  }
  return position;
}

static bool beats_agree(const Beats* a, const Beats* b, double slack)
{
  const double apart =
      (double)(a->bar - b->bar) * a->beats_per_bar + a->bar_beat - b->bar_beat;
  return fabs(apart) <= slack && a->beat_unit == b->beat_unit &&
         fabs(a->beats_per_bar - b->beats_per_bar) <= 0.0 &&
         fabs(a->beats_per_minute - b->beats_per_minute) <= 0.0;
}

void transport_follow(Transport* transport, uint64_t now, const Position* position,
                      double slack)
{
  const Position expected = position_at(transport, now);
  if (!transport->is_known || position->rolling != expected.rolling ||
      position->frame != expected.frame || position->has_beats != expected.has_beats ||
      (position->has_beats && !beats_agree(&position->beats, &expected.beats, slack))) {
    transport->position = *position;
    transport->since = now;
    transport->is_known = true;
    transport->is_due = true;
  }
}

static LV2_Atom_Forge* with_key(Transport* self, size_t key)
{
  lv2_atom_forge_key(&self->forge, self->keys[key]);
  return &self->forge;
}

// The types are those that Ardour and jalv send, and that plugins therefore expect.
static const LV2_Atom* forge_position(Transport* self, const Position* position)
{
  const Beats* const beats = &position->beats;
  const float last_beat = nextafterf((float)beats->beats_per_bar, 0.0f);
  LV2_Atom_Forge_Frame object;
  lv2_atom_forge_set_buffer(&self->forge, self->message, sizeof(self->message));
  lv2_atom_forge_object(&self->forge, &object, 0, self->type);
  lv2_atom_forge_long(with_key(self, FRAME), position->frame);
  lv2_atom_forge_float(with_key(self, SPEED), position->rolling);
  lv2_atom_forge_long(with_key(self, BAR), beats->bar);
  lv2_atom_forge_float(with_key(self, BAR_BEAT),
                       fminf((float)beats->bar_beat, last_beat));
  lv2_atom_forge_double(with_key(self, BEAT), beats->beat);
  lv2_atom_forge_int(with_key(self, BEAT_UNIT), (int32_t)beats->beat_unit);
  lv2_atom_forge_float(with_key(self, BEATS_PER_BAR), (float)beats->beats_per_bar);
  lv2_atom_forge_float(with_key(self, BEATS_PER_MINUTE),
                       (float)beats->beats_per_minute);
  lv2_atom_forge_pop(&self->forge, &object);
  return (const LV2_Atom*)self->message;
}

const LV2_Atom* transport_take(Transport* transport, uint64_t now)
{
  if (!transport->is_known) {
    return NULL;
  }
  const Position position = position_at(transport, now);
  const Section* const section =
      position.has_beats
          ? NULL
          : timeline_find(transport->timeline, position.frame, transport->rate);
  if (!transport->is_due && section == transport->section) {
    return NULL;
  }
  transport->is_due = false;
  transport->section = section;
  return forge_position(transport, &position);
}

uint32_t transport_steady_frames(const Transport* transport, uint64_t now,
                                 uint32_t frames)
{
  const Timeline* const timeline = transport->timeline;
  const Position position = position_at(transport, now);
  const Section* const next =
      timeline_find(timeline, position.frame, transport->rate) + 1;
  if (!position.rolling || position.has_beats ||
      next == timeline->sections + timeline->count) {
    return frames;
  }
  const int64_t gap = section_frame(next, transport->rate) - position.frame;
  return gap < frames ? (uint32_t)gap : frames;
}
