// A voice: a fresh state for each note, from the atomic space, until it falls silent.

#include "program.h"

#include <math.h>

/// A signal that stays within this span, -90 dB each way, is silent. It may be offset.
#define SILENT_SPAN 6.3e-5F

#define LEAST_SILENCE_SECONDS 0.05
#define MOST_SILENCE_SECONDS 4.0

/// A voice whose width does not fall by 1% from one such time to the next never will.
#define FADING_SECONDS 5.0
#define LEAST_FADING 0.99F

typedef struct {
  float low;
  float high;
} Span;

/// What each channel has spanned for some time.
typedef struct {
  Span spans[2];
  uint32_t frames;
} Window;

typedef struct {
  TacetSound sound;
  void* state;
  uint64_t revision;
  float frequency;
  bool gate;
  bool stale;
  Window silence;
  Window fading;
  float last_width; ///< Of the last whole `fading`.
} Voice;

static const Window empty_window = {{{INFINITY, -INFINITY}, {INFINITY, -INFINITY}}, 0U};

static void update(const Faust* self, Voice* voice)
{
  const FaustClass* const of = faust_program.voice;
  const TacetNote* const note = voice->sound.note;
  const float values[] = {
      [FAUST_FREQ] = voice->frequency,
      [FAUST_GAIN] = note->velocity,
      [FAUST_VELOCITY] = roundf(127.0F * note->velocity),
      [FAUST_GATE] = voice->gate ? 1.0F : 0.0F,
  };
  for (const FaustZone* zone = of->zones; zone != of->zones + of->zone_count; ++zone) {
    if (zone->role == FAUST_KEY) {
      // Rounded, so that an unbent key is whole and can index a table
      const float key = 69.0F + 12.0F * log2f(voice->frequency / 440.0F);
      *faust_zone(voice->state, zone) = roundf(key * 1024.0F) / 1024.0F;
    } else if (zone->role >= FAUST_FREQ) {
      *faust_zone(voice->state, zone) = values[zone->role];
    }
  }
  faust_write_controls(self, of, voice->state);
  of->control(voice->state);
  voice->revision = self->revision;
  voice->stale = false;
}

/// A delay line may hide a sound for as many frames as the state has samples.
static double silence_needed(const TacetKit* kit)
{
  const double rate = tacet_rate(kit);
  const double samples = (double)faust_program.voice->size / sizeof(float);
  return fmin(fmax(samples, LEAST_SILENCE_SECONDS * rate), MOST_SILENCE_SECONDS * rate);
}

static Span join(Span a, Span b)
{
  return (Span){b.low < a.low ? b.low : a.low, b.high > a.high ? b.high : a.high};
}

static float width(const Window* window)
{
  const Span* const spans = window->spans;
  return fmaxf(spans[0].high - spans[0].low, spans[1].high - spans[1].low);
}

static bool has_fallen_silent(const TacetKit* kit, Voice* voice)
{
  voice->silence.frames += TACET_TICK;
  if (width(&voice->silence) > SILENT_SPAN) {
    voice->silence = empty_window;
  }
  return voice->silence.frames >= silence_needed(kit);
}

static bool has_stopped_fading(const TacetKit* kit, Voice* voice)
{
  voice->fading.frames += TACET_TICK;
  if (voice->fading.frames < FADING_SECONDS * tacet_rate(kit)) {
    return false;
  }
  const float before = voice->last_width;
  voice->last_width = width(&voice->fading);
  voice->fading = empty_window;
  return voice->last_width > LEAST_FADING * before;
}

/// Decides on ticks alone, so that the host's block size makes no difference.
static void follow_release(TacetKit* kit, Voice* voice, const TacetBlock* block)
{
  for (uint32_t c = 0; c < faust_program.voice->outputs; ++c) {
    Span span = empty_window.spans[c];
    for (uint32_t i = 0; i < block->frames; ++i) {
      span = join(span, (Span){block->out[c][i], block->out[c][i]});
    }
    voice->silence.spans[c] = join(voice->silence.spans[c], span);
    voice->fading.spans[c] = join(voice->fading.spans[c], span);
  }
  if (block->frames == block->to_tick &&
      (has_fallen_silent(kit, voice) || has_stopped_fading(kit, voice))) {
    tacet_stop(kit, &voice->sound); // Fades, since an offset would click
  }
}

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  Faust* const self = tacet_instance(kit);
  Voice* const voice = (Voice*)sound;
  const FaustClass* const of = faust_program.voice;

  if (block->tick) {
    const float frequency = tacet_frequency(kit, sound->note);
    voice->stale = voice->stale || islessgreater(frequency, voice->frequency);
    voice->frequency = frequency;
  }
  if (voice->stale || voice->revision != self->revision) {
    update(self, voice);
  }
  of->compute(voice->state, (int)block->frames, block->in, block->out);
  if (of->has_meters) {
    faust_read_meters(self, of, voice->state);
  }
  if (!voice->gate) {
    follow_release(kit, voice, block);
  }
  return true;
}

static void release(TacetKit* kit, TacetSound* sound)
{
  (void)kit;
  Voice* const voice = (Voice*)sound;
  voice->gate = false;
  voice->stale = true;
}

void faust_play(TacetKit* kit, const TacetNote* note)
{
  static const TacetSoundType types[] = {
      {.size = sizeof(Voice), .render = render, .release = release},
      {.size = sizeof(Voice), .render = render, .release = release, .stereo = true},
  };
  const Faust* const self = tacet_instance(kit);
  const FaustClass* const of = faust_program.voice;

  Voice* const voice =
      tacet_play(kit, &types[of->outputs - 1U], (TacetPlay){.note = note});
  if (!voice) {
    return;
  }
  voice->state = tacet_alloc_atomic(tacet_heap(kit), of->size);
  if (!voice->state) {
    tacet_stop(kit, &voice->sound);
    return;
  }

  // The level in each channel is Faust's, where the kit would take 3 dB from mono
  voice->sound.gain = of->outputs == 1U ? (float)M_SQRT2 : 1.0F;
  voice->silence = voice->fading = empty_window;
  voice->last_width = INFINITY;
  voice->frequency = tacet_frequency(kit, note);
  faust_mould_cast(self->voice_mould, voice->state);

  // As if it had been waiting: otherwise every smoothed control would rise from 0
  if (of->settle) {
    update(self, voice);
    of->settle(voice->state);
  }
  voice->gate = true;
  voice->stale = true;
}
