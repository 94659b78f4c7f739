#include "cloud.h"

#include "grain.h"

#include <tacet/lv2/sample.h>

#include <math.h>

/// With more grains than this at once, half of them are inverted. Their powers then add
/// whatever the input is, where grains in phase would be tens of decibels too loud.
#define MAX_COHERENT_OVERLAP 4.0

enum {
  SHORTEST_GRAIN = 8,

  /// Keeps grains, and the filter's reach around them, within what has been recorded.
  HEAD_GAP = TACET_TICK + 32,
};

/// What chance decides about one grain.
typedef struct {
  double speed;
  double scatter; ///< From 0 to 1.
  float pan;
  bool backwards;
  bool inverted;
} Draw;

/// Takes the same numbers whatever the settings, so one control changes one thing.
static Draw draw_grain(const Cloud* self)
{
  const double semitones =
      self->pitch + self->detune * tacet_noise_between(self->noise, -1.0F, 1.0F);

  Draw draw;
  draw.speed = exp2(fmax(-MAX_SEMITONES, fmin(semitones, MAX_SEMITONES)) / 12.0);
  draw.scatter = tacet_noise_between(self->noise, 0.0F, 1.0F);
  draw.pan = self->spread / 100.0F * tacet_noise_between(self->noise, -1.0F, 1.0F);
  draw.backwards = tacet_noise_between(self->noise, 0.0F, 100.0F) < self->reverse;
  draw.inverted = tacet_noise_between(self->noise, -1.0F, 1.0F) < 0.0F;
  return draw;
}

const TacetSample* cloud_sample(const Cloud* self)
{
  return self->use_sample > 0.0F ? tacet_ref_data(self->sample) : NULL;
}

static double wrap(double value, double period)
{
  return value - floor(value / period) * period;
}

/// Has the grain play at `speed` from the frame `first` on, or back towards it.
static void aim(Grain* grain, double first, double speed, bool backwards)
{
  grain->step = llround(speed * (double)TACET_ONE_FRAME);
  grain->position = (int64_t)first * TACET_ONE_FRAME;
  if (backwards) {
    grain->position = (grain->position + grain->step * grain->frames) % grain->ring;
    grain->step = -grain->step;
  }
}

/// The whole grain is on the tape before it starts, so a freeze cannot cut it short.
static void take_from_tape(const Cloud* self, double rate, double onset, Draw draw,
                           Grain* grain)
{
  const Tape* const tape = &self->tape;
  const double behind = (self->delay + self->scatter * draw.scatter) / 1000.0 * rate +
                        draw.speed * grain->frames + HEAD_GAP - onset;

  grain->channels[0] = tape->channels[0];
  grain->channels[1] = tape->channels[1];
  grain->ring = tape->length * TACET_ONE_FRAME;
  aim(grain, wrap((double)tape->head - ceil(behind), (double)tape->length), draw.speed,
      draw.backwards);
}

/// The whole grain lies within the sample, whose ends may be abrupt.
static void take_from_sample(const Cloud* self, double rate, Draw draw, Grain* grain)
{
  const TacetSample* const sample = tacet_ref_data(self->sample);
  const double length = (double)sample->frames;
  const double speed = draw.speed * sample->rate / rate;
  const double wanted = wrap((self->position / 100.0 + self->scanned) * length +
                                 self->scatter / 1000.0 * draw.scatter * sample->rate,
                             length + 1.0);

  grain->sample = self->sample;
  grain->channels[0] = sample->channels[0];
  grain->channels[1] = sample->channels[1];
  grain->ring = (sample->frames + 1) * TACET_ONE_FRAME;
  grain->frames = (int32_t)fmin(grain->frames, length / speed);
  aim(grain, fmin(wanted, length - speed * grain->frames), speed, draw.backwards);
}

/// The cloud thins out to fit the ceiling, since shedding would cut grains short.
static double grains_per_second(const TacetKit* kit, const Cloud* self)
{
  const double seconds = self->size / 1000.0 + TACET_TICK / tacet_rate(kit);
  return fmin(self->density, tacet_voice_limit(kit) / seconds);
}

/// Starts a grain `onset` frames into this tick.
static void start_grain(TacetKit* kit, const Cloud* self, double onset)
{
  const double rate = tacet_rate(kit);
  const Draw draw = draw_grain(self);
  Grain* const grain = tacet_play(kit, &grain_type, (TacetPlay){.delay = onset / rate});
  if (!grain) {
    return;
  }

  const double overlap = grains_per_second(kit, self) * self->size / 1000.0;
  grain->sound.gain = (float)(1.0 / sqrt(fmax(1.0, overlap * GRAIN_POWER)));
  grain->sound.pan = draw.pan;
  grain->polarity = draw.inverted && overlap > MAX_COHERENT_OVERLAP ? -1.0F : 1.0F;
  grain->resampler = self->resampler;
  grain->frames = (int32_t)lround(self->size / 1000.0 * rate);

  if (cloud_sample(self)) {
    take_from_sample(self, rate, draw, grain);
  } else {
    take_from_tape(self, rate, onset, draw, grain);
  }

  if (grain->frames < SHORTEST_GRAIN) {
    tacet_stop(kit, &grain->sound);
  }
}

static void fill_tick(TacetKit* kit, Cloud* self)
{
  if (!self->noise || self->noise_seed != self->seed) {
    self->noise = tacet_noise_new(tacet_heap(kit), (uint32_t)self->seed);
    self->noise_seed = self->seed;
    if (!self->noise) {
      return;
    }
  }

  const double seconds = TACET_TICK / tacet_rate(kit);
  const double intervals = grains_per_second(kit, self) * seconds;
  while (self->wait < intervals) {
    start_grain(kit, self, floor(self->wait / intervals * TACET_TICK));
    self->wait += 1.0 + self->jitter / 100.0 * tacet_noise_between(self->noise, -1, 1);
  }
  self->wait -= intervals;

  const TacetSample* const sample = cloud_sample(self);
  if (sample && self->freeze == 0.0F) {
    const double frames = self->speed * seconds * sample->rate;
    self->scanned = wrap(self->scanned + frames / (double)sample->frames, 1.0);
  }
}

void cloud_task(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    fill_tick(kit, tacet_instance(kit));
    TACET_WAIT_TICK(kit, task);
  }
  TACET_END(task);
}
