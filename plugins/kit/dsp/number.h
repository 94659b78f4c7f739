// Arithmetic on settings.

#ifndef TACET_DSP_NUMBER_H
#define TACET_DSP_NUMBER_H

#include <math.h>
#include <stdint.h>

#define PI 3.14159265358979323846

/// The natural logarithm of a fall by 60 dB.
#define LOG_MINUS_60_DB (-6.907755278982137)

/// The longest stretch of time, which a signed lane can still count.
#define MAX_FRAMES 0x7FFFFFF0U

/// Returns `value` within the limits, or `low` for NaN.
static inline double clamp(double value, double low, double high)
{
  return value > low ? (value < high ? value : high) : low;
}

/// Returns `value` within the limits, or `low` for NaN.
static inline float clampf(float value, float low, float high)
{
  return value > low ? (value < high ? value : high) : low;
}

static inline uint32_t least(uint32_t a, uint32_t b)
{
  return a < b ? a : b;
}

static inline double sane_rate(double rate)
{
  return clamp(rate, 1.0e3, 1.0e7);
}

static inline uint32_t to_frames(double seconds, double rate)
{
  return (uint32_t)clamp(seconds * sane_rate(rate) + 0.5, 0.0, MAX_FRAMES);
}

/// Returns the pole `a` for which (1 - a) / (1 - a/z) has a gain of exp(`log_gain`) at
/// `angle` radians per frame.
static inline double lowpass_pole(double log_gain, double angle)
{
  const double k = expm1(-2.0 * log_gain) / (2.0 - 2.0 * cos(angle));
  return 2.0 * k / (2.0 * k + 1.0 + sqrt(4.0 * k + 1.0));
}

#endif
