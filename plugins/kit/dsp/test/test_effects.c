// Delay lines, filters, the reverb and the master stage.

#include "rig.h"

#define FRAMES 4096U

static float* sine(double rate, double hz, uint32_t frames)
{
  float* const out = constant(0.0F, frames);
  tacet_osc_render(tacet_osc_new(heap, rate, TACET_SINE, hz), out, frames);
  return out;
}

static void lines_have_their_impulse_responses(void** state)
{
  (void)state;
  static const uint32_t lengths[] = {1U, 3U, 8U, 29U};
  for (size_t l = 0U; l < COUNT(lengths); ++l) {
    const uint32_t length = lengths[l];
    float* const delayed = impulse(200U);
    float* const combed = impulse(200U);
    float* const passed = impulse(200U);
    tacet_delay_process(tacet_delay_new(heap, length), delayed, delayed, 200U);
    tacet_delay_process(tacet_comb_new(heap, length, 0.5F), combed, combed, 200U);
    tacet_delay_process(tacet_allpass_new(heap, length, 0.5F), passed, passed, 200U);
    for (uint32_t i = 0U; i < 200U; ++i) {
      const uint32_t round = i / length;
      const double echo = i && i % length == 0U ? pow(0.5, round - 1.0) : 0.0;
      assert_near(delayed[i], i == length, 0.0);
      assert_near(combed[i], echo, 1e-7);
      assert_near(passed[i], i ? 0.75 * echo : -0.5, 1e-7);
    }
  }
  assert_null(tacet_delay_new(heap, UINT32_MAX));
}

static void filters_match_their_analogue_models(void** state)
{
  (void)state;
  static const double probes[] = {0.02, 0.05, 0.11, 0.4};
  const double q = 3.0;
  for (size_t r = 0U; r < COUNT(rates); ++r) {
    for (TacetFilterKind kind = TACET_LOWPASS; kind <= TACET_NOTCH; ++kind) {
      for (size_t p = 0U; p < COUNT(probes); ++p) {
        float* const out = sine(rates[r], probes[p] * rates[r], FRAMES);
        const float hz = (float)(0.05 * rates[r]);
        TacetFilter* const filter =
            tacet_filter_new(heap, rates[r], kind, hz, (float)q);
        tacet_filter_process(filter, out, out, FRAMES);

        const double w = tan(M_PI * probes[p]) / tan(M_PI * 0.05);
        const double numerators[] = {1.0, w * w, w / q, fabs(1.0 - w * w)};
        assert_near(amplitude_at(out + 1024, FRAMES - 1024U, probes[p]),
                    numerators[kind] / hypot(1.0 - w * w, w / q), 1e-4);
      }
    }
  }
}

static void filter_is_stable_under_any_sweep(void** state)
{
  (void)state;
  static const float odd[] = {NAN, INFINITY, -1.0F, 0.0F};
  TacetNoise* const noise = tacet_noise_new(heap, 1U);
  TacetFilter* const filter = tacet_filter_new(heap, 48000.0, TACET_LOWPASS, NAN, NAN);
  for (uint32_t i = 0U; i < 20000U; ++i) {
    float out[5];
    const float hz = exp2f(tacet_noise_between(noise, 0.0F, 16.0F));
    tacet_filter_set(filter, i % 7U ? hz : odd[i % 4U], i % 9U ? 20.0F : odd[i % 4U]);
    tacet_noise_render(noise, out, 5U);
    tacet_filter_process(filter, out, out, 5U);
    assert_near(peak(out, 5U), 0.0, 50.0);
  }
}

static void reverb_decays_on_time_and_is_wide(void** state)
{
  (void)state;
  for (size_t r = 0U; r < COUNT(rates); ++r) {
    const uint32_t fifth = (uint32_t)(rates[r] / 5.0);
    float* const left = impulse(4U * fifth);
    float* const right = impulse(4U * fifth);
    TacetReverb* const reverb = tacet_reverb_new(heap, rates[r]);
    tacet_reverb_set(reverb, 1.2F, 0.0F);
    tacet_reverb_process(reverb, left, right, 4U * fifth);
    const double early = rms(left + fifth, fifth);
    assert_near(decibels(rms(left + 3U * fifth, fifth) / early), -20.0, 1.5);
    assert_near(decibels(rms(right + fifth, fifth) / early), 0.0, 1.5);

    // Unrelated channels have a difference of twice the power.
    tacet_mix(left, -1.0F, right, 4U * fifth);
    assert_near(decibels(rms(right + fifth, fifth) / early), 3.0, 1.5);
  }
}

static double tail_around(float hz, float damping)
{
  float* const left = impulse(24000U);
  for (int i = 0; i < 4; ++i) {
    TacetFilter* const band = tacet_filter_new(heap, 48000.0, TACET_BANDPASS, hz, 4.0F);
    tacet_filter_process(band, left, left, 24000U);
  }
  TacetReverb* const reverb = tacet_reverb_new(heap, 48000.0);
  tacet_reverb_set(reverb, 2.0F, damping);
  tacet_reverb_process(reverb, left, constant(0.0F, 24000U), 24000U);
  return decibels(rms(left + 19200, 4800U));
}

static void damping_takes_the_treble(void** state)
{
  (void)state;
  assert_near(tail_around(200.0F, 0.7F) - tail_around(200.0F, 0.0F), 0.0, 1.0);
  assert_near(tail_around(4e3F, 0.7F) - tail_around(4e3F, 0.0F), -26.0, 3.0);
}

static void master_is_transparent_when_dry(void** state)
{
  (void)state;
  float* const left = constant(0.5F, 99U);
  float* const right = constant(-0.25F, 99U);
  TacetMaster* const master = tacet_master_new(heap, 48000.0);
  tacet_master_process(master, left, right, 99U);
  assert_memory_equal(left, constant(0.5F, 99U), 99U * sizeof(float));
  assert_memory_equal(right, constant(-0.25F, 99U), 99U * sizeof(float));
}

static float* ring_on(TacetMaster* master, float* left)
{
  tacet_master_process(master, left, constant(0.0F, FRAMES), FRAMES);
  return left;
}

static void master_drops_its_tail_smoothly_and_for_good(void** state)
{
  (void)state;
  TacetMaster* const master = tacet_master_new(heap, 8000.0);
  tacet_master_set_reverb(master, 1.0F, 20.0F, 0.0F);
  for (int way = 0; way < 2; ++way) {
    ring_on(master, impulse(FRAMES));
    assert_true(peak(ring_on(master, constant(0.0F, FRAMES)), FRAMES) > 1e-3);
    if (way) {
      tacet_master_hush(master);
    } else {
      tacet_master_set_reverb(master, 0.0F, 20.0F, 0.0F);
    }
    const float* const fade = ring_on(master, constant(0.0F, FRAMES));
    assert_true(rms(fade, 40U) > 3.0 * rms(fade + 120, 40U));
    assert_near(peak(fade + 160, FRAMES - 160U), 0.0, 0.0);

    tacet_master_set_reverb(master, 1.0F, 20.0F, 0.0F);
    assert_near(peak(ring_on(master, constant(0.0F, FRAMES)), FRAMES), 0.0, 0.0);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      RIG_TEST(lines_have_their_impulse_responses),
      RIG_TEST(filters_match_their_analogue_models),
      RIG_TEST(filter_is_stable_under_any_sweep),
      RIG_TEST(reverb_decays_on_time_and_is_wide),
      RIG_TEST(damping_takes_the_treble),
      RIG_TEST(master_is_transparent_when_dry),
      RIG_TEST(master_drops_its_tail_smoothly_and_for_good),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
