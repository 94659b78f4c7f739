#include "instance.h"

#include <math.h>

/// A smaller difference from the host, as a tempo ramp leaves in each block, is a
/// correction: it neither skips a line nor repeats one.
#define JUMP_BEATS 0.125

#define FINEST_GRID (1.0F / 128)
#define LONGEST_GRID 1e6F

/// The sane range of each key. What lies outside it counts as left out.
static const double limits[POSITION_KEY_COUNT][2] = {
    [POSITION_FRAME] = {-0x1p52, 0x1p52}, [POSITION_SPEED] = {-1e3, 1e3},
    [POSITION_BAR] = {-1e9, 1e9},         [POSITION_BAR_BEAT] = {-1e6, 1e6},
    [POSITION_BEAT] = {-1e9, 1e9},        [POSITION_BEATS_PER_BAR] = {0.01, 1e4},
    [POSITION_BEAT_UNIT] = {1.0, 1024.0}, [POSITION_TEMPO] = {0.01, 1e5},
};

static bool is_rolling(const Transport* transport)
{
  return transport->speed > 0.0;
}

/// Ardour and JACK count in 1920ths of a quarter note, which are a dozen frames long.
/// While the host agrees to within one, the kit's own count is the finer.
static double resolution(const Transport* transport)
{
  return 1.05 / 1920 * fmin(fmax(transport->beat_unit / 4, 1.0), 4.0);
}

static double tempo_unit(const Transport* transport)
{
  return transport->tempo_unit > 0.0 ? transport->tempo_unit : transport->beat_unit;
}

static void update_pace(const TacetKit* kit, Transport* transport)
{
  const bool rolling = is_rolling(transport);
  transport->moving = rolling || (kit->plugin->flags & TACET_FREE_RUNNING);
  transport->beats_per_frame = transport->tempo *
                               (transport->beat_unit / tempo_unit(transport)) *
                               (rolling ? transport->speed : 1.0) / (60.0 * kit->rate);
}

void tacet_transport_reset(TacetKit* kit)
{
  kit->transport =
      (Transport){.tempo = 120.0, .speed = 1.0, .beats_per_bar = 4.0, .beat_unit = 4.0};
  update_pace(kit, &kit->transport);
}

static Place within_bar(const Transport* transport, Place place)
{
  const double bars = floor(place.beat / transport->beats_per_bar);
  return (Place){place.bar + bars, place.beat - bars * transport->beats_per_bar};
}

static double beats_between(const Transport* transport, Place from, Place to)
{
  return (to.bar - from.bar) * transport->beats_per_bar + (to.beat - from.beat);
}

static double since_anchor(const TacetKit* kit)
{
  return (double)(kit->now - kit->transport.anchor);
}

/// Returns the place `frames` after the anchor.
static Place place_after(const Transport* transport, double frames)
{
  const double beats = transport->moving ? frames * transport->beats_per_frame : 0.0;
  return within_bar(transport,
                    (Place){transport->place.bar, transport->place.beat + beats});
}

static double elapsed_after(const Transport* transport, double frames)
{
  return transport->elapsed + frames * transport->beats_per_frame;
}

// The host's word ---------------------------------------------------------------------

static bool is_given(const double* values, PositionKey key)
{
  return values[key] >= limits[key][0] && values[key] <= limits[key][1];
}

static double given_or(const double* values, PositionKey key, double otherwise)
{
  return is_given(values, key) ? values[key] : otherwise;
}

/// `next` has the host's new tempo, metre and frame, and the place that was expected.
static Place reported_place(const TacetKit* kit, const Transport* next,
                            const double* values)
{
  Place place = next->place;
  if (is_given(values, POSITION_BAR_BEAT)) {
    const double beat = values[POSITION_BAR_BEAT];
    const double running =
        given_or(values, POSITION_BEAT, place.bar * next->beats_per_bar + place.beat);
    const double nearest_bar = round((running - beat) / next->beats_per_bar);
    place = (Place){floor(given_or(values, POSITION_BAR, nearest_bar)), beat};
  } else if (is_given(values, POSITION_BEAT)) {
    place = (Place){0.0, values[POSITION_BEAT]};
  } else if (is_given(values, POSITION_FRAME) && !next->has_bars) {
    const Transport* const old = &kit->transport;
    const double expected = old->host_frame + since_anchor(kit) * old->speed;
    if (!old->from_host || !is_rolling(old) ||
        fabs(next->host_frame - expected) > 1.0) {
      place = (Place){0.0, next->host_frame * next->tempo / (60.0 * kit->rate)};
    }
  }
  return within_bar(next, place);
}

static bool same_pace(const Transport* a, const Transport* b)
{
  return !islessgreater(a->beats_per_frame, b->beats_per_frame) &&
         !islessgreater(a->beats_per_bar, b->beats_per_bar) &&
         is_rolling(a) == is_rolling(b);
}

/// LV2 does not say which note the tempo counts, and hosts differ. It shows once the
/// place has moved by a power of two times what was expected.
static bool learn_tempo_unit(const TacetKit* kit, Transport* next, double error)
{
  const Transport* const old = &kit->transport;
  const double expected = since_anchor(kit) * old->beats_per_frame;
  for (int octaves = -2; octaves <= 2; ++octaves) {
    const double ratio = ldexp(1.0, octaves);
    const double difference = expected * (ratio - 1.0);
    if (fabs(difference) > 2 * resolution(old) &&
        fabs(error - difference) <= resolution(old)) {
      next->tempo_unit = tempo_unit(old) / ratio;
      next->place.beat += difference;
      update_pace(kit, next);
      return true;
    }
  }
  return false;
}

/// Ardour tells of a new tempo only at the start of the next block. If that fits a
/// change on the beat just gone, the beat gives a finer place than the host does.
static Place refined(const TacetKit* kit, const Transport* next, Place reported)
{
  const Transport* const old = &kit->transport;
  const double line = floor(next->place.beat);
  const double frames = (next->place.beat - line) / old->beats_per_frame;
  const Place place = {next->place.bar, line + frames * next->beats_per_frame};
  return fabs(beats_between(next, place, reported)) <= resolution(next) ? place
                                                                        : reported;
}

/// Moves `next` to the host's place, and returns whether that is a jump.
static bool take_place(const TacetKit* kit, Transport* next, Place reported)
{
  const Transport* const old = &kit->transport;
  const double error = beats_between(old, next->place, reported);
  const bool goes_on = old->from_host && is_rolling(old) && is_rolling(next);
  const bool steady =
      goes_on && !islessgreater(old->beats_per_frame, next->beats_per_frame);
  if (steady &&
      (fabs(error) <= resolution(old) || learn_tempo_unit(kit, next, error))) {
    return false;
  }
  const bool late = goes_on && !steady && fabs(error) > resolution(old);
  next->place = late ? refined(kit, next, reported) : reported;
  return !goes_on || fabs(error) > JUMP_BEATS;
}

/// Whatever the metre, Ardour gives the part of a beat in quarter notes, and as a rule
/// the tempo too. In 6/8, each beat goes up to a half and then leaps to the next.
static void mend_ardours_units(Transport* next, double values[POSITION_KEY_COUNT])
{
  next->tempo_unit = next->tempo_unit > 0.0 ? next->tempo_unit : 4.0;
  if (next->beat_unit > 4.0 && is_given(values, POSITION_BAR_BEAT)) {
    const double whole = floor(values[POSITION_BAR_BEAT]);
    const double part = (values[POSITION_BAR_BEAT] - whole) * next->beat_unit / 4;
    next->whole_fractions = next->whole_fractions || part > 1.0 + resolution(next);
    if (!next->whole_fractions) {
      values[POSITION_BAR_BEAT] = whole + part;
    }
  }
}

void tacet_transport_receive(TacetKit* kit, double values[POSITION_KEY_COUNT])
{
  const Transport old = kit->transport;
  const double frames = since_anchor(kit);
  Transport next = old;
  next.anchor = kit->now;
  next.place = place_after(&old, frames);
  next.elapsed = elapsed_after(&old, frames);
  next.host_frame =
      given_or(values, POSITION_FRAME, old.host_frame + frames * old.speed);
  next.tempo = given_or(values, POSITION_TEMPO, old.tempo);
  next.speed = given_or(values, POSITION_SPEED, old.speed);
  next.beats_per_bar = given_or(values, POSITION_BEATS_PER_BAR, old.beats_per_bar);
  next.beat_unit = given_or(values, POSITION_BEAT_UNIT, old.beat_unit);
  next.has_bars = old.has_bars || is_given(values, POSITION_BAR_BEAT) ||
                  is_given(values, POSITION_BEAT);

  // An idle JACK server says only that it is stopped, which is no transport to follow
  next.from_host = old.from_host || is_rolling(&next) || next.has_bars ||
                   is_given(values, POSITION_TEMPO);
  if (!next.from_host) {
    return;
  }

  if (!isnan(values[POSITION_ARDOUR])) {
    mend_ardours_units(&next, values);
  }
  update_pace(kit, &next);
  const bool runs_free = next.moving && !is_rolling(&next);
  const bool jumped =
      !runs_free && take_place(kit, &next, reported_place(kit, &next, values));
  const bool on_course =
      same_pace(&old, &next) &&
      !islessgreater(beats_between(&old, place_after(&old, frames), next.place), 0.0);
  kit->transport = next;
  if (jumped || !on_course) {
    tacet_tasks_follow_transport(kit, jumped);
  }

  // A sequence that is stopped in mid-phrase never lifts them
  if (old.from_host && is_rolling(&old) && !is_rolling(&next)) {
    tacet_channels_lift_pedals(kit);
  }
}

// Cues --------------------------------------------------------------------------------

double tacet_transport_slack(const TacetKit* kit)
{
  return 0.5 + 2 * resolution(&kit->transport) / kit->transport.beats_per_frame;
}

Cue tacet_cue_after(const TacetKit* kit, double offset, double beats)
{
  const double start = elapsed_after(&kit->transport, since_anchor(kit) + offset);
  return (Cue){{0.0, start + (beats > 0.0 ? beats : 0.0)}, 0.0F, CUE_LENGTH};
}

void tacet_cue_aim(const TacetKit* kit, Cue* cue, double offset)
{
  const Transport* const transport = &kit->transport;
  const Place from = place_after(transport, since_anchor(kit) + offset);
  const double every = (double)clamp(cue->every, FINEST_GRID, LONGEST_GRID);
  if (cue->kind == CUE_BAR) {
    cue->place = (Place){(floor(from.bar / every) + 1.0) * every, 0.0};
    return;
  }

  // Triplets are not exact, and must not leave a sliver before the bar line
  const double beat = (floor(from.beat / every) + 1.0) * every;
  const bool fits = beat < transport->beats_per_bar - (double)FINEST_GRID / 2;
  cue->place = fits ? (Place){from.bar, beat} : (Place){from.bar + 1.0, 0.0};
}

double tacet_cue_distance(const TacetKit* kit, const Cue* cue)
{
  const Transport* const transport = &kit->transport;
  if (cue->kind != CUE_LENGTH && !transport->moving) {
    return INFINITY;
  }

  // The metre may have changed since the cue was aimed
  const Place line = {cue->place.bar, fmin(cue->place.beat, transport->beats_per_bar)};
  const double beats = cue->kind == CUE_LENGTH
                           ? cue->place.beat - transport->elapsed
                           : beats_between(transport, transport->place, line);
  return beats / transport->beats_per_frame - since_anchor(kit);
}

TacetTime tacet_time(const TacetKit* kit)
{
  const Transport* const transport = &kit->transport;
  const double frames = since_anchor(kit) + kit->offset;
  const Place* const line = tacet_tasks_line(kit);
  Place place = line ? within_bar(transport, *line) : place_after(transport, frames);
  if (!line && place_after(transport, frames + 0.5).bar > place.bar) {
    place = (Place){place.bar + 1.0, 0.0}; // A bar begins on its nearest frame
  }
  return (TacetTime){
      .tempo = transport->beats_per_frame * 60.0 * kit->rate,
      .beats_per_bar = transport->beats_per_bar,
      .beat_unit = transport->beat_unit,
      .beat = place.beat,
      .bar = (int64_t)place.bar,
      .frame = llround(transport->host_frame + frames * transport->speed),
      .rolling = is_rolling(transport),
      .from_host = transport->from_host,
  };
}
