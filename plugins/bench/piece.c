#include "piece.h"

#include "voices.h"

#include <tacet/lv2/dsp.h>

#include <stddef.h>
#include <string.h>

#define ALLPASSES 3U
#define COMBS 4U
#define LINES (ALLPASSES + COMBS + 1U)
#define SIXTEENTH 0.125

typedef struct {
  Voice* voices;
  TacetNoise* chance;
  TacetDelay* reverb[2][LINES];
  double next[PARTS]; ///< When each part plays next, in seconds.
} Stage;

/// When a part begins, how often it plays, and the range of its pauses.
static const struct {
  double start;
  double count;
  float shortest;
  float longest;
  bool (*make)(Voice* voice, TacetHeap* heap, TacetNoise* chance);
} score[PARTS] = {
    [NOTES] = {0.0, 432.0, SIXTEENTH, SIXTEENTH, NULL},
    [GRAINS] = {5.0, 500.0, 0.0F, 0.03F, make_grain},
    [INSECTS] = {20.0, 400.0, 0.01F, 0.03F, make_insect},
    [STRINGS] = {40.0, 2000.0, 0.0F, 0.01F, make_string},
};

// The song, in D Dorian: a bass note and a triad for each bar, and a tune in minims.
static const int chords[8][4] = {{38, 57, 62, 65}, {43, 59, 62, 67}, {41, 57, 60, 65},
                                 {36, 55, 60, 64}, {38, 57, 62, 65}, {45, 57, 60, 64},
                                 {43, 55, 59, 62}, {45, 57, 60, 64}};
static const int tune[16] = {81, 77, 79, 83, 84, 81, 79, 76,
                             77, 74, 76, 81, 79, 71, 72, 76};

static bool make_reverb(TacetDelay* lines[LINES], TacetHeap* heap, double seconds)
{
  static const uint32_t lengths[] = {1051U, 337U, 113U, 9601U, 10007U, 10799U, 11597U};
  static const float gains[] = {-0.7F, -0.7F, -0.7F, 0.742F, 0.733F, 0.715F, 0.697F};
  for (size_t i = 0U; i < LINES; ++i) {
    lines[i] = i < ALLPASSES ? tacet_allpass_new(heap, lengths[i], gains[i])
               : i < LINES - 1U
                   ? tacet_comb_new(heap, lengths[i], gains[i])
                   : tacet_delay_new(heap, (uint32_t)(seconds * PIECE_RATE));
    if (!lines[i]) {
      return false;
    }
  }
  return true;
}

static void add_with_reverb(TacetDelay* const lines[LINES], float* in, float* out)
{
  tacet_mix(in, 0.3F, out, PIECE_BLOCK);
  for (size_t i = 0U; i < ALLPASSES; ++i) {
    tacet_delay_process(lines[i], in, in, PIECE_BLOCK);
  }

  float sum[PIECE_BLOCK] = {0.0F};
  for (size_t i = ALLPASSES; i < ALLPASSES + COMBS; ++i) {
    float echoes[PIECE_BLOCK];
    tacet_delay_process(lines[i], in, echoes, PIECE_BLOCK);
    tacet_mix(echoes, 1.0F, sum, PIECE_BLOCK);
  }
  tacet_delay_process(lines[LINES - 1U], sum, sum, PIECE_BLOCK);
  tacet_mix(sum, 0.04F, out, PIECE_BLOCK);
}

void piece_begin(void* data)
{
  Performance* const show = data;
  Stage* const stage = manager_alloc(show->manager, sizeof(Stage));
  show->root = stage;
  if (!stage) {
    show->failed = true;
    return;
  }

  stage->chance = tacet_noise_new(show->heap, 500U);
  show->failed = !stage->chance || !make_reverb(stage->reverb[0], show->heap, 0.03) ||
                 !make_reverb(stage->reverb[1], show->heap, 0.31);
  for (size_t part = 0U; part < PARTS; ++part) {
    stage->next[part] = score[part].start * show->fraction;
  }
}

static Voice* add_voice(Performance* show, uint32_t delay)
{
  Stage* const stage = show->root;
  Voice* const voice = manager_alloc(show->manager, sizeof(Voice));
  if (voice) {
    voice->delay = delay;
    voice->next = stage->voices;
    stage->voices = voice;
  }
  return voice;
}

static bool play_note(Performance* show, uint32_t delay, int key, float velocity,
                      int sixteenths)
{
  Voice* const voice = add_voice(show, delay);
  return voice && make_note(voice, show->heap, key, velocity, sixteenths * SIXTEENTH);
}

static bool play_song(Performance* show, uint32_t delay, uint32_t step)
{
  const int* const chord = chords[step / 16U % 8U];
  return play_note(show, delay, chord[1U + step % 3U], 0.3F, 2) &&
         (step % 4U || play_note(show, delay, chord[0], 0.5F, 3)) &&
         (step % 8U || play_note(show, delay, tune[step / 8U % 16U], 0.5F, 7));
}

static bool play_due(Performance* show, Part part)
{
  Stage* const stage = show->root;
  while (show->played[part] < score[part].count * show->fraction) {
    const uint64_t frame = (uint64_t)(stage->next[part] * PIECE_RATE);
    if (frame >= show->now + PIECE_BLOCK) {
      break;
    }

    const uint32_t delay = (uint32_t)(frame - show->now);
    if (part == NOTES) {
      if (!play_song(show, delay, show->played[part])) {
        return false;
      }
    } else {
      Voice* const voice = add_voice(show, delay);
      if (!voice || !score[part].make(voice, show->heap, stage->chance)) {
        return false;
      }
    }
    ++show->played[part];
    stage->next[part] +=
        tacet_noise_between(stage->chance, score[part].shortest, score[part].longest);
  }
  return true;
}

static void mix_voice(Voice* voice, float out[2][PIECE_BLOCK])
{
  const uint32_t room = PIECE_BLOCK - voice->delay;
  const uint32_t frames = voice->left < room ? voice->left : room;
  float signal[PIECE_BLOCK];
  voice->render(voice, signal, frames);
  tacet_mix(signal, voice->gains.left, out[0] + voice->delay, frames);
  tacet_mix(signal, voice->gains.right, out[1] + voice->delay, frames);
  voice->delay = 0U;
  voice->left -= frames;
}

void piece_block(void* data)
{
  Performance* const show = data;
  Stage* const stage = show->root;
  for (Part part = NOTES; part < PARTS; ++part) {
    if (!play_due(show, part)) {
      show->failed = true;
      return;
    }
  }

  float song[2][PIECE_BLOCK] = {{0.0F}};
  memset(show->out, 0, sizeof(show->out));
  for (Voice** link = &stage->voices; *link;) {
    Voice* const voice = *link;
    mix_voice(voice, voice->reverberant ? song : show->out);
    if (voice->left) {
      link = &voice->next;
    } else {
      *link = voice->next;
      free_voice(show->manager, voice);
    }
  }

  add_with_reverb(stage->reverb[0], song[0], show->out[0]);
  add_with_reverb(stage->reverb[1], song[1], show->out[1]);
  show->now += PIECE_BLOCK;
}

void piece_end(void* data)
{
  Performance* const show = data;
  Stage* const stage = show->root;
  show->root = NULL;
  while (stage && stage->voices) {
    Voice* const voice = stage->voices;
    stage->voices = voice->next;
    free_voice(show->manager, voice);
  }
  for (size_t i = 0U; stage && i < LINES; ++i) {
    manager_free(show->manager, stage->reverb[0][i]);
    manager_free(show->manager, stage->reverb[1][i]);
  }
  manager_free(show->manager, stage ? stage->chance : NULL);
  manager_free(show->manager, stage);
}
