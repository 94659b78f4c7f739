// A stereo looper. Every layer is a version of one chunked array, and none is freed:
// history that is forgotten is simply no longer reachable.

#include "cue.h"
#include "deck.h"
#include "picture.h"
#include "saved.h"

#include <tacet/lv2/plugin.h>
#include <tacet/lv2/time.h>

#include <assert.h>
#include <stdatomic.h>

static_assert(TACET_TICK <= MAX_FRAMES, "The deck takes a whole block");

typedef struct {
  float record, overdub, undo, redo, clear, play;
  TacetSmooth loop_level, input_level;
  float midi_channel, first_note, first_cc, latching;
  float status, length, position, undo_steps, redo_steps, max_length;
  float sync, forget, waiting;

  const TacetRef* loop; ///< What the host has restored, until it is `adopted`.
  const Loop* kept;     ///< What the host would save now.
  bool keep_failed;
  bool down[BUTTONS]; ///< The ports as they were last seen.
  bool running;       ///< Whether audio has run since the last start or restore.
  bool has_run;       ///< Whether audio has ever run.
  atomic_bool from_project;
  bool watches_bars;  ///< False only if memory was full at the start.
  uint64_t after_bar; ///< The frame after the latest bar line, or 0.
  Cue cue;
  Deck deck;
} Looper;

/// Stands in for a restored value that has gone to the deck. The value can then be
/// collected with its history, and a restore of nothing shows as a change.
static const char adopted_mark;
static const TacetRef* const adopted = (const void*)&adopted_mark;

static void command(Looper* self, Button button, Action action)
{
  if (self->sync > 0.0F) {
    cue_command(&self->cue, &self->deck, button, action);
  } else {
    cue_release(&self->cue, &self->deck);
    deck_command(&self->deck, button, action);
  }
}

static bool is_down(const Looper* self, Button button)
{
  const float ports[BUTTONS] = {self->record, self->overdub, self->undo,
                                self->redo,   self->clear,   self->play};
  return ports[button] > 0.0F;
}

/// Only a change counts as a press, and only once audio has run since the last start or
/// restore. So the positions in a reopened project press nothing, whenever in its
/// set-up the host applies them.
static void follow_ports(Looper* self)
{
  // Overdub goes first, so that changing over from Record leaves no gap.
  static const Button order[BUTTONS] = {OVERDUB, RECORD, UNDO, REDO, CLEAR, PLAY};
  for (size_t i = 0U; i < BUTTONS; ++i) {
    const Button button = order[i];
    const bool down = is_down(self, button);
    if (down != self->down[button] && (self->running || button == PLAY)) {
      command(self, button, down ? SWITCH_ON : SWITCH_OFF);
    }
    self->down[button] = down;
  }
}

/// Record may be on from the very first frame, as in a render.
static void follow_first_position(TacetKit* kit, Looper* self)
{
  // Relaxed, since the flag guards no other data
  if (!atomic_load_explicit(&self->from_project, memory_order_relaxed)) {
    if (self->down[RECORD]) {
      command(self, RECORD, SWITCH_ON);
    }
  } else if (self->down[RECORD] || self->down[OVERDUB]) {
    tacet_log(kit, TACET_LOG_WARNING,
              "Record or Overdub was on as the project opened, and is ignored to keep "
              "the saved loop. Turn it off and on to record; in a render, turn it on "
              "just after time 0.");
  }
}

/// Follows each restore, even of an empty or damaged loop.
static void work(TacetJob* job)
{
  Looper* const self = tacet_instance(tacet_job_kit(job));
  atomic_store_explicit(&self->from_project, true, memory_order_relaxed);
}

static void follow_midi(Looper* self, TacetMidi midi)
{
  int button = -1;
  if (midi.command == LV2_MIDI_MSG_NOTE_ON) {
    button = midi.number - (int)self->first_note;
  } else if (midi.command == LV2_MIDI_MSG_CONTROLLER &&
             (midi.value >= 64U || self->latching > 0.0F)) {
    button = midi.number - (int)self->first_cc;
  }

  const int channel = (int)self->midi_channel;
  if (button >= 0 && button < BUTTONS && (!channel || channel == midi.channel + 1)) {
    command(self, (Button)button, PRESS);
  }
}

/// Gives the deck the restored loop, whose frames stay in the heap where they are.
static void adopt(TacetKit* kit, Looper* self)
{
  TacetHeap* const heap = tacet_heap(kit);
  const Loop* const restored = tacet_ref_data(self->loop);
  Loop* loop = NULL;
  if (restored && restored->length) {
    if (!(loop = TACET_NEW(heap, Loop))) {
      return;
    }
    loop->length = restored->length;
    TACET_STORE(heap, loop->frames, restored->frames);
    TACET_STORE(heap, loop->source, self->loop);
  }

  self->loop = adopted;
  self->cue.waiting = false;
  self->kept = loop; // The kit keeps what it has restored
  deck_load(&self->deck, loop, self->play > 0.0F);
  self->running = false;
}

/// Offers `loop`, or null, to save(). If that fails, the next block tries again.
static void keep(TacetKit* kit, Looper* self, const Loop* loop)
{
  TacetShared* value = NULL;
  const bool failed = loop && tacet_share(tacet_heap(kit), loop, LOOP_TYPE, &value);
  if (!failed) {
    tacet_keep(kit, &self->loop, value);
    tacet_shared_release(value);
    self->kept = loop;
  } else if (!self->keep_failed) {
    tacet_log(kit, TACET_LOG_WARNING,
              "The latest loop cannot be saved yet: too many values are shared.");
  }
  self->keep_failed = failed;
}

/// Passes on what the deck has finished, and what it could not do.
static void report(TacetKit* kit, Looper* self)
{
  const Loop* const loop = history_loop(&self->deck.history);
  if (loop != self->kept && !self->deck.loading) {
    keep(kit, self, loop);
  }

  if (self->deck.complaint) {
    tacet_log(kit, TACET_LOG_WARNING, self->deck.complaint);
    self->deck.complaint = NULL;
  }
}

static void show(TacetKit* kit, Looper* self)
{
  const Deck* const deck = &self->deck;
  const Loop* const heard = deck->heard.loop;
  const Loop* const loop = heard ? heard : history_loop(&deck->history);
  const size_t length = deck->recording ? deck->take.travelled
                        : loop          ? loop->length
                                        : 0U;

  self->status = (float)deck_status(deck);
  self->length = (float)((double)length / tacet_rate(kit));
  self->position = heard ? 100.0F * (float)deck->heard.position / (float)length : 0.0F;
  self->waiting = self->cue.waiting;
  self->undo_steps = (float)deck->history.undos;
  self->redo_steps = (float)deck->history.redos;
  self->max_length = (float)((double)deck->max_length / tacet_rate(kit));
}

static bool init(TacetKit* kit, void* instance)
{
  Looper* const self = instance;
  self->loop = adopted;
  if (!deck_init(&self->deck, tacet_heap(kit), tacet_rate(kit))) {
    tacet_log(kit, TACET_LOG_ERROR,
              "The heap is too small for a loop. Leave its sizes and ceiling unset.");
    return false;
  }
  return true;
}

static void watch_bars(TacetKit* kit, TacetTask* task)
{
  Looper* const self = tacet_instance(kit);
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_BAR(kit, task, 1U);
    self->after_bar = tacet_now(kit) + 1U;
  }
  TACET_END(task);
}

/// A stopped host has no bars: a start waits for it to roll, but a close does not.
static void follow_bars(TacetKit* kit, Looper* self)
{
  if (self->after_bar == tacet_now(kit) + 1U || self->sync == 0.0F ||
      !self->watches_bars || (self->deck.recording && !tacet_time(kit).rolling)) {
    cue_release(&self->cue, &self->deck);
  }
}

static void start(TacetKit* kit, void* instance)
{
  Looper* const self = instance;
  if (self->loop != adopted) {
    adopt(kit, self);
  }
  deck_rewind(&self->deck, self->play > 0.0F);
  self->cue.waiting = false;
  self->after_bar = 0U;
  self->watches_bars = tacet_spawn(kit, watch_bars, sizeof(TacetTask));
  self->running = false;
}

static void changed(TacetKit* kit, void* instance)
{
  Looper* const self = instance;
  if (self->loop != adopted) {
    adopt(kit, self);
  }
  follow_ports(self);
  if (self->forget > 0.0F && tacet_changed(kit, &self->forget) && self->running) {
    history_forget(&self->deck.history, tacet_heap(kit));
  }
  report(kit, self);
  show(kit, self);
}

static void listen_to_midi(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_MIDI(kit, task, TACET_ANY, TACET_ANY, TACET_ANY);
    follow_midi(tacet_instance(kit), task->midi);
  }
  TACET_END(task);
}

static float gain_at(TacetSmooth percent, uint32_t frame)
{
  return (percent.value + (float)frame * percent.step) / 100.0F;
}

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Looper* const self = instance;
  Frame in[MAX_FRAMES];
  Frame loop[MAX_FRAMES];
  for (uint32_t i = 0U; i < block->frames; ++i) {
    in[i] = (Frame){block->in[0][i], block->in[1][i]};
    loop[i] = (Frame){0.0F, 0.0F};
  }

  if (!self->has_run) {
    follow_first_position(kit, self);
  }
  if (self->cue.waiting) {
    follow_bars(kit, self);
  }
  deck_process(&self->deck, in, loop, block->frames);
  self->running = self->has_run = true;

  for (uint32_t i = 0U; i < block->frames; ++i) {
    const float dry = gain_at(self->input_level, i);
    const float wet = gain_at(self->loop_level, i);
    block->out[0][i] = dry * in[i].left + wet * loop[i].left;
    block->out[1][i] = dry * in[i].right + wet * loop[i].right;
  }
  report(kit, self);
  show(kit, self);
}

static void draw(TacetKit* kit, void* instance, TacetPicture* picture)
{
  draw_deck(&((const Looper*)instance)->deck, tacet_rate(kit), picture);
}

static const TacetControl controls[] = {
    TACET_CONTROL(Looper, record, "Record", .flags = TACET_TOGGLE, .group = "Transport",
                  .comment = "On starts a new loop. Off closes it and plays it."),
    TACET_CONTROL(Looper, overdub, "Overdub", .flags = TACET_TOGGLE,
                  .group = "Transport",
                  .comment = "Adds the input to the loop, as one layer."),
    TACET_CONTROL(Looper, undo, "Undo", .flags = TACET_TRIGGER, .group = "Transport",
                  .comment = "Takes back the last layer, recording or clearing."),
    TACET_CONTROL(Looper, redo, "Redo", .flags = TACET_TRIGGER, .group = "Transport",
                  .comment = "Brings back what was undone."),
    TACET_CONTROL(Looper, clear, "Clear", .flags = TACET_TRIGGER, .group = "Transport",
                  .comment = "Empties the looper. Undo brings the loop back."),
    TACET_CONTROL(Looper, play, "Play", TACET_RANGE(0, 1, 1), .flags = TACET_TOGGLE,
                  .group = "Transport",
                  .comment = "Off stops the loop. On plays it from its start."),

    TACET_SMOOTH(Looper, loop_level, "Loop level", TACET_RANGE(0, 100, 200),
                 .unit = LV2_UNITS__pc, .group = "Mix"),
    TACET_SMOOTH(Looper, input_level, "Input level", TACET_RANGE(0, 100, 200),
                 .unit = LV2_UNITS__pc, .group = "Mix",
                 .comment = "How much input is heard. It is always recorded in full."),

    TACET_CONTROL(Looper, midi_channel, "MIDI channel", TACET_RANGE(0, 0, 16),
                  .flags = TACET_INTEGER, .group = "MIDI",
                  .points = TACET_POINTS({"All", 0})),
    TACET_CONTROL(Looper, first_note, "First note", TACET_RANGE(0, 0, 122),
                  .flags = TACET_INTEGER, .unit = LV2_UNITS__midiNote, .group = "MIDI",
                  .comment = "Six notes from here are Record, Overdub, Undo, Redo, "
                             "Clear and Play."),
    TACET_CONTROL(Looper, first_cc, "First controller", TACET_RANGE(0, 102, 114),
                  .flags = TACET_INTEGER, .group = "MIDI",
                  .comment = "Six controllers from here are Record, Overdub, Undo, "
                             "Redo, Clear and Play."),
    TACET_CONTROL(
        Looper, latching, "Latching pedals", .flags = TACET_TOGGLE, .group = "MIDI",
        .comment = "For pedals that send 127 on one press and 0 on the next."),

    TACET_METER(Looper, status, "Status", TACET_RANGE(EMPTY, EMPTY, STOPPED),
                .group = "Loop", .flags = TACET_CHOICE,
                .points = TACET_POINTS(
                    {"Empty", EMPTY}, {"Recording", RECORDING}, {"Playing", PLAYING},
                    {"Overdubbing", OVERDUBBING}, {"Stopped", STOPPED})),
    TACET_METER(Looper, length, "Length", TACET_RANGE(0, 0, 70), .group = "Loop",
                .unit = LV2_UNITS__s),
    TACET_METER(Looper, position, "Position", TACET_RANGE(0, 0, 100), .group = "Loop",
                .unit = LV2_UNITS__pc),
    TACET_METER(Looper, undo_steps, "Undo steps", TACET_RANGE(0, 0, 100),
                .group = "Loop", .flags = TACET_INTEGER),
    TACET_METER(Looper, redo_steps, "Redo steps", TACET_RANGE(0, 0, 100),
                .group = "Loop", .flags = TACET_INTEGER),
    TACET_METER(Looper, max_length, "Longest loop", TACET_RANGE(0, 0, 70),
                .group = "Loop", .unit = LV2_UNITS__s,
                .comment = "A recording closes by itself at this length."),

    TACET_NEW_PORTS(""),
    TACET_CONTROL(Looper, sync, "On the bar", .flags = TACET_TOGGLE,
                  .group = "Transport",
                  .comment = "A recording starts and closes on the host's next bar."),
    TACET_CONTROL(Looper, forget, "Forget history", .flags = TACET_TRIGGER,
                  .group = "Transport",
                  .comment = "Gives back the memory of undo and redo. The loop stays."),
    TACET_METER(Looper, waiting, "Waiting for the bar", .flags = TACET_TOGGLE,
                .group = "Loop"),
    TACET_NEW_PORTS(""),
};

static const TacetProperty properties[] = {
    TACET_PROPERTY(Looper, loop, "Loop", .save = save_loop, .restore = restore_loop,
                   .saved_as = "wav"),
};

static const TacetPreset presets[] = {
    {"On a send", TACET_POINTS({"input_level", 0})},
    {"Lowest piano keys", TACET_POINTS({"first_note", 21})},
    {"Latching pedals", TACET_POINTS({"latching", 1})},
};

static const TacetPlugin looper = {
    .uri = "urn:tacet:looper",
    .name = "Tacet Looper",
    .comment =
        "A stereo looper with overdubs, as much undo as memory holds, and a loop "
        "that is saved with the project.",
    .category = LV2_CORE__DelayPlugin,
    .project = "Tacet",
    .license = "https://spdx.org/licenses/ISC",
    .minor_version = 4,
    .state_version = 2,
    .inputs = 2,
    .outputs = 2,
    .flags = TACET_MIDI_IN | TACET_WINDOW,
    .controls = TACET_LIST(controls),
    .properties = TACET_LIST(properties),
    .presets = TACET_LIST(presets),
    .heap = {.kind = TACET_IN_PLACE_HEAP},
    .size = sizeof(Looper),
    .init = init,
    .start = start,
    .changed = changed,
    .task = listen_to_midi,
    .process = process,
    .draw = draw,
    .work = work,
};

TACET_EXPORT(looper)
