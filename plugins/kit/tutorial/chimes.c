// The tutorial's third step: a task for each note, and a bus.

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

typedef struct {
  float pace;
  TacetNoise* dice;
  TacetBus* bus;
} Chimes;

typedef struct {
  TacetSound sound;
  TacetOsc* osc;
} Chime;

static bool render_chime(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  (void)kit;
  tacet_osc_render(((Chime*)sound)->osc, block->out[0], block->frames);
  return true;
}

static const TacetSoundType chime_type = {
    .size = sizeof(Chime), .render = render_chime, .fade_in = 0.003F, .fade_out = 0.4F};

static void ring(TacetKit* kit, const TacetNote* note, int harmonic)
{
  const Chimes* const chimes = tacet_instance(kit);
  const double hz = (double)tacet_frequency(kit, note) * harmonic;
  const TacetPlay how = {.note = note, .duration = 0.01, .to = chimes->bus};

  TacetOsc* const osc = tacet_osc_new(tacet_heap(kit), tacet_rate(kit), TACET_SINE, hz);
  Chime* const chime = osc ? tacet_play(kit, &chime_type, how) : NULL;
  if (chime) {
    chime->osc = osc;
    chime->sound.gain = 0.15F * note->velocity / (float)harmonic;
    chime->sound.pan = tacet_noise_between(chimes->dice, -1, 1);
  }
}

typedef struct {
  TacetTask task;
  int count;
} Breeze;

static void blow(TacetKit* kit, TacetTask* task)
{
  Breeze* const breeze = (Breeze*)task;
  const Chimes* const chimes = tacet_instance(kit);
  TACET_BEGIN(task);
  while (task->note->held) {
    ring(kit, task->note, 1 + breeze->count++ % 5);
    TACET_WAIT(kit, task, 1 / chimes->pace);
  }
  TACET_END(task);
}

static void keyboard(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    tacet_spawn(kit, blow, sizeof(Breeze));
  }
  TACET_END(task);
}

typedef struct {
  TacetSound sound;
  TacetDelay* combs[2];
} Echo;

static bool render_echo(TacetKit* kit, TacetSound* sound, const TacetBlock* block)
{
  (void)kit;
  for (int c = 0; c < 2; ++c) {
    tacet_delay_process(((Echo*)sound)->combs[c], block->in[c], block->out[c],
                        block->frames);
    tacet_scale(block->out[c], 0.4F, block->frames);
    tacet_mix(block->in[c], 1.0F, block->out[c], block->frames);
  }
  return true;
}

static const TacetSoundType echo_type = {
    .size = sizeof(Echo), .render = render_echo, .stereo = true};

static void start(TacetKit* kit, void* self)
{
  Chimes* const chimes = self;
  TacetHeap* const heap = tacet_heap(kit);
  chimes->dice = tacet_noise_new(heap, 1);
  chimes->bus = tacet_bus_new(kit);
  TacetDelay* const left =
      tacet_comb_new(heap, (uint32_t)(0.31 * tacet_rate(kit)), 0.4F);
  TacetDelay* const right =
      tacet_comb_new(heap, (uint32_t)(0.43 * tacet_rate(kit)), 0.4F);

  Echo* const echo = chimes->dice && chimes->bus && left && right
                         ? tacet_play(kit, &echo_type, (TacetPlay){.from = chimes->bus})
                         : NULL;
  if (echo) {
    echo->combs[0] = left;
    echo->combs[1] = right;
    tacet_spawn(kit, keyboard, sizeof(TacetTask));
  }
}

static const TacetControl controls[] = {
    TACET_CONTROL(Chimes, pace, "Pace", TACET_RANGE(1, 8, 100),
                  .flags = TACET_LOGARITHMIC, .unit = "chimes/s"),
};

static const TacetPlugin plugin = {
    .uri = "urn:example:chimes",
    .name = "Chimes",
    .outputs = 2,
    .flags = TACET_MIDI_IN | TACET_PITCHED,
    .voices = {.initial = 128, .most = 512},
    .controls = TACET_LIST(controls),
    .heap = {.ready_seconds = 1},
    .size = sizeof(Chimes),
    .start = start,
};

TACET_EXPORT(plugin)
