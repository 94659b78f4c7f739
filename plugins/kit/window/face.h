// A plugin's face: what its window shows, and the state of that. It knows nothing of
// X11 or of the host.
//
// Lengths are in points, which the host's scale factor turns into pixels. Times are in
// seconds. Everything in the window runs on the host's interface thread.

#ifndef TACET_WINDOW_FACE_H
#define TACET_WINDOW_FACE_H

#include "graph.h"
#include "health.h"
#include "value.h"

#include <tacet/lv2/picture.h>

#include <cairo.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NO_PORT UINT32_MAX

typedef struct {
  double x;
  double y;
  double width;
  double height;
} Box;

typedef enum {
  KNOB,
  MENU,
  SWITCH,
  LATCH,  ///< A switch among buttons, which looks like them.
  BUTTON, ///< On only while it is held.
  METER,
  FILE_FIELD,
} WidgetKind;

typedef struct {
  WidgetKind kind;
  const char* name;
  const char* comment;
  const char* key; ///< A port's symbol, or a parameter's URI.
  const char* heading;
  const char* rank; ///< Sorts the groups, and is the same within one.
  const char* type; ///< The URI of the atom type, for a parameter that is a number.
  uint32_t port;
  Scale scale;
  Box box;

  float value;
  float drawn;       ///< A meter's value, as it was last drawn.
  double release_at; ///< When a button that was let go returns to 0, or 0.
  char* path;        ///< Or null.
  char* failure;     ///< Why the latest file did not load, or null.
} Widget;

typedef struct {
  const char* name;
  Widget* widgets;
  size_t count;
  size_t row;
  Box box;
} Group;

typedef struct {
  Graph* graph; ///< Holds the constant text.
  const char* name;
  const char* comment;
  uint32_t events_port;
  uint32_t notify_port;
  uint32_t health_ports[HEALTH_COUNT];
  bool has_picture;
  bool has_parameters; ///< Apart from files.
  bool can_choose;     ///< The host has a file chooser.

  Widget* widgets; ///< The files, then each group's.
  size_t n_widgets;
  size_t n_files;
  Group* groups;
  size_t n_groups;

  Box whole;
  Box header;
  Box body; ///< Between the header and the strip.
  Box picture_box;
  Box strip;
  double overflow; ///< How much of the body does not fit.
  double scroll;

  TacetPicture picture;
  Health health;
  HealthReport report; ///< What the strip shows.

  Widget* hovered;
  Widget* focused; ///< Takes the keys.
  Widget* held;
  Widget* menu; ///< Whose list is open.
  size_t menu_item;
  bool shows_focus; ///< The keyboard was used more lately than the pointer.
  bool over_strip;
  bool typing;
  Text typed;
  const char* notice; ///< Stands in for the hint, until that changes.

  cairo_region_t* damage; ///< What must be drawn again.
} Face;

/// Reads the description of the plugin `uri` from a Turtle file. Returns false, with
/// nothing to free, if it is not there.
bool face_read(Face* face, const char* path, const char* uri);

void face_free(Face* face);

static inline bool box_holds(Box box, double x, double y)
{
  return x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height;
}

static inline Box box_inset(Box box, double x, double y)
{
  return (Box){box.x + x, box.y + y, box.width - 2.0 * x, box.height - 2.0 * y};
}

/// Has `box` drawn again, and what a widget there draws just outside it.
static inline void face_damage(Face* face, Box box)
{
  const cairo_rectangle_int_t area = {(int)box.x - 2, (int)box.y - 2,
                                      (int)box.width + 5, (int)box.height + 5};
  cairo_region_union_rectangle(face->damage, &area);
}

#endif
