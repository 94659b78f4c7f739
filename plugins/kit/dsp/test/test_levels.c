// Ramps, envelopes, noise and mixing.

#include "rig.h"

static void ramp_arrives_on_time_and_can_turn(void** state)
{
  (void)state;
  float out[30];
  TacetRamp ramp = {0};
  tacet_ramp_to(&ramp, 10.0F, 10U);
  tacet_ramp_render(&ramp, out, 3U);
  tacet_ramp_to(&ramp, 10.0F, 10U);
  tacet_ramp_render(&ramp, out + 3, 3U);
  tacet_ramp_to(&ramp, 2.0F, 4U);
  tacet_ramp_render(&ramp, out + 6, 24U);
  for (int i = 0; i < 30; ++i) {
    assert_near(out[i], i < 6 ? i : i < 10 ? 12 - i : 2, 1e-6);
  }
}

static void envelope_passes_through_its_points(void** state)
{
  (void)state;
  static const TacetBreakpoint points[] = {
      {0.1F, 1.0F}, {0.3F, -1.0F}, {0.5F, -1.0F}, {0.5F, 0.5F}, {1.0F, 0.0F}};
  TacetEnvelope* const envelope =
      tacet_envelope_new(heap, 1000.0, points, COUNT(points), 1.0, 2.0F);
  float* const out = constant(0.5F, 1100U);
  tacet_envelope_apply(envelope, out, 999U);
  assert_false(tacet_envelope_done(envelope));
  assert_near(tacet_envelope_level(envelope), 0.002, 1e-6);
  tacet_envelope_apply(envelope, out + 999, 101U);
  assert_true(tacet_envelope_done(envelope));

  static const TacetBreakpoint expected[] = {{0, 1},    {100, 1},    {200, 0},
                                             {499, -1}, {500, 0.5F}, {750, 0.25F},
                                             {1000, 0}, {1099, 0}};
  for (size_t i = 0U; i < COUNT(expected); ++i) {
    assert_near(out[(int)expected[i].position], expected[i].level, 1e-6);
  }
  assert_true(tacet_envelope_done(tacet_envelope_new(heap, 1e3, NULL, 0U, 1.0, 1.0F)));
}

static void adsr_keeps_its_times(void** state)
{
  (void)state;
  for (size_t r = 0U; r < COUNT(rates); ++r) {
    const uint32_t unit = (uint32_t)(rates[r] / 100.0);
    TacetAdsr* const adsr =
        tacet_adsr_new(heap, rates[r], (TacetAdsrShape){0.01F, 0.02F, 0.5F, 0.04F});
    float* const out = constant(9.0F, 9U * unit);
    tacet_adsr_render(adsr, out, 4U * unit);
    assert_near(tacet_adsr_level(adsr), 0.5, 0.0);
    tacet_adsr_release(adsr);
    tacet_adsr_render(adsr, out + 4U * unit, 4U * unit - 1U);
    tacet_adsr_release(adsr);
    assert_false(tacet_adsr_done(adsr));
    tacet_adsr_render(adsr, out + 8U * unit - 1U, unit + 1U);
    assert_true(tacet_adsr_done(adsr));

    static const double levels[] = {0.0, 1.0, 0.5 + 0.5 / 16, 0.5, 0.5};
    for (uint32_t i = 0U; i < COUNT(levels); ++i) {
      assert_near(out[i * unit], levels[i], 1e-6);
    }
    assert_near(out[6U * unit], 0.5 / 16, 1e-6);
    assert_near(peak(out + 8U * unit, unit), 0.0, 0.0);
  }
}

static void adsr_releases_from_where_it_is(void** state)
{
  (void)state;
  TacetAdsr* const adsr = tacet_adsr_new(heap, 1e3, (TacetAdsrShape){1, 1, 1, 1});
  tacet_adsr_skip(adsr, 250U);
  tacet_adsr_release(adsr);
  assert_near(tacet_adsr_level(adsr), 0.25, 1e-6);
}

static void adsr_takes_empty_and_bad_stages(void** state)
{
  (void)state;
  TacetAdsr* const gate = tacet_adsr_new(heap, 1e3, (TacetAdsrShape){0, -1, 7, NAN});
  assert_near(tacet_adsr_level(gate), 1.0, 0.0);
  tacet_adsr_release(gate);
  assert_true(tacet_adsr_done(gate));
  assert_near(tacet_adsr_level(gate), 0.0, 0.0);

  TacetAdsr* const hit = tacet_adsr_new(heap, 1e3, (TacetAdsrShape){0, 1, 0, 1});
  tacet_adsr_skip(hit, 1000U);
  assert_true(tacet_adsr_done(hit));
}

static void noise_is_white_and_seeded(void** state)
{
  (void)state;
  const uint32_t frames = 1U << 16U;
  float* const out = constant(0.0F, frames);
  TacetNoise* const noise = tacet_noise_new(heap, 1U);
  tacet_noise_render(noise, out, frames);
  assert_near(rms(out, frames), sqrt(1.0 / 3.0), 0.005);
  assert_near(peak(out, frames), 0.999, 0.001);
  for (uint32_t lag = 1U; lag <= 16U; ++lag) {
    double sum = 0.0;
    for (uint32_t i = lag; i < frames; ++i) {
      sum += out[i] * out[i - lag];
    }
    assert_near(3.0 * sum / frames, 0.0, 0.015);
  }

  tacet_noise_seed(noise, 1U);
  assert_near(tacet_noise_between(noise, 4.0F, 6.0F), out[0] + 5.0, 1e-6);
  tacet_noise_seed(noise, 2U);
  const float other = tacet_noise_between(noise, -1.0F, 1.0F);
  assert_true(fabsf(other - out[0]) > 1e-3F && fabsf(other - out[1]) > 1e-3F);
}

static void pan_keeps_the_power(void** state)
{
  (void)state;
  for (int i = -12; i <= 12; ++i) {
    const TacetPan pan = tacet_pan((float)i / 10.0F);
    assert_near(hypotf(pan.left, pan.right), 1.0, 1e-6);
    assert_int_equal(pan.right > pan.left, i > 0);
  }
  assert_near(tacet_pan(-1.0F).right, 0.0, 0.0);
  assert_near(tacet_db_to_gain(-20.0F), 0.1, 1e-7);
}

static void mixing_stays_within_its_frames(void** state)
{
  (void)state;
  for (uint32_t frames = 0U; frames < 20U; ++frames) {
    float* const out = constant(1.0F, 32U);
    tacet_mix(constant(2.0F, 32U), 3.0F, out + 1, frames);
    tacet_multiply(out + 1, constant(5.0F, 32U), frames);
    tacet_scale(out + 1, 2.0F, frames);
    for (uint32_t i = 0U; i < 32U; ++i) {
      assert_near(out[i], i >= 1U && i <= frames ? 70.0 : 1.0, 0.0);
    }
  }
}

static void soft_clip_is_clean_then_smooth_and_bounded(void** state)
{
  (void)state;
  float out[801];
  for (int i = 0; i <= 800; ++i) {
    out[i] = (float)(i - 400) / 100.0F;
  }
  out[0] = -INFINITY;
  tacet_soft_clip(out, 801U);
  assert_near(out[321], -0.79F, 0.0);
  assert_near(out[481], 0.81, 0.001);
  assert_near(steepest(out + 1, 800U), 0.01, 1e-6);
  assert_near(peak(out, 801U), 0.99, 1e-6);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      RIG_TEST(ramp_arrives_on_time_and_can_turn),
      RIG_TEST(envelope_passes_through_its_points),
      RIG_TEST(adsr_keeps_its_times),
      RIG_TEST(adsr_releases_from_where_it_is),
      RIG_TEST(adsr_takes_empty_and_bad_stages),
      RIG_TEST(noise_is_white_and_seeded),
      RIG_TEST(pan_keeps_the_power),
      RIG_TEST(mixing_stays_within_its_frames),
      RIG_TEST(soft_clip_is_clean_then_smooth_and_bounded),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
