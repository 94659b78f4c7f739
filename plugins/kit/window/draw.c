// The frame of the window: its header, its panels and the collector's strip.

#include "draw.h"

#include "arrange.h"

#include <math.h>
#include <string.h>

static bool touches(Box a, Box b)
{
  b = box_inset(b, -2.0, -2.0);
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height &&
         b.y < a.y + a.height;
}

static char* new_hint(const Face* face)
{
  const Widget* const widget = face->shows_focus ? face->focused : face->hovered;
  if (face->notice) {
    return g_strdup(face->notice);
  }
  if (!widget) {
    return g_strdup(face->over_strip ? health_advice(face->report.condition)
                                     : face->comment);
  }
  if (*widget->comment || widget->kind != KNOB) {
    return g_strconcat(widget->name, *widget->comment ? ": " : "", widget->comment,
                       NULL);
  }
  const Scale* const scale = &widget->scale;
  return g_strdup_printf("%s: From %s to %s.", widget->name,
                         value_text(scale, scale->minimum).text,
                         value_text(scale, scale->maximum).text);
}

static void draw_header(const Face* face, const Painter* painter)
{
  Box box = box_inset(face->header, MARGIN + 2.0, 0.0);
  const double title =
      fmin(text_width(painter, TITLE_FONT, face->name) + 1.0, box.width / 2.0);
  paint_text(painter, (Style){.font = TITLE_FONT, .colour = TEXT},
             (Box){box.x, box.y, title, box.height}, face->name);

  box.x += title + 2.0 * MARGIN;
  box.width -= title + 2.0 * MARGIN;
  const bool asked = face->hovered || face->over_strip || face->shows_focus;
  const Colour colour = face->notice ? WARM : asked ? TEXT : DIM_TEXT;
  char* const hint = new_hint(face);
  paint_text(painter, (Style){SMALL_FONT, colour, PANGO_ALIGN_RIGHT, 3}, box, hint);
  g_free(hint);
}

static void draw_panel(const Group* group, const Painter* painter)
{
  paint_box(painter, group->box, 6.0, PANEL, EDGE);
  Box heading = box_inset(group->box, PADDING, 2.0);
  heading.height = HEADING_HEIGHT - 4.0;
  heading.width += PADDING / 2.0;
  paint_text(painter, (Style){.font = HEADING_FONT, .colour = ACCENT}, heading,
             group->name);
}

/// Writes at the left of `rest`, and takes that part off it.
static void write_on(const Painter* painter, Box* rest, const char* text, double least)
{
  const double width = fmax(text_width(painter, SMALL_FONT, text) + 7.0, least);
  paint_text(painter, (Style){.font = SMALL_FONT, .colour = DIM_TEXT}, *rest, text);
  rest->x += width;
  rest->width -= width;
}

static void draw_strip(const Face* face, const Painter* painter)
{
  static const Colour colours[] = {
      [WELL] = ACCENT, [STRAINED] = WARM, [FAILING] = ALARM};
  const HealthReport* const report = &face->report;
  const Colour colour = colours[report->condition];
  paint_box(painter, box_inset(face->strip, -1.0, 0.0), 0.0, WELL_COLOUR, WELL_COLOUR);

  Box rest = box_inset(face->strip, MARGIN + 2.0, 0.0);
  const double middle = rest.y + rest.height / 2.0;
  paint_text(painter, (Style){.font = HEADING_FONT, .colour = DIM_TEXT}, rest, "Heap");
  write_on(painter, &rest, "", text_width(painter, HEADING_FONT, "Heap") + MARGIN);
  for (int i = 0; i < 2; ++i) {
    write_on(painter, &rest, i ? "Audio" : "Objects", 0.0);
    paint_bar(painter, (Box){rest.x, middle - 2.0, 40.0, 4.0},
              report->percent[i] / 100.0, colour);
    write_on(painter, &rest, "", 47.0);
    char percent[16];
    g_snprintf(percent, sizeof(percent), "%d %%", report->percent[i]);
    write_on(painter, &rest, percent, 44.0);
  }

  // Words take the place of the figures
  const bool well = report->condition == WELL;
  paint_colour(painter, colour, 1.0);
  paint_disc(painter, rest.x + rest.width - 3.5, middle, 3.5);
  rest.width -= 15.0;
  paint_text(painter,
             (Style){SMALL_FONT, well ? DIM_TEXT : colour, PANGO_ALIGN_RIGHT, 1}, rest,
             well ? report->figures : report->words);
}

static void draw_body(const Face* face, const Painter* painter, Box area)
{
  cairo_save(painter->cairo);
  path_box(painter, box_inset(face->body, 0.0, -1.0), 0.0);
  cairo_clip(painter->cairo);
  if (face->has_picture && touches(area, face->picture_box)) {
    draw_picture(&face->picture, painter, face->picture_box);
  }
  for (size_t i = 0; i < face->n_groups; ++i) {
    if (touches(area, face->groups[i].box)) {
      draw_panel(&face->groups[i], painter);
    }
  }
  for (size_t i = 0; i < face->n_widgets; ++i) {
    if (touches(area, face->widgets[i].box)) {
      draw_widget(face, painter, &face->widgets[i]);
    }
  }
  if (face->overflow > 0.0) {
    paint_box(painter, box_inset(thumb_box(face), 3.0, 0.0), 3.0, BRIGHT_EDGE,
              BRIGHT_EDGE);
  }
  cairo_restore(painter->cairo);
}

void draw_face(const Face* face, const Painter* painter, Box area)
{
  paint_colour(painter, BACKGROUND, 1.0);
  cairo_paint(painter->cairo);
  draw_body(face, painter, area);
  if (touches(area, box_inset(face->header, 0.0, 5.0))) {
    draw_header(face, painter);
  }
  if (touches(area, face->strip)) {
    draw_strip(face, painter);
  }
  if (face->menu) {
    draw_list(face, painter);
  }
}
