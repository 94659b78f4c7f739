#include "arrange.h"
#include "draw.h"

#include <math.h>
#include <string.h>

#define FIRST_ANGLE (0.75 * G_PI)
#define SWEEP (1.5 * G_PI)

static Style centred(Font font, Colour colour)
{
  return (Style){font, colour, PANGO_ALIGN_CENTER, 1};
}

static bool is_lit(const Face* face, const Widget* widget)
{
  return widget == face->hovered || widget == face->held || widget == face->menu;
}

static Colour edge_of(const Face* face, const Widget* widget)
{
  return is_lit(face, widget) ? DIM_TEXT : BRIGHT_EDGE;
}

static void draw_typed(const Face* face, const Painter* painter, Box box)
{
  paint_box(painter, box, 3.0, WELL_COLOUR, face->notice ? ALARM : ACCENT);
  const Box inside = box_inset(box, 3.0, 3.0);
  paint_text(painter, centred(BODY_FONT, TEXT), inside, face->typed.text);
  const double width =
      fmin(text_width(painter, BODY_FONT, face->typed.text), inside.width);
  cairo_rectangle(painter->cairo, round(inside.x + (inside.width + width) / 2.0),
                  inside.y, 1.0, inside.height);
  cairo_fill(painter->cairo);
}

static void draw_knob(const Face* face, const Painter* painter, const Widget* knob)
{
  cairo_t* const cairo = painter->cairo;
  const Box body = body_box(knob);
  const double radius = body.width / 2.0 - 2.0;
  const double x = body.x + body.width / 2.0;
  const double y = body.y + body.height / 2.0;
  paint_colour(painter, WELL_COLOUR, 1.0);
  cairo_arc(cairo, x, y, radius, FIRST_ANGLE, FIRST_ANGLE + SWEEP);
  paint_stroke(painter, 4.0);

  // A range with 0 in its middle is lit from there
  const Scale* const scale = &knob->scale;
  const double zero = fabs(value_position(scale, 0.0F) - 0.5) < 0.01 ? 0.5 : 0.0;
  const double from = FIRST_ANGLE + SWEEP * zero;
  const double angle = FIRST_ANGLE + SWEEP * value_position(scale, knob->value);
  paint_colour(painter, ACCENT, 1.0);
  cairo_arc(cairo, x, y, radius, fmin(from, angle), fmax(from, angle) + 1e-3);
  paint_stroke(painter, 3.0);

  paint_raised(painter, box_inset(body, 8.0, 8.0), radius, edge_of(face, knob));
  paint_colour(painter, TEXT, 1.0);
  cairo_move_to(cairo, x + 6.0 * cos(angle), y + 6.0 * sin(angle));
  cairo_line_to(cairo, x + 13.5 * cos(angle), y + 13.5 * sin(angle));
  paint_stroke(painter, 2.2);

  if (face->typing && knob == face->focused) {
    draw_typed(face, painter, value_box(knob));
  } else {
    paint_text(painter, centred(BODY_FONT, knob == face->held ? ACCENT : TEXT),
               value_box(knob), value_text(scale, knob->value).text);
  }
}

static void draw_menu(const Face* face, const Painter* painter, const Widget* menu)
{
  const Box body = body_box(menu);
  paint_raised(painter, body, 5.0, edge_of(face, menu));
  paint_text(painter, (Style){.font = BODY_FONT, .colour = TEXT},
             (Box){body.x + 9.0, body.y, body.width - 31.0, body.height},
             value_text(&menu->scale, menu->value).text);
  paint_colour(painter, ACCENT, 1.0);
  cairo_move_to(painter->cairo, body.x + body.width - 17.0, body.y + 12.5);
  cairo_rel_line_to(painter->cairo, 4.0, 4.0);
  cairo_rel_line_to(painter->cairo, 4.0, -4.0);
  paint_stroke(painter, 1.6);
}

static void draw_switch(const Face* face, const Painter* painter, const Widget* widget)
{
  const bool on = widget->value > 0.0F;
  const Box body = body_box(widget);
  const double radius = body.height / 2.0;
  const Colour edge = is_lit(face, widget) ? TEXT : on ? ACCENT : BRIGHT_EDGE;
  paint_box(painter, body, radius, on ? ACCENT : WELL_COLOUR, edge);
  paint_colour(painter, on ? BACKGROUND : DIM_TEXT, 1.0);
  paint_disc(painter, body.x + (on ? body.width - radius : radius), body.y + radius,
             radius - 4.0);
  paint_text(painter, centred(BODY_FONT, TEXT), value_box(widget), on ? "On" : "Off");
}

static void draw_button(const Face* face, const Painter* painter, const Widget* button)
{
  const bool on = button->value > 0.0F || button == face->held;
  const Box body = body_box(button);
  paint_raised(painter, body, 6.0, on ? ACCENT : edge_of(face, button));
  if (on) {
    paint_colour(painter, ACCENT, 0.22);
    path_box(painter, body, 6.0);
    cairo_fill(painter->cairo);
  }
  if (button->kind == LATCH) {
    const Box lamp = {round(body.x + body.width / 2.0) - 11.0, body.y + 12.0, 22.0,
                      4.0};
    paint_box(painter, lamp, 2.0, on ? ACCENT : WELL_COLOUR, on ? ACCENT : WELL_COLOUR);
  }
  paint_text(painter, centred(BODY_FONT, TEXT), box_inset(body, 4.0, 0.0),
             button->name);
}

static void draw_meter(const Painter* painter, const Widget* meter)
{
  const Scale* const scale = &meter->scale;
  Box body = body_box(meter);
  paint_box(painter, body, 5.0, WELL_COLOUR, EDGE);
  body = box_inset(body, 4.0, 0.0);
  if (!scale->choice) {
    const Box bar = {body.x + 4.0, body.y + body.height - 13.0, body.width - 8.0, 3.0};
    paint_bar(painter, bar, value_position(scale, meter->value), ACCENT);
    body.height -= 9.0;
  }
  paint_text(painter, centred(READOUT_FONT, scale->choice ? ACCENT : TEXT), body,
             value_text(scale, meter->value).text);
}

static void draw_clear(const Painter* painter, Box box)
{
  paint_raised(painter, box, 5.0, BRIGHT_EDGE);
  const Box cross = box_inset(box, 10.5, 10.5);
  cairo_move_to(painter->cairo, cross.x, cross.y);
  cairo_rel_line_to(painter->cairo, cross.width, cross.height);
  cairo_rel_move_to(painter->cairo, -cross.width, 0.0);
  cairo_rel_line_to(painter->cairo, cross.width, -cross.height);
  paint_colour(painter, TEXT, 1.0);
  paint_stroke(painter, 1.4);
}

static void draw_file(const Face* face, const Painter* painter, const Widget* file)
{
  const Colour edge = is_lit(face, file) ? BRIGHT_EDGE : EDGE;
  paint_box(painter, file->box, 6.0, PANEL, file->failure ? ALARM : edge);
  if (face->can_choose) {
    paint_raised(painter, choose_box(file), 5.0, edge_of(face, file));
    paint_text(painter, centred(BODY_FONT, TEXT), choose_box(file), "Choose…");
  }
  if (file->path || file->failure) {
    draw_clear(painter, clear_box(file));
  }

  Box line = {file->box.x + PADDING, file->box.y + 6.0, 0.0, TEXT_HEIGHT};
  const double room = clear_box(file).x - PADDING - line.x;
  const char* const slash = file->path ? strrchr(file->path, '/') : NULL;
  const char* const name = slash ? slash + 1 : file->path;
  line.width = room;
  if (file->failure) {
    const double wanted = fmax(text_width(painter, HEADING_FONT, file->name),
                               text_width(painter, BODY_FONT, name ? name : "No file"));
    line.width = fmin(wanted + 2.0, room / 3.0);
    const double used = line.width + 2.0 * PADDING;
    paint_text(painter, (Style){SMALL_FONT, ALARM, PANGO_ALIGN_LEFT, 3},
               (Box){line.x + used, file->box.y, room - used, file->box.height},
               file->failure);
  }
  paint_text(painter, (Style){.font = HEADING_FONT, .colour = ACCENT}, line,
             file->name);
  line.y += TEXT_HEIGHT + 2.0;
  const char* const none = file->failure ? "No file" : "No file. Drop one here.";
  paint_text(painter, (Style){.font = BODY_FONT, .colour = name ? TEXT : DIM_TEXT},
             line, name ? name : none);
}

void draw_widget(const Face* face, const Painter* painter, const Widget* widget)
{
  switch (widget->kind) {
  case KNOB:
    draw_knob(face, painter, widget);
    break;
  case MENU:
    draw_menu(face, painter, widget);
    break;
  case SWITCH:
    draw_switch(face, painter, widget);
    break;
  case LATCH:
  case BUTTON:
    draw_button(face, painter, widget);
    break;
  case METER:
    draw_meter(painter, widget);
    break;
  case FILE_FIELD:
    draw_file(face, painter, widget);
    break;
  }

  if (widget->kind != LATCH && widget->kind != BUTTON && widget->kind != FILE_FIELD) {
    paint_text(painter, centred(SMALL_FONT, is_lit(face, widget) ? TEXT : DIM_TEXT),
               name_box(widget), widget->name);
  }
  if (face->shows_focus && widget == face->focused) {
    paint_colour(painter, WARM, 1.0);
    path_box(painter, box_inset(widget->box, 0.5, -0.5), 6.0);
    paint_stroke(painter, 1.0);
  }
}

void draw_list(const Face* face, const Painter* painter)
{
  const Scale* const scale = &face->menu->scale;
  const size_t chosen = value_nearest_point(scale, face->menu->value);
  paint_box(painter, list_box(face), 5.0, WELL_COLOUR, BRIGHT_EDGE);
  for (size_t i = 0; i < scale->n_points; ++i) {
    const Box box = item_box(face, i);
    if (i == face->menu_item) {
      paint_box(painter, box, 3.0, RAISED, RAISED);
    }
    paint_text(painter,
               (Style){.font = BODY_FONT, .colour = i == chosen ? ACCENT : TEXT},
               box_inset(box, 5.0, 0.0), scale->points[i].label);
  }
}
