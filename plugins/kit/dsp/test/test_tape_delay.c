#include "rig.h"

#define RATE 8000.0
#define FRAMES 40000U

static float* tone(double hz)
{
  float* const samples = constant(0.0F, FRAMES);
  tacet_osc_render(tacet_osc_new(heap, RATE, TACET_SINE, hz), samples, FRAMES);
  return samples;
}

static void a_fraction_of_a_frame_is_exact(void** state)
{
  (void)state;
  float* const samples = constant(0.0F, 1000U);
  for (uint32_t i = 0U; i < 1000U; ++i) {
    samples[i] = (float)sin(0.1 * i);
  }
  TacetTapeDelay* const delay = tacet_tape_delay_new(heap, RATE, 10.3 / RATE);
  tacet_tape_delay_process(heap, delay, samples, samples, 1000U);
  for (uint32_t i = 20U; i < 1000U; ++i) {
    assert_near(samples[i], sin(0.1 * (i - 10.3)), 1e-5);
  }
}

/// Sweeps at random between the shortest time and a longest that keeps rising.
static float* sweep(TacetTapeDelay* delay, uint32_t call)
{
  TacetNoise* const chance = tacet_noise_new(heap, 5U);
  float* const samples = tone(110.0);
  for (uint32_t done = 0U; done < FRAMES; done += call) {
    if (done % 1000U == 0U) {
      const float longest = (float)done / FRAMES;
      tacet_tape_delay_set(delay, tacet_noise_between(chance, 0.0F, longest), 0.5F);
    }
    tacet_tape_delay_process(heap, delay, samples + done, samples + done, call);
  }
  return samples;
}

static void a_line_that_grows_sounds_like_one_that_was_long(void** state)
{
  (void)state;
  TacetTapeDelay* const always_long = tacet_tape_delay_new(heap, RATE, 1.0);
  float* const silence = constant(0.0F, FRAMES);
  tacet_tape_delay_set(always_long, 0.0, 0.0F);
  tacet_tape_delay_process(heap, always_long, silence, silence, FRAMES);
  const float* const expected = sweep(always_long, 1000U);
  assert_true(rms(expected, FRAMES) > 0.5);

  for (uint32_t call = 1U; call <= 1000U; call *= 10U) {
    float* const grown = sweep(tacet_tape_delay_new(heap, RATE, 0.0), call);
    tacet_mix(expected, -1.0F, grown, FRAMES);
    assert_near(peak(grown, FRAMES), 0.0, 1e-5);
  }
}

static void in_a_full_heap_the_time_stops_short_without_a_click(void** state)
{
  (void)state;
  TacetTapeDelay* const delay = tacet_tape_delay_new(heap, RATE, 0.01);
  float* const samples = tone(110.0);
  for (size_t size = (size_t)1U << 30U; size >= 256U; size /= 2U) {
    while (tacet_alloc_atomic(heap, size)) {
    }
  }
  tacet_tape_delay_set(delay, 100.0, 0.0F);
  tacet_tape_delay_process(heap, delay, samples, samples, FRAMES);
  assert_true(steepest(samples, FRAMES) < 0.09);
  assert_near(amplitude_at(samples + 20000, 20000U, 110.0 / RATE), 1.0, 0.01);
}

static void senseless_settings_are_clamped(void** state)
{
  (void)state;
  static const float values[] = {NAN, -INFINITY, 0.0F, 2.4F / (float)RATE, INFINITY};
  TacetTapeDelay* const delay = tacet_tape_delay_new(heap, RATE, (double)NAN);
  for (size_t i = 0U; i < COUNT(values); ++i) {
    float* const samples = impulse(FRAMES);
    tacet_tape_delay_set(delay, values[i], values[i] * 1e9F);
    tacet_tape_delay_process(heap, delay, samples, samples, FRAMES);
    assert_true(rms(samples, FRAMES) < 4.0);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      RIG_TEST(a_fraction_of_a_frame_is_exact),
      RIG_TEST(a_line_that_grows_sounds_like_one_that_was_long),
      RIG_TEST(in_a_full_heap_the_time_stops_short_without_a_click),
      RIG_TEST(senseless_settings_are_clamped),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
