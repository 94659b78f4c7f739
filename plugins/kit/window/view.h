// The X11 window: it shows a face, and passes the pointer and the keys on as input.
//
// This uses XCB, and a connection of its own. Xlib has one error handler for the whole
// process, which exits, and hosts often destroy the parent window first.

#ifndef TACET_WINDOW_VIEW_H
#define TACET_WINDOW_VIEW_H

#include "input.h"
#include "paint.h"

#include <xcb/xcb.h>

typedef struct {
  xcb_connection_t* connection;
  xcb_window_t window;
  xcb_window_t parent;
  xcb_window_t root;
  cairo_surface_t* surface;
  double scale; ///< Pixels in a point.
  int width;    ///< In pixels.
  int height;
  Input* input;
} View;

/// Opens a window in `parent`, or with 0 by itself. Returns false, with nothing to
/// close, if there is no display.
bool view_open(View* view, xcb_window_t parent, double scale, Input* input);

void view_close(View* view);

/// Takes an event of the pointer, the keys or the window.
void view_handle(View* view, const xcb_generic_event_t* event);

/// Draws what is damaged.
void view_draw(const View* view, Painter* painter);

xcb_atom_t view_atom(const View* view, const char* name);

/// Returns the host's outermost window around this one.
xcb_window_t view_top_level(const View* view);

#endif
