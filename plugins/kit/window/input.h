// What the pointer and the keys do to a face.

#ifndef TACET_WINDOW_INPUT_H
#define TACET_WINDOW_INPUT_H

#include "link.h"

typedef struct {
  double x;
  double y;
  double time;
  bool fine; ///< Shift or Control is down.
} Pointer;

/// Starts zeroed, but for the link and the face.
typedef struct {
  Link* link;
  Face* face;
  Pointer last;
  Pointer pressed;
  double position; ///< Of the knob that is held, before rounding.
  bool dragged;
  bool scrolling; ///< The scroll bar is held.
  double scrolled_at;
  double button_down_at;
} Input;

void input_move(Input* input, Pointer pointer);
void input_leave(Input* input);
void input_press(Input* input, Pointer pointer);
void input_release(Input* input, Pointer pointer);
void input_scroll(Input* input, Pointer pointer, int steps);

/// Takes an X11 keysym, and returns false if it means nothing here.
bool input_key(Input* input, uint32_t key, bool shift);

/// Ends typing and closes the list, since the keys now go elsewhere.
void input_blur(Input* input);

/// Loads a file that was dropped at a place.
void input_drop(Input* input, double x, double y, const char* path);

/// Returns the time that LV2's callbacks and these functions go by.
static inline double seconds_now(void)
{
  return (double)g_get_monotonic_time() * 1e-6;
}

#endif
