// Where everything stands in the window.

#ifndef TACET_WINDOW_ARRANGE_H
#define TACET_WINDOW_ARRANGE_H

#include "paint.h"

#define MARGIN 12.0
#define PADDING 10.0
#define HEADING_HEIGHT 28.0
#define TEXT_HEIGHT 18.0

/// Gives the face, its groups and its widgets their boxes.
void arrange(Face* face, const Painter* painter);

/// Moves the body of a face that overflows, so that `scroll` of it is above the top.
void scroll_to(Face* face, double scroll);

/// The part of the scroll bar that stands for what is seen.
Box thumb_box(const Face* face);

/// Returns the widget at a place, or null.
Widget* widget_at(const Face* face, double x, double y);

// The parts of a widget, which both the drawing and the pointer need.

Box name_box(const Widget* widget);
Box body_box(const Widget* widget);
Box value_box(const Widget* widget);
Box choose_box(const Widget* file);
Box clear_box(const Widget* file);

/// The open list of `face->menu`, and one of its items.
Box list_box(const Face* face);
Box item_box(const Face* face, size_t item);

#endif
