// The looper's transport: what each button does, and the fades that hide every seam.
//
// Each change is one crossfade, in which at most one playing head and one writing head
// come in and one of each goes out. A command that arrives during a fade waits for it.

#ifndef TACET_LOOPER_DECK_H
#define TACET_LOOPER_DECK_H

#include "head.h"
#include "history.h"
#include "loop.h"

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_COMMANDS 32U

/// In the order of their notes and controllers.
typedef enum {
  RECORD,
  OVERDUB,
  UNDO,
  REDO,
  CLEAR,
  PLAY,
  BUTTONS,
} Button;

typedef enum {
  PRESS,
  SWITCH_ON,
  SWITCH_OFF,
} Action;

typedef struct {
  Button button;
  Action action;
} Command;

/// The values of the port `status`.
typedef enum {
  EMPTY,
  RECORDING,
  PLAYING,
  OVERDUBBING,
  STOPPED,
} Status;

/// Must lie in a root. All functions are [inside] [realtime].
typedef struct {
  TacetHeap* heap;
  History history;
  size_t max_length;
  uint32_t fade_length;
  uint32_t fade_left;

  Head heard;
  Head leaving;
  Head take;       ///< Writes the layer that is being recorded or overdubbed.
  Head ending;     ///< Writes the end of a layer, which then enters the history.
  Loop* recording; ///< The take's loop while its length is still open.
  bool playing;
  Frame last_input;

  Command commands[MAX_COMMANDS];
  uint32_t first_command;
  uint32_t command_count;
  const Loop* incoming;
  bool loading;

  const char* complaint; ///< For the user. Whoever reports it clears it.
} Deck;

/// Returns false if the heap is too small for any loop.
bool deck_init(Deck* deck, TacetHeap* heap, double rate);

/// Carries out a command from the next frame on, or once the fades before it are over.
void deck_command(Deck* deck, Button button, Action action);

/// Replaces the loop and its history with a restored loop, or null.
void deck_load(Deck* deck, const Loop* loop, bool playing);

/// Finishes any take and goes to the start of the loop, after a break in the audio.
void deck_rewind(Deck* deck, bool playing);

/// Records from `in` and adds the loop to `out`, for up to MAX_FRAMES.
void deck_process(Deck* deck, const Frame* in, Frame* out, uint32_t count);

Status deck_status(const Deck* deck);

#endif
