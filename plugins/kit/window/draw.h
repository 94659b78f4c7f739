// Draws a face.

#ifndef TACET_WINDOW_DRAW_H
#define TACET_WINDOW_DRAW_H

#include "paint.h"

/// Draws all that touches `area`.
void draw_face(const Face* face, const Painter* painter, Box area);

void draw_widget(const Face* face, const Painter* painter, const Widget* widget);

/// Draws the open list of a menu.
void draw_list(const Face* face, const Painter* painter);

void draw_picture(const TacetPicture* picture, const Painter* painter, Box box);

#endif
