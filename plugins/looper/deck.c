#include "deck.h"

#include <tacet/tacet.h>

#define FADE_SECONDS 0.01
#define PROMISED_SECONDS 600.0

#define ADVICE                                                                         \
  " For more, raise TACET_LOOPER_CEILING, or the heap sizes if you set any."

static const char* const heap_is_full = "Audio was lost because memory is full." ADVICE;

static const char* const loop_is_full =
    "The loop reached its greatest length and was closed." ADVICE;

static const char* const loop_is_too_long = "This loop is too long to overdub." ADVICE;

static const Head idle = {NULL, 0U, 0U, STEADY};

static size_t least(size_t a, size_t b)
{
  return a < b ? a : b;
}

static Loop* new_loop(Deck* deck, TacetArray* frames, size_t length,
                      const TacetRef* source)
{
  Loop* const loop = frames ? TACET_NEW(deck->heap, Loop) : NULL;
  if (!loop) {
    deck->complaint = heap_is_full;
    return NULL;
  }
  loop->length = length;
  TACET_STORE(deck->heap, loop->frames, frames);
  TACET_STORE(deck->heap, loop->source, source);
  return loop;
}

static Loop* copy_loop(Deck* deck, const Loop* loop)
{
  return new_loop(deck, tacet_array_copy(deck->heap, loop->frames), loop->length,
                  loop->source);
}

static void fade(Deck* deck, Head* head, Fade direction)
{
  if (head->loop) {
    head->fade = direction;
    deck->fade_left = deck->fade_length;
  }
}

/// Crossfades to `loop`, or to silence. A loop of the same length keeps the beat.
static void hear(Deck* deck, const Loop* loop)
{
  const Head old = deck->heard;
  const bool in_step = loop && old.loop && loop->length == old.loop->length;
  deck->leaving = old;
  deck->heard = (Head){.loop = loop, .position = in_step ? old.position : 0U};
  fade(deck, &deck->leaving, FADING_OUT);
  fade(deck, &deck->heard, FADING_IN);
}

static void hear_current(Deck* deck)
{
  hear(deck, deck->playing ? history_loop(&deck->history) : NULL);
}

static void begin_recording(Deck* deck)
{
  TacetArray* const frames =
      tacet_array_new_sparse(deck->heap, deck->max_length, sizeof(Frame));
  deck->recording = new_loop(deck, frames, deck->max_length, NULL);
  if (deck->recording) {
    deck->playing = true;
    deck->take = (Head){.loop = deck->recording};
    fade(deck, &deck->take, FADING_IN);
    hear(deck, NULL);
  }
}

/// Lets the take fade out. A recording does so over its own fade-in, which makes the
/// seam a crossfade. It is left unheard if it is about to be undone or stopped.
static void end_take(Deck* deck, bool audible)
{
  deck->ending = deck->take;
  deck->take = idle;
  fade(deck, &deck->ending, FADING_OUT);
  if (deck->recording) {
    deck->recording->length = deck->ending.travelled;
    deck->ending.position = 0U;
    deck->heard = (Head){.loop = audible ? deck->recording : NULL};
    deck->recording = NULL;
  }
}

/// Closes the recording and goes straight on. The new layer starts as a copy without
/// the recording's fade-out, so it takes the input at full level.
static void overdub_recording(Deck* deck)
{
  end_take(deck, true);
  const Loop* const layer = copy_loop(deck, deck->ending.loop);
  if (layer) {
    deck->heard.loop = layer;
    deck->take = (Head){.loop = layer};
  }
}

static void begin_overdub(Deck* deck)
{
  const Loop* const loop = history_loop(&deck->history);
  if (loop && loop->length > deck->max_length) {
    deck->complaint = loop_is_too_long;
    return;
  }

  const Loop* const layer = loop ? copy_loop(deck, loop) : NULL;
  if (layer) {
    if (deck->heard.loop) {
      deck->heard.loop = layer;
    } else {
      hear(deck, layer);
    }
    deck->playing = true;
    deck->take = (Head){.loop = layer, .position = deck->heard.position};
    fade(deck, &deck->take, FADING_IN);
  }
}

static void clear(Deck* deck)
{
  if (history_loop(&deck->history)) {
    if (history_add(&deck->history, deck->heap, NULL, 0U)) {
      hear_current(deck);
    } else {
      deck->complaint = heap_is_full;
    }
  }
}

static bool is_on(const Deck* deck, Button button)
{
  const Status status = deck_status(deck);
  return (button == RECORD && status == RECORDING) ||
         (button == OVERDUB && status == OVERDUBBING) ||
         (button == PLAY && status != RECORDING && deck->playing);
}

/// Turns a button on or off when no take is open.
static void switch_between_takes(Deck* deck, Button button, bool on)
{
  if (button == RECORD) {
    begin_recording(deck);
  } else if (button == OVERDUB) {
    begin_overdub(deck);
  } else if (button == CLEAR) {
    clear(deck);
  } else if (button == PLAY) {
    deck->playing = on;
    hear_current(deck);
  } else if (button == UNDO ? history_undo(&deck->history)
                            : history_redo(&deck->history)) {
    hear_current(deck);
  }
}

/// Returns false if the command had to end a take first, and is still to be done.
static bool execute(Deck* deck, Command command)
{
  const Button button = command.button;
  const bool was_on = is_on(deck, button);
  const bool on = command.action == PRESS ? !was_on : command.action == SWITCH_ON;
  if (deck->recording && button == PLAY) {
    end_take(deck, on);
    deck->playing = on;
  } else if (on == was_on || (deck->take.loop && button == REDO)) {
    return true;
  } else if (!deck->take.loop) {
    switch_between_takes(deck, button, on);
  } else if (!on && button != PLAY) {
    end_take(deck, true);
  } else if (button == OVERDUB) {
    overdub_recording(deck);
  } else {
    end_take(deck, false);
    return false;
  }
  return true;
}

static void load(Deck* deck)
{
  if (history_reset(&deck->history, deck->heap, deck->incoming)) {
    deck->take = idle;
    deck->recording = NULL;
    hear_current(deck);
    deck->heard.position = 0U;
  } else {
    deck->complaint = heap_is_full;
  }
  deck->incoming = NULL;
  deck->loading = false;
}

/// Does all that is waiting, until something starts a fade.
static void catch_up(Deck* deck)
{
  while (!deck->fade_left) {
    if (deck->loading) {
      load(deck);
    } else if (deck->recording && deck->take.travelled == deck->max_length) {
      deck->complaint = loop_is_full;
      end_take(deck, true);
    } else if (!deck->command_count) {
      break;
    } else if (execute(deck, deck->commands[deck->first_command])) {
      deck->first_command = (deck->first_command + 1U) % MAX_COMMANDS;
      --deck->command_count;
    }
  }
}

/// Returns how many of its loop's frames a writing head will have changed after `more`.
static size_t changed_by(const Head* head, size_t more)
{
  return least(head->travelled + more, head->loop->length);
}

static void end_fade(Deck* deck)
{
  const Head ending = deck->ending;
  deck->ending = idle;
  deck->leaving = idle;
  deck->heard.fade = STEADY;
  deck->take.fade = STEADY;
  if (!ending.loop) {
    return;
  }

  // Unlike the take's own array, a copy is not changed by being copied again.
  const Loop* const loop = copy_loop(deck, ending.loop);
  if (!loop ||
      !history_add(&deck->history, deck->heap, loop, changed_by(&ending, 0U))) {
    deck->complaint = heap_is_full;
    deck->take = idle;
    hear_current(deck);
  } else if (deck->heard.loop == ending.loop) {
    deck->heard.loop = loop;
  }
}

/// Moves all heads, within one fade or none.
static void roll(Deck* deck, const Frame* in, Frame* out, uint32_t count)
{
  float rise[MAX_FRAMES] = {0.0F};
  if (deck->fade_left) {
    fade_gains(rise, deck->fade_length - deck->fade_left, deck->fade_length, count);
  }

  // Playing comes first, so that the input is not heard twice.
  head_play(&deck->heard, rise, out, count);
  head_play(&deck->leaving, rise, out, count);

  const Head* const writer = deck->ending.loop ? &deck->ending : &deck->take;
  if (writer->loop) {
    history_make_room(&deck->history, deck->heap, changed_by(writer, count));
    const bool ended = head_write(&deck->ending, deck->heap, rise, in, count);
    if (!head_write(&deck->take, deck->heap, rise, in, count) || !ended) {
      deck->complaint = heap_is_full;
    }
  }
}

bool deck_init(Deck* deck, TacetHeap* heap, double rate)
{
  // No loop is shorter than a fade, so none is played and written twice in one roll.
  const uint32_t fade_length = (uint32_t)(rate * FADE_SECONDS);
  *deck = (Deck){.heap = heap,
                 .fade_length = fade_length > MAX_FRAMES ? fade_length : MAX_FRAMES};
  if (history_init(&deck->history, heap, (size_t)(rate * PROMISED_SECONDS))) {
    deck->max_length = history_max_length(&deck->history);
  }
  return deck->max_length >= deck->fade_length;
}

void deck_command(Deck* deck, Button button, Action action)
{
  if (deck->command_count == MAX_COMMANDS) {
    deck->complaint = "Commands came too fast, and some were ignored.";
    return;
  }
  const uint32_t index = (deck->first_command + deck->command_count++) % MAX_COMMANDS;
  deck->commands[index] = (Command){button, action};
  catch_up(deck);
}

void deck_load(Deck* deck, const Loop* loop, bool playing)
{
  deck->command_count = 0U;
  deck->incoming = loop;
  deck->loading = true;
  deck->playing = playing;
  catch_up(deck);
}

void deck_rewind(Deck* deck, bool playing)
{
  // The rest of the take will never come. Its last frame, fading, leaves no step.
  deck->command_count = 0U;
  while (deck->fade_left || deck->take.loop) {
    if (!deck->fade_left) {
      end_take(deck, false);
    }
    const Frame held = deck->last_input;
    Frame unheard = {0.0F, 0.0F};
    deck_process(deck, &held, &unheard, 1U);
  }

  deck->heard = idle;
  deck->playing = playing;
  hear_current(deck);
}

void deck_process(Deck* deck, const Frame* in, Frame* out, uint32_t count)
{
  for (uint32_t done = 0U; done < count;) {
    size_t part = count - done;
    if (deck->fade_left) {
      part = least(part, deck->fade_left);
    } else if (deck->recording) {
      part = least(part, deck->max_length - deck->take.travelled);
    }

    roll(deck, in + done, out + done, (uint32_t)part);
    done += (uint32_t)part;
    deck->last_input = in[done - 1U];
    if (deck->fade_left && !(deck->fade_left -= (uint32_t)part)) {
      end_fade(deck);
    }
    catch_up(deck);
  }
}

Status deck_status(const Deck* deck)
{
  return deck->recording                                     ? RECORDING
         : deck->take.loop                                   ? OVERDUBBING
         : deck->heard.loop                                  ? PLAYING
         : deck->ending.loop || history_loop(&deck->history) ? STOPPED
                                                             : EMPTY;
}
