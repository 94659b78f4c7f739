// The tutorial's first step: a sine for as long as a key is down.

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

typedef struct {
  TacetSound sound;
  TacetOsc* osc;
} Voice;

static bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  const Voice* const voice = (Voice*)sound;
  if (block->tick) {
    tacet_osc_set_frequency(voice->osc, tacet_frequency(kit, sound->note));
  }
  tacet_osc_render(voice->osc, block->out[0], block->frames);
  return true;
}

static const TacetSoundType voice_type = {
    .size = sizeof(Voice), .render = render, .fade_in = 0.005F, .fade_out = 0.05F};

static void strike(TacetKit* kit, const TacetNote* note)
{
  TacetOsc* const osc = tacet_osc_new(tacet_heap(kit), tacet_rate(kit), TACET_SINE, 0);
  Voice* const voice =
      osc ? tacet_play(kit, &voice_type, (TacetPlay){.note = note}) : NULL;
  if (voice) {
    voice->osc = osc;
    voice->sound.gain = 0.2F * note->velocity;
  }
}

static void keyboard(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    strike(kit, task->note);
  }
  TACET_END(task);
}

static const TacetPlugin plugin = {
    .uri = "urn:example:beep",
    .name = "Beep",
    .outputs = 2,
    .flags = TACET_MIDI_IN | TACET_PITCHED,
    .task = keyboard,
};

TACET_EXPORT(plugin)
