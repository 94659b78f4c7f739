#include "rig.h"

#include <tacet/embed.h>

TacetHeap* heap;

const double rates[4] = {8000.0, 44100.0, 48000.0, 384000.0};

int rig_open(void** state)
{
  (void)state;
  const TacetHeapOptions options = {.struct_size = sizeof(options),
                                    .atomic_bytes = 64U << 20U,
                                    .kind = TACET_OFFLINE_HEAP};
  if (tacet_heap_new(&options, &heap)) {
    return -1;
  }
  tacet_enter(heap, NULL);
  tacet_pause_collection(heap, true);
  return 0;
}

int rig_close(void** state)
{
  (void)state;
  tacet_leave(heap, 0.0);
  tacet_heap_free(heap);
  return 0;
}

float* constant(float value, uint32_t frames)
{
  float* const samples = tacet_alloc_atomic(heap, frames * sizeof(float));
  assert_non_null(samples);
  for (uint32_t i = 0U; i < frames; ++i) {
    samples[i] = value;
  }
  return samples;
}

float* impulse(uint32_t frames)
{
  float* const samples = constant(0.0F, frames);
  samples[0] = 1.0F;
  return samples;
}

typedef struct {
  double re;
  double im;
} Phasor;

static Phasor turn(double turns)
{
  return (Phasor){cos(2.0 * M_PI * turns), sin(2.0 * M_PI * turns)};
}

static Phasor times(Phasor a, Phasor b)
{
  return (Phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static Phasor partial(const float* samples, uint32_t frames, double cycles)
{
  const Phasor probe_step = turn(-cycles);
  const Phasor window_step = turn(1.0 / frames);
  Phasor probe = {2.0 / (0.35875 * frames), 0.0};
  Phasor window = {1.0, 0.0};
  Phasor sum = {0.0, 0.0};
  for (uint32_t i = 0U; i < frames; ++i) {
    const double c = window.re; // Blackman-Harris, as a polynomial in the cosine
    const double weight = 0.21747 + c * (-0.45325 + c * (0.28256 - 0.04672 * c));
    sum.re += samples[i] * weight * probe.re;
    sum.im += samples[i] * weight * probe.im;
    probe = times(probe, probe_step);
    window = times(window, window_step);
  }
  return sum;
}

double amplitude_at(const float* samples, uint32_t frames, double cycles)
{
  const Phasor p = partial(samples, frames, cycles);
  return hypot(p.re, p.im);
}

double cents_above(const float* samples, uint32_t frames, double cycles)
{
  const uint32_t hop = (uint32_t)(2.0 / cycles);
  const Phasor early = partial(samples, frames - hop, cycles);
  const Phasor late = partial(samples + hop, frames - hop, cycles);
  const Phasor gain =
      times(times(late, (Phasor){early.re, -early.im}), turn(-cycles * hop));
  return 1200.0 * log2(1.0 + atan2(gain.im, gain.re) / (2.0 * M_PI * cycles * hop));
}

double rms(const float* samples, uint32_t frames)
{
  double sum = 0.0;
  for (uint32_t i = 0U; i < frames; ++i) {
    sum += (double)samples[i] * samples[i];
  }
  return sqrt(sum / frames);
}

/// Counts NaN as infinite, so that it fails every test.
static double larger(double most, float sample)
{
  const double size = isnan(sample) ? INFINITY : fabsf(sample);
  return size > most ? size : most;
}

double peak(const float* samples, uint32_t frames)
{
  double most = 0.0;
  for (uint32_t i = 0U; i < frames; ++i) {
    most = larger(most, samples[i]);
  }
  return most;
}

double steepest(const float* samples, uint32_t frames)
{
  double most = 0.0;
  for (uint32_t i = 1U; i < frames; ++i) {
    most = larger(most, samples[i] - samples[i - 1U]);
  }
  return most;
}

double decibels(double gain)
{
  return 20.0 * log10(gain);
}
