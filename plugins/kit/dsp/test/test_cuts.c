// No block's output depends on how a stretch of audio is cut into calls.

#include "rig.h"

#define FRAMES 100000U
#define CHANGE_AT 30011U

/// One of everything. Each signal below uses a few.
typedef struct {
  TacetOsc* oscs[4];
  TacetEnvelope* envelope;
  TacetAdsr* adsr;
  TacetNoise* noise;
  TacetDelay* comb;
  TacetFilter* filter;
  TacetPluck* pluck;
  TacetMaster* master;
} Rack;

typedef void (*Signal)(Rack* rack, float* out, uint32_t frames);

static Rack make_rack(double rate)
{
  static const TacetBreakpoint points[] = {{0, 0}, {0.013F, 1}, {0.4F, 0.2F}, {1, 1}};
  const float length = (float)(FRAMES / rate);
  const TacetAdsrShape shape = {length / 17, length / 7, 0.6F, length / 2};
  Rack rack = {
      .envelope = tacet_envelope_new(heap, rate, points, 4U, 0.9 * length, 900.0F),
      .adsr = tacet_adsr_new(heap, rate, shape),
      .noise = tacet_noise_new(heap, 3U),
      .comb = tacet_comb_new(heap, 61U, 0.9F),
      .filter = tacet_filter_new(heap, rate, TACET_LOWPASS, 30.0F, 16.0F),
      .pluck = tacet_pluck_new(heap, rate, (TacetPluckShape){330, 30, 0, 1, 0.1F, 1U}),
      .master = tacet_master_new(heap, rate),
  };
  for (TacetWave wave = TACET_SINE; wave <= TACET_SQUARE; ++wave) {
    rack.oscs[wave] = tacet_osc_new(heap, rate, wave, 31.7 + 700.1 * (int)wave);
  }
  tacet_master_set_reverb(rack.master, 0.5F, 3.0F, 0.5F);
  return rack;
}

static void change(Rack* rack)
{
  tacet_osc_set_frequency(rack->oscs[TACET_SAW], 55.0);
  tacet_adsr_release(rack->adsr);
  tacet_filter_set(rack->filter, 3000.0F, 16.0F);
  rack->pluck = tacet_pluck_retune(heap, rack->pluck, 123.0F);
  tacet_master_hush(rack->master);
  tacet_master_set_reverb(rack->master, 0.8F, 1.0F, 0.1F);
  tacet_master_set_volume(rack->master, -3.0F);
}

static void waves(Rack* rack, float* out, uint32_t frames)
{
  for (TacetWave wave = TACET_SINE; wave <= TACET_SQUARE; ++wave) {
    tacet_osc_add(rack->oscs[wave], out, 0.25F, frames);
  }
  tacet_adsr_apply(rack->adsr, out, frames);
}

static void modulation(Rack* rack, float* out, uint32_t frames)
{
  tacet_osc_render(rack->oscs[TACET_TRIANGLE], out, frames);
  tacet_envelope_apply(rack->envelope, out, frames);
  tacet_osc_render_fm(rack->oscs[TACET_SINE], out, out, frames);
}

static void combed_noise(Rack* rack, float* out, uint32_t frames)
{
  tacet_noise_render(rack->noise, out, frames);
  tacet_delay_process(rack->comb, out, out, frames);
}

static void string_in_a_room(Rack* rack, float* out, uint32_t frames)
{
  tacet_pluck_render(rack->pluck, out, frames);
  tacet_master_process(rack->master, out, out + FRAMES, frames);
}

static void resonance(Rack* rack, float* out, uint32_t frames)
{
  tacet_osc_add(rack->oscs[TACET_SINE], out, 0.1F, frames);
  tacet_osc_add(rack->oscs[TACET_SAW], out, 0.5F, frames);
  tacet_filter_process(rack->filter, out, out, frames);
}

/// Renders in calls of up to `longest` frames, some of them empty.
static float* render(Signal signal, double rate, float longest)
{
  Rack rack = make_rack(rate);
  TacetNoise* const knife = tacet_noise_new(heap, 7U);
  float* const out = constant(0.0F, 2U * FRAMES);
  for (uint32_t done = 0U; done < FRAMES;) {
    const uint32_t left = (done < CHANGE_AT ? CHANGE_AT : FRAMES) - done;
    const uint32_t cut = (uint32_t)tacet_noise_between(knife, 0.0F, longest);
    const uint32_t frames = cut < left ? cut : left;
    signal(&rack, out + done, frames);
    done += frames;
    if (frames && done == CHANGE_AT) {
      change(&rack);
    }
  }
  return out;
}

static void check(Signal signal)
{
  static const float longest[] = {5.0F, 300.0F};
  for (size_t r = 0U; r < COUNT(rates); r += COUNT(rates) - 1U) {
    const float* const whole = render(signal, rates[r], 1e9F);
    assert_true(rms(whole, FRAMES) > 0.05);
    for (size_t l = 0U; l < COUNT(longest); ++l) {
      float* const cut = render(signal, rates[r], longest[l]);
      tacet_mix(whole, -1.0F, cut, 2U * FRAMES);
      assert_near(peak(cut, 2U * FRAMES), 0.0, 0.0);
    }
  }
}

static void all_blocks_give_the_same_bits(void** state)
{
  (void)state;
  check(waves);
  check(modulation);
  check(combed_noise);
  check(string_in_a_room);
  check(resonance);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      RIG_TEST(all_blocks_give_the_same_bits),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
