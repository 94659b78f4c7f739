// The algorithms and the ranges of their random settings follow the thesis's appendix.

#include "voices.h"

#include <math.h>
#include <stddef.h>

#define NOTE_RELEASE 0.01F

static uint32_t frames_in(double seconds)
{
  return (uint32_t)(seconds * PIECE_RATE);
}

static TacetPan placed(float position, float gain)
{
  const TacetPan pan = tacet_pan(position);
  return (TacetPan){pan.left * gain, pan.right * gain};
}

static void render_note(Voice* voice, float* out, uint32_t frames)
{
  if (voice->left <= frames_in(NOTE_RELEASE) + PIECE_BLOCK) {
    tacet_adsr_release(voice->adsr);
  }
  tacet_osc_render(voice->oscs[0], out, frames);
  tacet_adsr_apply(voice->adsr, out, frames);
}

bool make_note(Voice* voice, TacetHeap* heap, int key, float velocity, double seconds)
{
  const double hz = 440.0 * exp2((key - 69) / 12.0);
  const TacetAdsrShape shape = {0.02F, 0.04F, 0.2F, NOTE_RELEASE};
  voice->render = render_note;
  voice->oscs[0] = tacet_osc_new(heap, PIECE_RATE, TACET_SQUARE, hz);
  voice->adsr = tacet_adsr_new(heap, PIECE_RATE, shape);
  voice->left = frames_in(seconds);
  voice->gains = placed((float)(key - 64) / 64.0F, velocity);
  voice->reverberant = true;
  return voice->oscs[0] && voice->adsr;
}

static void render_grain(Voice* voice, float* out, uint32_t frames)
{
  tacet_osc_render(voice->oscs[0], out, frames);
  tacet_envelope_apply(voice->envelopes[0], out, frames);
}

bool make_grain(Voice* voice, TacetHeap* heap, TacetNoise* chance)
{
  static const TacetBreakpoint window[] = {{0.0F, 0.0F}, {0.5F, 1.0F}, {1.0F, 0.0F}};
  const float hz = tacet_noise_between(chance, 50.0F, 2000.0F);
  const float seconds = tacet_noise_between(chance, 0.4F, 2.0F);
  voice->render = render_grain;
  voice->oscs[0] = tacet_osc_new(heap, PIECE_RATE, TACET_TRIANGLE, hz);
  voice->envelopes[0] = tacet_envelope_new(heap, PIECE_RATE, window, 3U, seconds, 1.0F);
  voice->left = frames_in(seconds);
  voice->gains = placed(tacet_noise_between(chance, -1.0F, 1.0F), 0.04F);
  return voice->oscs[0] && voice->envelopes[0];
}

static void render_insect(Voice* voice, float* out, uint32_t frames)
{
  float shake[PIECE_BLOCK];
  tacet_envelope_render(voice->envelopes[0], shake, frames);
  tacet_osc_render_fm(voice->oscs[0], shake, shake, frames);
  tacet_envelope_apply(voice->envelopes[1], shake, frames);
  tacet_osc_render_fm(voice->oscs[1], shake, out, frames);
  tacet_mix(out, voice->depth, shake, frames);
  tacet_osc_render_fm(voice->oscs[2], shake, out, frames);
  tacet_envelope_apply(voice->envelopes[2], out, frames);
}

bool make_insect(Voice* voice, TacetHeap* heap, TacetNoise* chance)
{
  static const TacetBreakpoint shapes[3][4] = {
      {{0.0F, 0.0F}, {0.4F, 1.0F}, {0.95F, 1.0F}, {1.0F, 0.5F}},
      {{0.0F, 1.0F}, {0.25F, 0.7F}, {0.75F, 0.78F}, {1.0F, 1.0F}},
      {{0.0F, 0.0F}, {0.25F, 1.0F}, {0.75F, 0.7F}, {1.0F, 0.0F}},
  };
  const float seconds = tacet_noise_between(chance, 0.4F, 1.6F);
  const float pitch = tacet_noise_between(chance, 600.0F, 8000.0F);
  const float wingbeat = tacet_noise_between(chance, 30.0F, 80.0F);
  const float skew = tacet_noise_between(chance, -30.0F, -2.0F);
  const float shake = tacet_noise_between(chance, 250.0F, 700.0F);
  const float level = tacet_noise_between(chance, 0.03F, 0.2F);
  const float hz[] = {wingbeat, pitch / 2.0F, pitch};
  const float scales[] = {skew, shake, level};

  voice->render = render_insect;
  voice->depth = pitch / 2.0F * tacet_noise_between(chance, 0.003F, 0.7F);
  voice->left = frames_in(seconds);
  voice->gains = placed(tacet_noise_between(chance, -1.0F, 1.0F), 0.3F);
  for (size_t i = 0U; i < 3U; ++i) {
    voice->oscs[i] = tacet_osc_new(heap, PIECE_RATE, TACET_SINE, hz[i]);
    voice->envelopes[i] =
        tacet_envelope_new(heap, PIECE_RATE, shapes[i], 4U, seconds, scales[i]);
    if (!voice->oscs[i] || !voice->envelopes[i]) {
      return false;
    }
  }
  return true;
}

static void render_string(Voice* voice, float* out, uint32_t frames)
{
  tacet_pluck_render(voice->string, out, frames);
}

bool make_string(Voice* voice, TacetHeap* heap, TacetNoise* chance)
{
  TacetPluckShape shape = {.brightness = 0.8F, .position = 0.2F};
  shape.hz = tacet_noise_between(chance, 50.0F, 400.0F);
  shape.decay = tacet_noise_between(chance, 0.1F, 1.2F);
  shape.damping = tacet_noise_between(chance, 0.2F, 0.5F);
  shape.seed = (uint32_t)tacet_noise_between(chance, 0.0F, 1.0e6F);
  const float level = tacet_noise_between(chance, 0.04F, 0.1F);

  voice->render = render_string;
  voice->string = tacet_pluck_new(heap, PIECE_RATE, shape);
  voice->left = frames_in(shape.decay);
  voice->gains = placed(tacet_noise_between(chance, -1.0F, 1.0F), level);
  return voice->string != NULL;
}

void free_voice(Manager* manager, Voice* voice)
{
  if (!MANAGER_FREES) {
    return;
  }

  void* const parts[] = {voice->oscs[0],      voice->oscs[1],      voice->oscs[2],
                         voice->envelopes[0], voice->envelopes[1], voice->envelopes[2],
                         voice->adsr,         voice->string,       voice};
  for (size_t i = 0U; i < sizeof(parts) / sizeof(parts[0]); ++i) {
    if (parts[i]) {
      manager_free(manager, parts[i]);
    }
  }
}
