// Takes files that are dropped on the window, by the XDND protocol.

#ifndef TACET_WINDOW_DROP_H
#define TACET_WINDOW_DROP_H

#include "view.h"

typedef enum {
  XDND_AWARE,
  XDND_PROXY,
  XDND_POSITION,
  XDND_STATUS,
  XDND_DROP,
  XDND_FINISHED,
  XDND_SELECTION,
  XDND_COPY,
  URI_LIST,
  DROP_ATOM_COUNT,
} DropAtom;

typedef struct {
  const View* view;
  xcb_atom_t atoms[DROP_ATOM_COUNT];
  xcb_window_t proxied; ///< The host's window whose drops come here, or 0.
  xcb_window_t source;
  xcb_window_t target; ///< As the source knows it.
  double x;
  double y;
} Drop;

void drop_open(Drop* drop, const View* view);
void drop_close(Drop* drop);

/// Takes any event, and ignores those that are not about dropping.
void drop_handle(Drop* drop, const xcb_generic_event_t* event);

#endif
