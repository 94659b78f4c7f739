// A heap to allocate blocks from, and instruments to measure them with.

#ifndef TACET_DSP_TEST_RIG_H
#define TACET_DSP_TEST_RIG_H

#include <tacet/lv2/dsp.h>
#include <tacet/tacet.h>

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/// A test inside `heap`, which never collects.
#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, rig_open, rig_close)

#define assert_near(value, expected, tolerance)                                        \
  do {                                                                                 \
    const double measured = (value);                                                   \
    if (!(fabs(measured - (expected)) <= (tolerance))) {                               \
      fail_msg("%s is %g, not %g", #value, measured, (double)(expected));              \
    }                                                                                  \
  } while (0)

extern TacetHeap* heap;

/// The lowest, two usual and the highest.
extern const double rates[4];

int rig_open(void** state);
int rig_close(void** state);

/// Returns `frames` of `value`, from `heap`.
float* constant(float value, uint32_t frames);

/// Returns a 1 and then zeros, from `heap`.
float* impulse(uint32_t frames);

/// Returns the amplitude of the partial of `cycles` per frame, under a window whose
/// leakage is 92 dB down.
double amplitude_at(const float* samples, uint32_t frames, double cycles);

/// Returns how many cents the partial near `cycles` per frame is above that, from the
/// advance of its phase.
double cents_above(const float* samples, uint32_t frames, double cycles);

double rms(const float* samples, uint32_t frames);
double peak(const float* samples, uint32_t frames);

/// Returns the largest difference between neighbours.
double steepest(const float* samples, uint32_t frames);

double decibels(double gain);

#endif
