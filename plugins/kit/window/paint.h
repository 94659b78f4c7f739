// The palette, and the shapes and text of which everything is drawn.

#ifndef TACET_WINDOW_PAINT_H
#define TACET_WINDOW_PAINT_H

#include "face.h"

#include <pango/pangocairo.h>

typedef enum {
  WELL_COLOUR = 0x0E1014, ///< Of what lies below the surface: fields and the picture.
  BACKGROUND = 0x15181E,
  PANEL = 0x20242D,
  EDGE = 0x2D333F,
  RAISED = 0x39404E,
  BRIGHT_EDGE = 0x556073,
  DIM_TEXT = 0x9AA4B5,
  TEXT = 0xE8ECF2,
  ACCENT = 0x4CC9C0,
  WARM = 0xF4B860,
  ALARM = 0xFF8A7A,
} Colour;

typedef enum {
  BODY_FONT,
  SMALL_FONT,
  HEADING_FONT,
  READOUT_FONT,
  TITLE_FONT,
  FONT_COUNT,
} Font;

typedef struct {
  Font font;
  Colour colour;
  PangoAlignment alignment;
  int lines; ///< The most, of which 0 stands for 1.
} Style;

typedef struct {
  cairo_t* cairo; ///< While drawing.
  PangoFontMap* font_map;
  PangoLayout* layouts[FONT_COUNT];
} Painter;

void painter_init(Painter* painter, double scale);
void painter_free(Painter* painter);

/// Returns the width of one line, in whole points.
double text_width(const Painter* painter, Font font, const char* text);

/// Centres the text in the height of `box`. What does not fit becomes an ellipsis.
void paint_text(const Painter* painter, Style style, Box box, const char* text);

void paint_colour(const Painter* painter, Colour colour, double alpha);

/// Adds a rounded box to the path.
void path_box(const Painter* painter, Box box, double radius);

/// Fills a rounded box, whose outermost point has the colour `edge`.
void paint_box(const Painter* painter, Box box, double radius, Colour fill,
               Colour edge);

/// Fills a rounded box that is lit from above.
void paint_raised(const Painter* painter, Box box, double radius, Colour edge);

void paint_disc(const Painter* painter, double x, double y, double radius);

/// Strokes with round ends.
void paint_stroke(const Painter* painter, double width);

/// Draws a level from 0 to 1.
void paint_bar(const Painter* painter, Box box, double level, Colour colour);

#endif
