#include "rig.h"

static TacetPluck* string(double rate, double hz, float decay, float damping)
{
  const TacetPluckShape shape = {(float)hz, decay, damping, 0.7F, 0.2F, 1U};
  return tacet_pluck_new(heap, rate, shape);
}

static float* render(TacetPluck* pluck, uint32_t frames)
{
  float* const out = constant(9.0F, frames);
  tacet_pluck_render(pluck, out, frames);
  return out;
}

static void is_in_tune_from_a1_to_a6(void** state)
{
  (void)state;
  for (size_t r = 0U; r < COUNT(rates); ++r) {
    for (int key = 33; key <= 93; key += 3) {
      const double hz = 440.0 * exp2((key - 69) / 12.0);
      const uint32_t frames = (uint32_t)(20.0 * rates[r] / hz);
      const float damping = (float)(key % 2);
      const float* const out = render(string(rates[r], hz, 2.0F, damping), frames);
      assert_near(cents_above(out, frames, hz / rates[r]), 0.0, 0.5);
      assert_near(peak(out, frames), 1.0, 0.6);
    }
  }
}

static void fundamental_decays_on_time(void** state)
{
  (void)state;
  for (size_t r = 0U; r < COUNT(rates); ++r) {
    for (int octave = 0; octave < 5; octave += 2) {
      const double hz = 110 << octave;
      const uint32_t tenth = (uint32_t)(rates[r] / 10.0);
      TacetPluck* const pluck = string(rates[r], hz, 1.0F, 1.0F);
      const float* const out = render(pluck, 3U * tenth);
      const double fall = amplitude_at(out + 2U * tenth, tenth, hz / rates[r]) /
                          amplitude_at(out, tenth, hz / rates[r]);
      assert_near(decibels(fall), -12.0, 1.0);
      assert_near(decibels(tacet_pluck_level(pluck)), -18.0, 0.01);
    }
  }
}

static void leaves_no_offset(void** state)
{
  (void)state;
  for (int hz = 500; hz < 8000; hz += 750) {
    const float* const out = render(string(48000.0, hz, 1.0F, 1.0F), 4800U);
    assert_near(amplitude_at(out, 4800U, 0.0), 0.0, 0.002);
  }
}

static void bends_beyond_its_length_without_a_click(void** state)
{
  (void)state;
  const TacetPluckShape mellow = {440.0F, 20.0F, 1.0F, 0.0F, 0.5F, 1U};
  TacetPluck* pluck = tacet_pluck_new(heap, 48000.0, mellow);
  const double slope = steepest(render(pluck, 24000U) + 20000, 4000U);
  static const float pitches[] = {415.0F, 110.0F, 116.0F, 440.0F};
  for (size_t p = 0U; p < COUNT(pitches); ++p) {
    pluck = tacet_pluck_retune(heap, pluck, pitches[p]);
    const float* const out = render(pluck, 9600U);
    assert_near(cents_above(out + 1600, 8000U, pitches[p] / 48000.0), 0.0, 0.5);
    assert_near(steepest(out, 9600U), 0.0, 2.0 * slope);
  }
}

static void stays_bounded_at_any_pitch(void** state)
{
  (void)state;
  TacetNoise* const noise = tacet_noise_new(heap, 1U);
  TacetPluck* bent = string(8000.0, NAN, NAN, NAN);
  for (int i = 0; i < 300; ++i) {
    const float hz = exp2f(tacet_noise_between(noise, i % 2 ? 10.0F : 0.0F, 12.5F));
    const float* const out = render(string(8000.0, hz, 1e9F, 0.0F), 500U);
    assert_near(peak(out, 500U), 0.0, hz > 3200.0F ? 0.0 : 3.0);

    bent =
        tacet_pluck_retune(heap, i % 10 ? bent : string(8000.0, 500.0, 9.0F, 0.0F), hz);
    assert_near(peak(render(bent, 100U), 100U), 0.0, 3.0);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      RIG_TEST(is_in_tune_from_a1_to_a6),
      RIG_TEST(fundamental_decays_on_time),
      RIG_TEST(leaves_no_offset),
      RIG_TEST(bends_beyond_its_length_without_a_click),
      RIG_TEST(stays_bounded_at_any_pitch),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
