#include "cue.h"

static void hold(Cue* cue, Button button, Action action)
{
  *cue = (Cue){true, {button, action}};
}

static void cue_record(Cue* cue, Deck* deck, Action action)
{
  const bool is_recording = deck->recording;
  const bool will_record = is_recording != cue->waiting;
  const bool on = action == PRESS ? !will_record : action == SWITCH_ON;
  if (on == is_recording) {
    cue->waiting = false;
  } else if (!cue->waiting) {
    hold(cue, RECORD, on ? SWITCH_ON : SWITCH_OFF);
    if (on) {
      deck_command(deck, OVERDUB, SWITCH_OFF); // Or its fade would delay the start
    }
  }
}

static void cue_overdub(Cue* cue, Action action)
{
  const bool will_overdub = cue->waiting && cue->command.button == OVERDUB;
  if (action == PRESS ? !will_overdub : action == SWITCH_ON) {
    hold(cue, OVERDUB, SWITCH_ON);
  } else if (will_overdub) {
    hold(cue, RECORD, SWITCH_OFF);
  }
}

void cue_command(Cue* cue, Deck* deck, Button button, Action action)
{
  if (button == RECORD) {
    cue_record(cue, deck, action);
  } else if (deck->recording && button == OVERDUB) {
    cue_overdub(cue, action);
  } else if (deck->recording && button == PLAY) {
    hold(cue, PLAY, action == PRESS ? SWITCH_ON : action);
  } else if (action == SWITCH_OFF || button == REDO || button == PLAY) {
    deck_command(deck, button, action);
  } else {
    const bool undoes_the_cue = button == UNDO && cue->waiting && !deck->recording;
    cue->waiting = false;
    if (!undoes_the_cue) {
      deck_command(deck, button, action);
    }
  }
}

void cue_release(Cue* cue, Deck* deck)
{
  if (cue->waiting) {
    cue->waiting = false;
    deck_command(deck, cue->command.button, cue->command.action);
  }
}
