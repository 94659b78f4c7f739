// A look-ahead limiter with a side chain. It shows latency, a parameter that changes on
// an exact frame, and a `changed` that allocates only when it has to.

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.h>

#include <math.h>

#define LONGEST_MS 20.0F

typedef struct {
  float left, right, gain;
} Frame;

// The frames between input and output. The gain that is applied is their mean, so it
// has come down smoothly by the time that a peak leaves.
typedef struct {
  uint32_t length, position;
  float lowest[2]; // The least gain needed in this pass through `frames`, and the last
  float gain;
  double sum;
  Frame frames[];
} Window;

typedef struct {
  float ceiling, look_ahead, release, keyed, reduction, latency;
  TacetSignal key;

  Window* window;
  float level, recovery;
} Limiter;

static const TacetControl controls[] = {
    TACET_NEW_PORTS("events notify"),
    TACET_CONTROL(Limiter, ceiling, "Ceiling", TACET_RANGE(-40, -1, 0),
                  .unit = LV2_UNITS__db, .flags = TACET_PARAMETER),
    TACET_CONTROL(Limiter, look_ahead, "Look-ahead", TACET_RANGE(1, 5, LONGEST_MS),
                  .unit = LV2_UNITS__ms),
    TACET_CONTROL(Limiter, release, "Release", TACET_RANGE(1, 50, 1000),
                  .unit = LV2_UNITS__ms, .flags = TACET_LOGARITHMIC),
    TACET_CONTROL(Limiter, keyed, "Follow side chain", .flags = TACET_TOGGLE),
    TACET_SIDE_CHAIN(Limiter, key, "Side chain"),
    TACET_METER(Limiter, reduction, "Reduction", TACET_RANGE(0, 0, 60),
                .unit = LV2_UNITS__db),
    TACET_LATENCY(Limiter, latency, LONGEST_MS / 1000),
};

static const TacetPreset presets[] = {
    {"Ducker", TACET_POINTS({"keyed", 1}, {"ceiling", -30}, {"release", 300})},
};

static Window* new_window(TacetKit* kit, uint32_t length)
{
  Window* const window =
      tacet_alloc_atomic(tacet_heap(kit), sizeof(Window) + length * sizeof(Frame));
  if (window) {
    *window = (Window){.length = length, .lowest = {1, 1}, .gain = 1, .sum = length};
    for (uint32_t i = 0; i < length; ++i) {
      window->frames[i].gain = 1;
    }
  }
  return window;
}

static void changed(TacetKit* kit, void* instance)
{
  Limiter* const self = instance;
  const float frames_per_ms = (float)tacet_rate(kit) / 1000;
  self->level = tacet_db_to_gain(self->ceiling);
  self->recovery = 1 - expf(-1 / (self->release * frames_per_ms));

  // A new window starts silent, so the other controls must not make one
  if (!self->window || tacet_changed(kit, &self->look_ahead)) {
    self->latency = floorf(self->look_ahead * frames_per_ms);
    self->window = new_window(kit, (uint32_t)self->latency + 1U);
  }
}

// Takes in a frame with the gain that it needs, and returns the oldest with its own.
static Frame pass(Window* window, Frame frame, float recovery)
{
  window->lowest[0] = fminf(window->lowest[0], frame.gain);
  window->gain = fminf(fminf(window->lowest[0], window->lowest[1]),
                       window->gain + (1 - window->gain) * recovery);
  frame.gain = window->gain;
  window->sum += (double)frame.gain - (double)window->frames[window->position].gain;
  window->frames[window->position] = frame;

  if (++window->position == window->length) {
    window->position = 0;
    window->lowest[1] = window->lowest[0];
    window->lowest[0] = 1;
  }
  frame = window->frames[window->position];
  frame.gain = (float)(window->sum / window->length);
  return frame;
}

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Limiter* const self = instance;
  const float* const key = tacet_signal(kit, &self->key);
  Frame frame = {.gain = 1};
  for (uint32_t i = 0; self->window && i < block->frames; ++i) {
    const float left = block->in[0][i];
    const float right = block->in[1][i];
    const float peak =
        self->keyed > 0 ? fabsf(key[i]) : fmaxf(fabsf(left), fabsf(right));
    const float gain = self->level / fmaxf(peak, self->level);
    frame = pass(self->window, (Frame){left, right, gain}, self->recovery);
    block->out[0][i] = frame.left * frame.gain;
    block->out[1][i] = frame.right * frame.gain;
  }
  self->reduction = -20 * log10f(fminf(fmaxf(frame.gain, 0.001F), 1));
}

static const TacetPlugin plugin = {
    .uri = "urn:example:limiter",
    .name = "Limiter",
    .category = LV2_CORE__LimiterPlugin,
    .inputs = 2,
    .outputs = 2,
    .flags = TACET_HIDDEN_METERS | TACET_WINDOW,
    .controls = TACET_LIST(controls),
    .presets = TACET_LIST(presets),
    .size = sizeof(Limiter),
    .changed = changed,
    .process = process,
};

TACET_EXPORT(plugin)
