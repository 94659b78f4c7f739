// Measures each resampler with sine waves, against the exact result.

#include <tacet/lv2/resample.h>

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

enum {
  FRAMES = 255,
  TONES = 24
};

/// Plays a tone of `cycles` per source frame, and returns in decibels the peak of its
/// difference from that tone at `gain`. The source ends exactly at the stated reach.
static double error_db(const TacetResampler* resampler, double speed, double cycles,
                       double gain)
{
  const int64_t step = llround(speed * (double)TACET_ONE_FRAME);
  const int64_t reach = tacet_resampler_reach(resampler, step);
  const int64_t span = llabs(step) * (FRAMES - 1);
  const int64_t lowest = reach * TACET_ONE_FRAME + TACET_ONE_FRAME / 3;
  const int64_t start = step < 0 ? lowest + span : lowest;
  const size_t length = (size_t)((lowest + span) / TACET_ONE_FRAME + reach + 1);

  float* const sine = malloc(length * sizeof(float));
  float* const cosine = malloc(length * sizeof(float));
  for (size_t i = 0U; sine && cosine && i < length; ++i) {
    sine[i] = (float)sin(2.0 * M_PI * cycles * (double)i);
    cosine[i] = (float)cos(2.0 * M_PI * cycles * (double)i);
  }

  float left[FRAMES];
  float right[FRAMES];
  tacet_resample(resampler, (const float*[]){sine, cosine}, start, step,
                 (float*[]){left, right}, FRAMES);
  free(sine);
  free(cosine);

  double worst = 0.0;
  for (int64_t i = 0; i < FRAMES; ++i) {
    const double angle =
        2.0 * M_PI * cycles * (double)(start + i * step) / (double)TACET_ONE_FRAME;
    worst =
        fmax(worst, hypot(left[i] - gain * sin(angle), right[i] - gain * cos(angle)));
  }
  return 20.0 * log10(worst);
}

/// Returns the worst error over a band, given in cycles per frame of the slower side.
static double band_db(const TacetResampler* resampler, double speed, double low,
                      double high, double gain)
{
  const double stretch = fmax(1.0, fabs(speed));
  const double top = fmin(high / stretch, 0.5);
  double worst = -200.0;
  for (int i = 0; i <= TONES && low / stretch < top; ++i) {
    const double cycles =
        low / stretch + (top - low / stretch) * i * i / (TONES * TONES);
    worst = fmax(worst, error_db(resampler, speed, cycles, gain));
  }
  return worst;
}

static void assert_bands(const TacetResampler* resampler, double max_speed, double pass,
                         double stop, double limit_db)
{
  double worst_pass = -200.0;
  double worst_stop = -200.0;
  for (int i = 0; i <= 60; ++i) {
    const double speed =
        (i % 5 ? 1.0 : -1.0) * max_speed * pow(0.05 / max_speed, i / 60.0);
    worst_pass = fmax(worst_pass, band_db(resampler, speed, 0.0, pass, 1.0));
    worst_stop = fmax(worst_stop, band_db(resampler, speed, stop, INFINITY, 0.0));
  }

  print_message("images and ripple %.1f dB, aliases %.1f dB\n", worst_pass, worst_stop);
  assert_true(worst_pass < limit_db);
  assert_true(worst_stop < limit_db);
}

static void fine_is_clean_at_every_speed(void** state)
{
  (void)state;
  assert_bands(tacet_fine_resampler(), TACET_MAX_SPEED, 0.36, 0.59, -75.0);
}

static void fast_is_clean_up_to_two_octaves(void** state)
{
  (void)state;
  assert_bands(tacet_fast_resampler(), 4.0, 0.22, 0.75, -50.0);
}

static void the_recorded_speed_changes_nothing(void** state)
{
  (void)state;
  float in[FRAMES + 32];
  for (int i = 0; i < FRAMES + 32; ++i) {
    in[i] = (float)(i * i % 17 - 8) / 8.0F;
  }

  float left[FRAMES];
  float right[FRAMES];
  tacet_resample(tacet_fine_resampler(), (const float*[]){in, in}, 16 * TACET_ONE_FRAME,
                 TACET_ONE_FRAME, (float*[]){left, right}, FRAMES);
  for (int i = 0; i < FRAMES; ++i) {
    assert_float_equal(left[i], in[16 + i], 1e-6F);
    assert_float_equal(right[i], in[16 + i], 1e-6F);
  }
}

static void reach_grows_to_the_greatest_speed(void** state)
{
  (void)state;
  assert_int_equal(tacet_resampler_reach(tacet_fine_resampler(), INT64_MAX),
                   16 * TACET_MAX_SPEED);
  assert_int_equal(tacet_resampler_reach(tacet_fast_resampler(), INT64_MAX), 16);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(fine_is_clean_at_every_speed),
      cmocka_unit_test(fast_is_clean_up_to_two_octaves),
      cmocka_unit_test(the_recorded_speed_changes_nothing),
      cmocka_unit_test(reach_grows_to_the_greatest_speed),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
