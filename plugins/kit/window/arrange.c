#include "arrange.h"

#include <math.h>
#include <stdlib.h>

#define GAP 8.0
#define HEADER_HEIGHT 54.0
#define STRIP_HEIGHT 30.0
#define PICTURE_HEIGHT 132.0
#define FILE_HEIGHT 52.0
#define CELL_HEIGHT 92.0
#define ITEM_HEIGHT 24.0
#define NARROWEST_CELL 74.0
#define WIDEST_CELL 200.0

#define NARROWEST 560
#define USUAL_WIDTH 900
#define USUAL_HEIGHT 600.0
#define WIDEST 1300
#define TALLEST 720.0 ///< Beyond this, the body scrolls.
#define MAX_STACKED_FILES 3U

/// Returns the width of the widest value that the widget is likely to show.
static double values_width(const Widget* widget, const Painter* painter, Font font)
{
  const Scale* const scale = &widget->scale;
  double width = 0.0;
  for (size_t i = 0; i < scale->n_points; ++i) {
    width = fmax(width, text_width(painter, font, scale->points[i].label));
  }
  for (int i = 0; i <= 6 && !scale->choice; ++i) {
    const Text text = value_text(scale, value_at(scale, i / 6.0, true));
    width = fmax(width, text_width(painter, font, text.text));
  }
  return width;
}

static double least_width(const Widget* widget, const Painter* painter)
{
  double width = text_width(painter, SMALL_FONT, widget->name) + 14.0;
  if (widget->kind == BUTTON || widget->kind == LATCH) {
    width = text_width(painter, BODY_FONT, widget->name) + 26.0;
  } else if (widget->kind == MENU) {
    width = fmax(width, values_width(widget, painter, BODY_FONT) + 44.0);
  } else if (widget->kind == METER) {
    width = fmax(width, values_width(widget, painter, READOUT_FONT) + 22.0);
  } else if (widget->kind == KNOB) {
    width = fmax(width, values_width(widget, painter, BODY_FONT) + 8.0);
  }
  return CLAMP(width, NARROWEST_CELL, WIDEST_CELL);
}

/// Widens the narrowest of some widgets until they fill `line`, and puts them there.
static void fill_line(Widget* widgets, size_t count, Box line)
{
  double even = line.width / (double)count;
  for (size_t pass = 0; pass < count; ++pass) {
    double room = line.width;
    size_t narrow = count;
    for (size_t i = 0; i < count; ++i) {
      if (widgets[i].box.width > even) {
        room -= widgets[i].box.width;
        --narrow;
      }
    }
    even = narrow ? room / (double)narrow : 0.0;
  }
  for (size_t i = 0; i < count; ++i) {
    const double next = line.x + fmax(widgets[i].box.width, even);
    widgets[i].box =
        (Box){round(line.x), line.y, round(next) - round(line.x), line.height};
    line.x = next;
  }
}

/// Returns the most widgets on each line of a group that has at most `width`, and gives
/// it the least size that holds them so.
static size_t shape_group(Group* group, const Painter* painter, double width)
{
  const double heading = text_width(painter, HEADING_FONT, group->name) + 8.0;
  for (size_t lines = 1U;; ++lines) {
    const size_t across = MAX((group->count + lines - 1U) / lines, 1U);
    double widest = fmin(heading, WIDEST_CELL);
    double sum = 0.0;
    for (size_t i = 0; i < group->count; ++i) {
      sum = (i % across ? sum : 0.0) + group->widgets[i].box.width;
      widest = fmax(widest, sum);
    }
    if (widest + PADDING <= width || across == 1U) {
      const size_t used = (group->count + across - 1U) / across;
      group->box.width = widest + PADDING;
      group->box.height = HEADING_HEIGHT + (double)used * CELL_HEIGHT + 4.0;
      return across;
    }
  }
}

static void fill_group(Group* group, size_t across)
{
  Box line = box_inset(group->box, PADDING / 2.0, 0.0);
  line.y += HEADING_HEIGHT;
  line.height = CELL_HEIGHT;
  for (size_t i = 0; i < group->count; i += across, line.y += CELL_HEIGHT) {
    fill_line(group->widgets + i, MIN(across, group->count - i), line);
  }
}

/// Returns the least width of the groups in `row`, each with a gap.
static double row_width(const Face* face, size_t row)
{
  double width = 0.0;
  for (size_t i = 0; i < face->n_groups; ++i) {
    width += face->groups[i].row == row ? face->groups[i].box.width + GAP : 0.0;
  }
  return width;
}

/// Puts each group in the first row that has room, and returns the number of rows. Then
/// small groups move down from full rows to emptier ones, which evens out the spacing.
static size_t choose_rows(Face* face, const Painter* painter, double width)
{
  size_t rows = 0U;
  double* const used = g_new0(double, face->n_groups);
  for (Group* group = face->groups; group < face->groups + face->n_groups; ++group) {
    shape_group(group, painter, width);
    for (group->row = 0U;
         group->row < rows && used[group->row] + group->box.width > width;) {
      ++group->row;
    }
    used[group->row] += group->box.width + GAP;
    rows = MAX(rows, group->row + 1U);
  }

  for (size_t i = face->n_groups; i-- > 0U;) {
    Group* const group = &face->groups[i];
    const double moved = group->box.width + GAP;
    for (size_t row = group->row + 1U; row < rows; ++row) {
      if (used[row] + moved < used[group->row] - GAP) {
        used[group->row] -= moved;
        used[row] += moved;
        group->row = row;
      }
    }
  }
  g_free(used);
  return rows;
}

/// Shares the spare width by the number of widgets, and returns the row's height.
static double place_row(Face* face, size_t row, Box area)
{
  const double spare = area.width + GAP - row_width(face, row);
  Group* const end = face->groups + face->n_groups;
  double height = 0.0;
  double widgets = 0.0;
  for (const Group* group = face->groups; group < end; ++group) {
    if (group->row == row) {
      height = fmax(height, group->box.height);
      widgets += (double)group->count;
    }
  }
  for (Group* group = face->groups; group < end; ++group) {
    if (group->row == row) {
      const double right =
          area.x + group->box.width + spare * (double)group->count / widgets;
      group->box = (Box){round(area.x), area.y, round(right) - round(area.x), height};
      area.x = right + GAP;
    }
  }
  return height;
}

static void place(Face* face, const Painter* painter, double width)
{
  face->header = (Box){0.0, 0.0, width, HEADER_HEIGHT};
  Box area = {MARGIN, HEADER_HEIGHT, width - 2.0 * MARGIN, 0.0};
  if (face->has_picture) {
    area.height = PICTURE_HEIGHT;
    face->picture_box = area;
    area.y += PICTURE_HEIGHT + GAP;
  }
  const size_t across = face->n_files > MAX_STACKED_FILES && width >= 800.0 ? 2U : 1U;
  const double stride = (area.width + GAP) / (double)across;
  for (size_t i = 0; i < face->n_files; ++i) {
    face->widgets[i].box = (Box){area.x + (double)(i % across) * stride, area.y,
                                 stride - GAP, FILE_HEIGHT};
    area.y += (i + 1U) % across && i + 1U < face->n_files ? 0.0 : FILE_HEIGHT + GAP;
  }
  const size_t rows = choose_rows(face, painter, area.width);
  for (size_t row = 0U; row < rows; ++row) {
    area.y += place_row(face, row, area) + GAP;
  }
  const double end = area.y - GAP + MARGIN;
  face->strip = (Box){0.0, end, width, STRIP_HEIGHT};
  face->whole = (Box){0.0, 0.0, width, end + STRIP_HEIGHT};
}

/// A small window is best, but a low one counts for more than a narrow one.
static double cost_of(Box whole)
{
  const bool usual = whole.width <= USUAL_WIDTH && whole.height <= USUAL_HEIGHT;
  const double excess = fmax(whole.width / USUAL_WIDTH, whole.height / USUAL_HEIGHT);
  return usual ? whole.width * pow(whole.height, 1.2) : 1e9 * excess;
}

void arrange(Face* face, const Painter* painter)
{
  for (size_t i = face->n_files; i < face->n_widgets; ++i) {
    face->widgets[i].box.width = least_width(&face->widgets[i], painter);
  }

  int best = NARROWEST;
  double lowest = INFINITY;
  for (int width = NARROWEST; width <= WIDEST; width += 20) {
    place(face, painter, width);
    if (cost_of(face->whole) < lowest) {
      lowest = cost_of(face->whole);
      best = width;
    }
  }
  place(face, painter, best);

  for (Group* group = face->groups; group < face->groups + face->n_groups; ++group) {
    Group least = *group;
    fill_group(group, shape_group(&least, painter, best - 2.0 * MARGIN));
  }

  face->overflow = fmax(face->whole.height - TALLEST, 0.0);
  face->whole.height -= face->overflow;
  face->strip.y -= face->overflow;
  face->body = (Box){0.0, HEADER_HEIGHT, best, face->strip.y - HEADER_HEIGHT};
}

void scroll_to(Face* face, double scroll)
{
  const double shift = face->scroll - round(CLAMP(scroll, 0.0, face->overflow));
  if (fabs(shift) > 0.0) {
    face->scroll -= shift;
    face->picture_box.y += shift;
    for (size_t i = 0; i < face->n_groups; ++i) {
      face->groups[i].box.y += shift;
    }
    for (size_t i = 0; i < face->n_widgets; ++i) {
      face->widgets[i].box.y += shift;
    }
    face_damage(face, face->body);
  }
}

Box thumb_box(const Face* face)
{
  const Box body = box_inset(face->body, 0.0, 2.0);
  const double ratio = body.height / (body.height + face->overflow);
  return (Box){body.width - MARGIN, body.y + face->scroll * ratio, MARGIN,
               body.height * ratio};
}

Widget* widget_at(const Face* face, double x, double y)
{
  for (size_t i = 0; i < face->n_widgets && box_holds(face->body, x, y); ++i) {
    if (box_holds(face->widgets[i].box, x, y)) {
      return &face->widgets[i];
    }
  }
  return NULL;
}

Box name_box(const Widget* widget)
{
  const Box box = widget->box;
  return (Box){box.x + 2.0, box.y, box.width - 4.0, TEXT_HEIGHT};
}

Box value_box(const Widget* widget)
{
  const Box box = widget->box;
  return (Box){box.x + 2.0, box.y + 70.0, box.width - 4.0, TEXT_HEIGHT};
}

Box body_box(const Widget* widget)
{
  static const struct {
    double width; ///< At most.
    double height;
    double middle;
  } sizes[] = {
      [KNOB] = {50.0, 50.0, 46.0},          [MENU] = {WIDEST_CELL, 28.0, 46.0},
      [SWITCH] = {40.0, 22.0, 46.0},        [LATCH] = {WIDEST_CELL, 76.0, 44.0},
      [BUTTON] = {WIDEST_CELL, 76.0, 44.0}, [METER] = {WIDEST_CELL, 58.0, 53.0},
  };
  const Box box = widget->box;
  const double width = fmin(sizes[widget->kind].width, box.width - PADDING);
  const double height = sizes[widget->kind].height;
  const double middle = sizes[widget->kind].middle;
  return (Box){round(box.x + (box.width - width) / 2.0), box.y + middle - height / 2.0,
               width, height};
}

Box choose_box(const Widget* file)
{
  const Box box = file->box;
  return (Box){box.x + box.width - PADDING - 84.0, box.y + 11.0, 84.0, 29.0};
}

Box clear_box(const Widget* file)
{
  const Box box = choose_box(file);
  return (Box){box.x - 6.0 - box.height, box.y, box.height, box.height};
}

/// A list that is longer than the window is high goes on in further columns.
static size_t list_rows(const Face* face)
{
  const size_t most = (size_t)((face->whole.height - 2.0 * MARGIN) / ITEM_HEIGHT);
  const size_t count = face->menu->scale.n_points;
  const size_t columns = (count + most - 1U) / most;
  return (count + columns - 1U) / columns;
}

static double list_columns(const Face* face)
{
  return ceil((double)face->menu->scale.n_points / (double)list_rows(face));
}

Box list_box(const Face* face)
{
  const Box body = body_box(face->menu);
  const double width = fmin(body.width * list_columns(face), face->whole.width - GAP);
  const double height = (double)list_rows(face) * ITEM_HEIGHT + GAP;
  return (Box){fmin(body.x, face->whole.width - GAP / 2.0 - width),
               fmin(body.y + body.height + 3.0, face->whole.height - GAP - height),
               width, height};
}

Box item_box(const Face* face, size_t item)
{
  const Box list = box_inset(list_box(face), GAP / 2.0, GAP / 2.0);
  const ldiv_t place = ldiv((long)item, (long)list_rows(face));
  const double width = list.width / list_columns(face);
  return (Box){list.x + (double)place.quot * width,
               list.y + (double)place.rem * ITEM_HEIGHT, width, ITEM_HEIGHT};
}
