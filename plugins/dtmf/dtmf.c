// A telephone keypad. Each note allocates a tone, and nothing ever frees one.

#include <tacet/lv2/plugin.h>

#include <math.h>

// The twelve keys of an octave are the keypad, row by row: 1 2 3 4 5 6 7 8 9 * 0 #.
static const double rows[] = {697, 770, 852, 941};
static const double columns[] = {1209, 1336, 1477};

typedef struct {
  TacetSound sound;
  double row, column; // Radians per frame
  double frame;
} Tone;

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  (void)kit;
  Tone* const tone = (Tone*)sound;
  for (uint32_t i = 0; i < block->frames; ++i) {
    const double frame = tone->frame++;
    block->out[0][i] = (float)(sin(tone->row * frame) + sin(tone->column * frame));
  }
  return true;
}

static const TacetSoundType tone_type = {
    .size = sizeof(Tone), .render = render, .fade_in = 0.002F};

static void dial(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    Tone* const tone = tacet_play(kit, &tone_type, (TacetPlay){.note = task->note});
    if (tone) {
      const int key = task->note->key % 12;
      tone->row = 2 * M_PI * rows[key / 3] / tacet_rate(kit);
      tone->column = 2 * M_PI * columns[key % 3] / tacet_rate(kit);
      tone->sound.gain = 0.1F * task->note->velocity;
    }
  }
  TACET_END(task);
}

static const TacetPlugin dtmf = {
    .uri = "urn:tacet:dtmf",
    .name = "Tacet DTMF",
    .comment = "Telephone tones. The keys from C to B dial 1 to 9, star, 0 and hash.",
    .project = "Tacet",
    .license = "https://spdx.org/licenses/ISC",
    .minor_version = 2,
    .outputs = 2,
    .flags = TACET_MIDI_IN,
    .voices = {.initial = 32, .most = 128},
    .task = dial,
};

TACET_EXPORT(dtmf)
