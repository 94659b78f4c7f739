// A voice: a fresh state for each note, from the atomic space, until it falls silent.

#include "program.h"

#include <math.h>

/// A signal that stays within this span, -90 dB each way, is silent. It may be offset.
#define SILENT_SPAN 6.3e-5F

#define LEAST_SILENCE_SECONDS 0.05
#define MOST_SILENCE_SECONDS 4.0

typedef struct {
  float low;
  float high;
} Span;

typedef struct {
  TacetSound sound;
  void* state;
  uint64_t revision;
  float frequency;
  bool gate;
  bool stale;
  uint32_t silent_frames;
  Span spans[2]; ///< Of each channel, over the silent frames and this tick.
} Voice;

static const Span empty_span = {INFINITY, -INFINITY};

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

static Span widen(Span span, const float* samples, uint32_t frames)
{
  // Once it is too wide, the rest does not matter
  for (uint32_t i = 0; i < frames && !(span.high - span.low > SILENT_SPAN); ++i) {
    span.low = samples[i] < span.low ? samples[i] : span.low;
    span.high = samples[i] > span.high ? samples[i] : span.high;
  }
  return span;
}

/// Decides on ticks alone, so that the host's block size makes no difference.
static void end_on_silence(TacetKit* kit, Voice* voice, const TacetBlock* block)
{
  bool silent = true;
  for (uint32_t c = 0; c < faust_program.voice->outputs; ++c) {
    const Span span = widen(voice->spans[c], block->out[c], block->frames);
    silent = silent && span.high - span.low <= SILENT_SPAN;
    voice->spans[c] = span;
  }
  if (block->frames < block->to_tick) {
    return;
  }

  if (!silent) {
    voice->silent_frames = 0U;
    voice->spans[0] = voice->spans[1] = empty_span;
  } else if ((voice->silent_frames += TACET_TICK) >= silence_needed(kit)) {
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
    end_on_silence(kit, voice, block);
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
  voice->spans[0] = voice->spans[1] = empty_span;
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
