// Holds back the commands that start and close a recording until the next bar.

#ifndef TACET_LOOPER_CUE_H
#define TACET_LOOPER_CUE_H

#include "deck.h"

#include <stdbool.h>

/// Zeroed, it holds nothing. All functions are [inside] [realtime].
typedef struct {
  bool waiting;
  Command command;
} Cue;

/// Keeps a command that would start or close a recording, and gives the deck any other.
/// A command that takes back the one that is waiting cancels it.
void cue_command(Cue* cue, Deck* deck, Button button, Action action);

/// Gives the deck the command that is waiting, if any.
void cue_release(Cue* cue, Deck* deck);

#endif
