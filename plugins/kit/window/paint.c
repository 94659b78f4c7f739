#include "paint.h"

#include <math.h>

#define FAMILY "Inter,Noto Sans,Cantarell,Sans"

static PangoLayout* new_layout(PangoContext* context, Font font)
{
  static const struct {
    double size;
    PangoWeight weight;
  } fonts[FONT_COUNT] = {
      [BODY_FONT] = {12.0, PANGO_WEIGHT_NORMAL},
      [SMALL_FONT] = {11.0, PANGO_WEIGHT_NORMAL},
      [HEADING_FONT] = {10.0, PANGO_WEIGHT_BOLD},
      [READOUT_FONT] = {14.0, PANGO_WEIGHT_MEDIUM},
      [TITLE_FONT] = {19.0, PANGO_WEIGHT_SEMIBOLD},
  };
  PangoLayout* const layout = pango_layout_new(context);
  PangoFontDescription* const description = pango_font_description_new();
  pango_font_description_set_family_static(description, FAMILY);
  pango_font_description_set_absolute_size(description, fonts[font].size * PANGO_SCALE);
  pango_font_description_set_weight(description, fonts[font].weight);
  pango_layout_set_font_description(layout, description);
  pango_font_description_free(description);

  PangoAttrList* const attributes = pango_attr_list_new();
  if (font == HEADING_FONT) {
    pango_attr_list_insert(attributes, pango_attr_letter_spacing_new(PANGO_SCALE));
  }
  pango_layout_set_attributes(layout, attributes);
  pango_attr_list_unref(attributes);
  pango_layout_set_auto_dir(layout, false); // Keeps right-to-left names in their place
  pango_layout_set_wrap(layout, PANGO_WRAP_WORD_CHAR);
  return layout;
}

void painter_init(Painter* painter, double scale)
{
  // The default font map would be shared with the host, and never freed
  *painter = (Painter){.font_map = pango_cairo_font_map_new()};
  PangoContext* const context = pango_font_map_create_context(painter->font_map);
  const PangoMatrix matrix = {.xx = scale, .yy = scale};
  pango_context_set_matrix(context, &matrix);

  cairo_font_options_t* const options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_SLIGHT);
  pango_cairo_context_set_font_options(context, options);
  cairo_font_options_destroy(options);

  for (Font font = BODY_FONT; font < FONT_COUNT; ++font) {
    painter->layouts[font] = new_layout(context, font);
  }
  g_object_unref(context);
}

void painter_free(Painter* painter)
{
  for (Font font = BODY_FONT; font < FONT_COUNT; ++font) {
    g_object_unref(painter->layouts[font]);
  }
  g_object_unref(painter->font_map);
}

/// File names need not be UTF-8, and may hold line breaks.
static PangoLayout* set_text(const Painter* painter, Font font, const char* text)
{
  char* const valid = g_strdelimit(g_utf8_make_valid(text, -1), "\n\r\t", ' ');
  char* const capitals = font == HEADING_FONT ? g_utf8_strup(valid, -1) : NULL;
  pango_layout_set_text(painter->layouts[font], capitals ? capitals : valid, -1);
  g_free(capitals);
  g_free(valid);
  return painter->layouts[font];
}

double text_width(const Painter* painter, Font font, const char* text)
{
  PangoLayout* const layout = set_text(painter, font, text);
  int width = 0;
  pango_layout_set_width(layout, -1);
  pango_layout_get_size(layout, &width, NULL);
  return ceil(pango_units_to_double(width));
}

void paint_text(const Painter* painter, Style style, Box box, const char* text)
{
  if (box.width <= 0.0) {
    return;
  }
  PangoLayout* const layout = set_text(painter, style.font, text);
  pango_layout_set_width(layout, pango_units_from_double(box.width));
  pango_layout_set_height(layout, -MAX(style.lines, 1));
  pango_layout_set_alignment(layout, style.alignment);
  pango_layout_set_ellipsize(layout, style.lines > 1 ? PANGO_ELLIPSIZE_END
                                                     : PANGO_ELLIPSIZE_MIDDLE);

  // The baseline goes on a whole pixel, or the letters would blur
  int height = 0;
  pango_layout_get_size(layout, NULL, &height);
  const double ascent = pango_units_to_double(pango_layout_get_baseline(layout));
  double x = box.x;
  double y = box.y + (box.height - pango_units_to_double(height)) / 2.0 + ascent;
  cairo_user_to_device(painter->cairo, &x, &y);
  y = round(y);
  cairo_device_to_user(painter->cairo, &x, &y);

  paint_colour(painter, style.colour, 1.0);
  cairo_move_to(painter->cairo, x, y - ascent);
  pango_cairo_show_layout(painter->cairo, layout);
  cairo_new_path(painter->cairo);
}

static double channel(Colour colour, unsigned shift)
{
  return ((unsigned)colour >> shift & 0xFFU) / 255.0;
}

void paint_colour(const Painter* painter, Colour colour, double alpha)
{
  cairo_set_source_rgba(painter->cairo, channel(colour, 16U), channel(colour, 8U),
                        channel(colour, 0U), alpha);
}

void path_box(const Painter* painter, Box box, double radius)
{
  const double r = fmax(0.0, fmin(radius, fmin(box.width, box.height) / 2.0));
  const Box in = box_inset(box, r, r);
  cairo_new_sub_path(painter->cairo);
  cairo_arc(painter->cairo, in.x + in.width, in.y, r, -G_PI_2, 0.0);
  cairo_arc(painter->cairo, in.x + in.width, in.y + in.height, r, 0.0, G_PI_2);
  cairo_arc(painter->cairo, in.x, in.y + in.height, r, G_PI_2, G_PI);
  cairo_arc(painter->cairo, in.x, in.y, r, G_PI, 3.0 * G_PI_2);
  cairo_close_path(painter->cairo);
}

static void fill_with_edge(const Painter* painter, Box box, double radius, Colour edge)
{
  path_box(painter, box_inset(box, 0.5, 0.5), radius);
  cairo_fill_preserve(painter->cairo);
  paint_colour(painter, edge, 1.0);
  paint_stroke(painter, 1.0);
}

void paint_box(const Painter* painter, Box box, double radius, Colour fill, Colour edge)
{
  paint_colour(painter, fill, 1.0);
  fill_with_edge(painter, box, radius, edge);
}

void paint_raised(const Painter* painter, Box box, double radius, Colour edge)
{
  paint_colour(painter, WELL_COLOUR, 0.55);
  path_box(painter, (Box){box.x, box.y + 2.0, box.width, box.height}, radius);
  cairo_fill(painter->cairo);

  cairo_pattern_t* const light =
      cairo_pattern_create_linear(0.0, box.y, 0.0, box.y + box.height);
  for (int stop = 0; stop < 2; ++stop) {
    const double gain = stop ? 0.8 : 1.15;
    cairo_pattern_add_color_stop_rgb(light, stop, gain * channel(RAISED, 16U),
                                     gain * channel(RAISED, 8U),
                                     gain * channel(RAISED, 0U));
  }
  cairo_set_source(painter->cairo, light);
  fill_with_edge(painter, box, radius, edge);
  cairo_pattern_destroy(light);
}

void paint_disc(const Painter* painter, double x, double y, double radius)
{
  cairo_new_sub_path(painter->cairo);
  cairo_arc(painter->cairo, x, y, radius, 0.0, 2.0 * G_PI);
  cairo_fill(painter->cairo);
}

void paint_stroke(const Painter* painter, double width)
{
  cairo_set_line_width(painter->cairo, width);
  cairo_set_line_cap(painter->cairo, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(painter->cairo, CAIRO_LINE_JOIN_ROUND);
  cairo_stroke(painter->cairo);
}

void paint_bar(const Painter* painter, Box box, double level, Colour colour)
{
  paint_colour(painter, EDGE, 1.0);
  path_box(painter, box, box.height);
  cairo_fill(painter->cairo);
  if (level > 0.0) {
    box.width = fmax(box.height, box.width * level);
    paint_colour(painter, colour, 1.0);
    path_box(painter, box, box.height);
    cairo_fill(painter->cairo);
  }
}
