#include "rig.h"

#define FRAMES 4096U

static float* render(double rate, TacetWave wave, double hz)
{
  float* const out = constant(9.0F, FRAMES);
  tacet_osc_render(tacet_osc_new(heap, rate, wave, hz), out, FRAMES);
  return out;
}

static double fourier_coefficient(TacetWave wave, int k)
{
  const double odd = k % 2;
  return wave == TACET_SAW        ? 2.0 / (M_PI * k)
         : wave == TACET_SQUARE   ? odd * 4.0 / (M_PI * k)
         : wave == TACET_TRIANGLE ? odd * 8.0 / (M_PI * M_PI * k * k)
                                  : k == 1;
}

static void waves_have_their_harmonics_and_pitch(void** state)
{
  (void)state;
  for (size_t r = 0U; r < COUNT(rates); ++r) {
    for (TacetWave wave = TACET_SINE; wave <= TACET_SQUARE; ++wave) {
      const double cycles = 0.0217;
      const float* const out = render(rates[r], wave, cycles * rates[r]);
      assert_near(cents_above(out, FRAMES, cycles), 0.0, 0.01);
      for (int k = 1; k * cycles < 0.33; ++k) {
        assert_near(amplitude_at(out, FRAMES, k * cycles), fourier_coefficient(wave, k),
                    2e-4);
      }
    }
  }
}

static void aliases_are_80_db_down(void** state)
{
  (void)state;
  static const double pitches[] = {2093.0, 4186.0, 12543.9};
  for (size_t p = 0U; p < COUNT(pitches); ++p) {
    for (TacetWave wave = TACET_SINE; wave <= TACET_SQUARE; ++wave) {
      const double cycles = pitches[p] / 44100.0;
      const float* const out = render(44100.0, wave, pitches[p]);
      const double fundamental = amplitude_at(out, FRAMES, cycles);
      const int first = (int)(0.5 / cycles) + 1;
      for (int k = first; k < first + 30; ++k) {
        assert_near(amplitude_at(out, FRAMES, k * cycles) / fundamental, 0.0, 1e-4);
      }
    }
  }
}

static void sine_is_exact(void** state)
{
  (void)state;
  TacetOsc* const osc = tacet_osc_new(heap, 32768.0, TACET_SINE, 1001.0);
  float* const out = constant(1.0F, FRAMES);
  tacet_osc_set_phase(osc, 0.25);
  tacet_osc_add(osc, out, 0.5F, FRAMES);
  for (uint32_t i = 0U; i < FRAMES; ++i) {
    assert_near(out[i], 1.0 + 0.5 * cos(2.0 * M_PI * 1001.0 * i / 32768.0), 1e-6);
  }
}

static void fm_has_bessel_sidebands_through_zero(void** state)
{
  (void)state;
  const double index = 9.0;
  float* const out = render(48000.0, TACET_SINE, 500.0);
  tacet_scale(out, (float)(index * 500.0), FRAMES);
  tacet_osc_render_fm(tacet_osc_new(heap, 48000.0, TACET_SINE, 4125.0), out, out,
                      FRAMES);
  for (int k = -10; k <= 10; ++k) {
    assert_near(amplitude_at(out, FRAMES, (4125.0 + 500.0 * k) / 48000.0),
                fabs(jn(k, index)), 2e-3);
  }
}

static void impossible_frequencies_are_silent(void** state)
{
  (void)state;
  static const double pitches[] = {24000.0, 1e30, INFINITY, NAN, -5.0, 0.0};
  for (size_t p = 0U; p < COUNT(pitches); ++p) {
    assert_near(peak(render(48000.0, TACET_SAW, pitches[p]), FRAMES), 0.0, 0.0);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      RIG_TEST(waves_have_their_harmonics_and_pitch),
      RIG_TEST(aliases_are_80_db_down),
      RIG_TEST(sine_is_exact),
      RIG_TEST(fm_has_bessel_sidebands_through_zero),
      RIG_TEST(impossible_frequencies_are_silent),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
