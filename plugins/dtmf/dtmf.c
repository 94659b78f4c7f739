// A telephone keypad. Each note allocates a tone, and nothing ever frees one.

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

// The twelve keys of an octave are the keypad, row by row: 1 2 3 4 5 6 7 8 9 * 0 #.
static const double rows[] = {697, 770, 852, 941};
static const double columns[] = {1209, 1336, 1477};

typedef struct {
  TacetSound sound;
  TacetOsc* row;
  TacetOsc* column;
} Tone;

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  (void)kit;
  const Tone* const tone = (Tone*)sound;
  tacet_osc_render(tone->row, block->out[0], block->frames);
  tacet_osc_add(tone->column, block->out[0], 1.0F, block->frames);
  return true; // The kit fades it out when its note ends
}

static const TacetSoundType tone_type = {
    .size = sizeof(Tone), .render = render, .fade_in = 0.002F};

static void play_tone(TacetKit* kit, const TacetNote* note)
{
  TacetHeap* const heap = tacet_heap(kit);
  const double rate = tacet_rate(kit);
  TacetOsc* const row = tacet_osc_new(heap, rate, TACET_SINE, rows[note->key % 12 / 3]);
  TacetOsc* const column =
      tacet_osc_new(heap, rate, TACET_SINE, columns[note->key % 3]);
  Tone* const tone =
      row && column ? tacet_play(kit, &tone_type, (TacetPlay){.note = note}) : NULL;
  if (tone) { // If the heap is full, there is nothing to clean up
    tone->row = row;
    tone->column = column;
    tone->sound.gain = 0.1F * note->velocity;
  }
}

static void dial(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    play_tone(kit, task->note);
  }
  TACET_END(task);
}

static const TacetPlugin dtmf = {
    .uri = "urn:tacet:dtmf",
    .name = "Tacet DTMF",
    .comment = "Telephone tones. The keys from C to B dial 1 to 9, star, 0 and hash.",
    .project = "Tacet",
    .license = "https://spdx.org/licenses/ISC",
    .minor_version = 4,
    .outputs = 2,
    .flags = TACET_MIDI_IN | TACET_WINDOW,
    .voices = {.initial = 32, .most = 128},
    .task = dial,
};

TACET_EXPORT(dtmf)
