#include "input.h"

#include "arrange.h"

#include <X11/keysym.h>

#include <math.h>
#include <string.h>

#define DRAG_LENGTH 200.0 ///< From one end of a knob to the other.
#define DRAG_SLACK 2.0    ///< A click may move this far.
#define DOUBLE_CLICK_SECONDS 0.4
#define SCROLL_STEP 44.0
#define LONGEST_TYPED 24U

/// The plugin reads its ports once in a block, so a button stays down for several.
#define BUTTON_SECONDS 0.2

static void point_at(Face* face, Widget** which, Widget* widget)
{
  if (*which != widget) {
    if (*which) {
      face_damage(face, (*which)->box);
    }
    if (widget) {
      face_damage(face, widget->box);
    }
    face_damage(face, face->header);
    face->notice = face->typing ? face->notice : NULL;
    *which = widget;
  }
}

static void tell_user(Face* face, const char* notice)
{
  face->notice = notice;
  face_damage(face, face->whole);
}

static void show_focus(Face* face, bool shown)
{
  if (face->shows_focus != shown) {
    face->shows_focus = shown;
    face_damage(face, face->whole);
  }
}

/// Makes a change that is a whole gesture.
static void change(const Input* input, Widget* widget, float value)
{
  link_touch(input->link, widget, true);
  link_set(input->link, widget, value);
  link_touch(input->link, widget, false);
}

static void open_menu(Face* face, Widget* menu)
{
  face->menu = menu;
  face->menu_item = menu ? value_nearest_point(&menu->scale, menu->value) : 0U;
  face_damage(face, face->whole);
}

static void choose_item(const Input* input)
{
  Face* const face = input->face;
  change(input, face->menu, face->menu->scale.points[face->menu_item].value);
  open_menu(face, NULL);
}

/// Returns whether the pointer is on an item of the open list.
static bool point_at_item(Face* face, Pointer pointer)
{
  for (size_t i = 0; i < face->menu->scale.n_points; ++i) {
    if (box_holds(item_box(face, i), pointer.x, pointer.y)) {
      face->menu_item = i;
      face_damage(face, list_box(face));
      return true;
    }
  }
  return false;
}

static void set_typing(Face* face, bool typing)
{
  if (face->typing != typing) {
    face->typing = typing;
    face->typed.text[0] = '\0';
    tell_user(face, NULL);
  }
}

/// Returns false, and goes on typing, if the text is no value.
static bool finish_typing(const Input* input)
{
  Face* const face = input->face;
  float value = 0.0F;
  if (face->typing && *face->typed.text) {
    if (!value_parse(&face->focused->scale, face->typed.text, &value)) {
      tell_user(face, "Type a number, with or without its unit. Escape cancels.");
      return false;
    }
    change(input, face->focused, value);
  }
  set_typing(face, false);
  return true;
}

static void push_button(Input* input, Widget* button)
{
  if (button->release_at <= 0.0) {
    link_touch(input->link, button, true);
  }
  button->release_at = 0.0;
  input->button_down_at = seconds_now();
  link_set(input->link, button, 1.0F);
}

static void let_go(const Input* input, Widget* widget)
{
  if (widget->kind == BUTTON) {
    widget->release_at = input->button_down_at + BUTTON_SECONDS;
  } else {
    link_touch(input->link, widget, false);
  }
  point_at(input->face, &input->face->held, NULL);
}

/// Does what Enter does, and what a click does to a widget that is not held.
static void activate(Input* input, Widget* widget)
{
  if (widget->kind == KNOB) {
    set_typing(input->face, true);
  } else if (widget->kind == MENU) {
    open_menu(input->face, widget);
  } else if (widget->kind == SWITCH || widget->kind == LATCH) {
    change(input, widget, widget->value > 0.0F ? 0.0F : 1.0F);
  } else if (widget->kind == BUTTON) {
    push_button(input, widget);
    let_go(input, widget);
  } else if (widget->kind == FILE_FIELD && !link_choose_file(input->link, widget)) {
    tell_user(input->face, "This host opens no file chooser. Drop a file here.");
  }
}

static void reset(const Input* input, Widget* widget)
{
  if (widget->kind != FILE_FIELD) {
    change(input, widget, widget->scale.initial);
  } else if (widget->failure && widget->path) {
    g_clear_pointer(&widget->failure, g_free); // The file that did load stays
    face_damage(input->face, widget->box);
  } else {
    link_set_file(input->link, widget, "");
  }
}

static void drag(Input* input, Widget* knob, Pointer pointer)
{
  const double distance = input->last.y - pointer.y + pointer.x - input->last.x;
  const double moved = distance / (pointer.fine ? 10.0 * DRAG_LENGTH : DRAG_LENGTH);
  input->position = CLAMP(input->position + moved, 0.0, 1.0);
  input->dragged |=
      hypot(pointer.x - input->pressed.x, pointer.y - input->pressed.y) > DRAG_SLACK;
  if (input->dragged) {
    link_set(input->link, knob, value_at(&knob->scale, input->position, pointer.fine));
  }
}

void input_move(Input* input, Pointer pointer)
{
  Face* const face = input->face;
  if (input->scrolling) {
    const Box body = face->body;
    const double part = (pointer.y - body.y) / body.height;
    scroll_to(face, part * (body.height + face->overflow) - body.height / 2.0);
  } else if (face->held && face->held->kind == KNOB) {
    drag(input, face->held, pointer);
  } else if (face->menu) {
    point_at_item(face, pointer);
  } else if (!face->held) {
    show_focus(face, false);
    point_at(face, &face->hovered, widget_at(face, pointer.x, pointer.y));
    if (face->over_strip != box_holds(face->strip, pointer.x, pointer.y)) {
      face->over_strip = !face->over_strip;
      face_damage(face, face->header);
    }
  }
  input->last = pointer;
}

void input_leave(Input* input)
{
  if (!input->face->held && !input->scrolling) {
    input_move(input, (Pointer){.x = -1.0, .y = -1.0});
  }
}

static void press_widget(Input* input, Widget* widget, Pointer pointer, bool twice)
{
  Face* const face = input->face;
  if (twice && (widget->kind == KNOB || widget->kind == MENU)) {
    reset(input, widget);
    input->pressed.time = 0.0;
  } else if (widget->kind == KNOB) {
    input->position = value_position(&widget->scale, widget->value);
    input->dragged = false;
    point_at(face, &face->held, widget);
    link_touch(input->link, widget, true);
  } else if (widget->kind == BUTTON) {
    point_at(face, &face->held, widget);
    push_button(input, widget);
  } else if (widget->kind == FILE_FIELD && (widget->path || widget->failure) &&
             box_holds(clear_box(widget), pointer.x, pointer.y)) {
    reset(input, widget);
  } else {
    activate(input, widget);
  }
}

void input_press(Input* input, Pointer pointer)
{
  Face* const face = input->face;
  const Pointer before = input->pressed;
  const bool twice =
      before.time > 0.0 && pointer.time >= before.time &&
      pointer.time - before.time < DOUBLE_CLICK_SECONDS &&
      hypot(pointer.x - before.x, pointer.y - before.y) < 2.0 * DRAG_SLACK;
  input->pressed = input->last = pointer;
  finish_typing(input);
  set_typing(face, false);
  if (face->menu && point_at_item(face, pointer)) {
    choose_item(input);
    input->pressed.time = 0.0;
    return;
  }
  if (face->menu) {
    open_menu(face, NULL);
    if (!twice) {
      return;
    }
  }

  Widget* const widget = widget_at(face, pointer.x, pointer.y);
  point_at(face, &face->focused, widget && widget->kind != METER ? widget : NULL);
  if (face->focused) {
    press_widget(input, widget, pointer, twice);
  } else if (box_holds(face->strip, pointer.x, pointer.y)) {
    health_acknowledge(&face->health);
  } else if (pointer.x >= thumb_box(face).x && pointer.y >= face->body.y) {
    input->scrolling = true;
    input_move(input, pointer);
  }
}

void input_release(Input* input, Pointer pointer)
{
  Widget* const held = input->face->held;
  input->scrolling = false;
  if (held) {
    let_go(input, held);
    if (held->kind == KNOB && input->dragged) {
      input->pressed.time = 0.0; // A drag is not the first of two clicks
    } else if (held->kind == KNOB && box_holds(value_box(held), pointer.x, pointer.y)) {
      activate(input, held);
    }
    input_move(input, pointer);
  }
}

static void step(const Input* input, Widget* widget, int steps, bool fine)
{
  if (widget->kind == KNOB || widget->kind == MENU || widget->kind == SWITCH) {
    change(input, widget, value_step(&widget->scale, widget->value, steps, fine));
  }
}

void input_scroll(Input* input, Pointer pointer, int steps)
{
  Widget* const widget = widget_at(input->face, pointer.x, pointer.y);
  if (input->face->held || input->face->menu) {
    return;
  }

  // Knobs that pass under the pointer during a scroll stay as they are
  if (!widget || (input->scrolled_at > 0.0 &&
                  fabs(pointer.time - input->scrolled_at) < DOUBLE_CLICK_SECONDS)) {
    scroll_to(input->face, input->face->scroll - steps * SCROLL_STEP);
    input->scrolled_at = input->face->overflow > 0.0 ? pointer.time : 0.0;
  } else {
    step(input, widget, widget->kind == MENU ? -steps : steps, pointer.fine);
  }
}

static void move_focus(Face* face, bool back)
{
  const size_t count = face->n_widgets;
  size_t index = back ? 0U : count - 1U;
  index = face->focused ? (size_t)(face->focused - face->widgets) : index;
  for (size_t tries = 0; tries < count; ++tries) {
    index = (index + (back ? count - 1U : 1U)) % count;
    if (face->widgets[index].kind != METER) {
      const Box box = box_inset(face->widgets[index].box, 0.0, -HEADING_HEIGHT);
      const double below = box.y + box.height - face->strip.y;
      scroll_to(face, face->scroll + fmin(box.y - face->body.y, fmax(below, 0.0)));
      point_at(face, &face->focused, &face->widgets[index]);
      return;
    }
  }
}

static void type_key(const Input* input, uint32_t key)
{
  Face* const face = input->face;
  char* const text = face->typed.text;
  const size_t length = strlen(text);
  if (key == XK_Return) {
    finish_typing(input);
  } else if (key == XK_Escape) {
    set_typing(face, false);
  } else if (key == XK_BackSpace && length) {
    text[length - 1U] = '\0';
  } else if (key >= XK_space && key <= XK_asciitilde && length < LONGEST_TYPED) {
    text[length] = (char)key;
    text[length + 1U] = '\0';
  }
  face_damage(face, face->focused->box);
}

static void menu_key(const Input* input, uint32_t key)
{
  Face* const face = input->face;
  if (key == XK_Return) {
    choose_item(input);
  } else if (key == XK_Escape) {
    open_menu(face, NULL);
  } else {
    face->menu_item -= key == XK_Up && face->menu_item > 0U;
    face->menu_item +=
        key == XK_Down && face->menu_item + 1U < face->menu->scale.n_points;
    face_damage(face, list_box(face));
  }
}

static int steps_of(uint32_t key, const Widget* widget)
{
  const int up = widget->kind == MENU ? -1 : 1; // Lists run downwards
  return (key == XK_Right) - (key == XK_Left) +
         up * ((key == XK_Up) - (key == XK_Down)) +
         up * 10 * ((key == XK_Page_Up) - (key == XK_Page_Down));
}

static bool widget_key(Input* input, Widget* widget, uint32_t key, bool shift)
{
  const bool ranged = widget->kind == KNOB || widget->kind == MENU;
  if (steps_of(key, widget)) {
    step(input, widget, steps_of(key, widget), shift);
  } else if (ranged && (key == XK_Home || key == XK_End)) {
    change(input, widget,
           key == XK_End ? widget->scale.maximum : widget->scale.minimum);
  } else if (key == XK_Return) {
    activate(input, widget);
  } else if (key == XK_Delete) {
    reset(input, widget);
  } else if (key == XK_Escape) {
    point_at(input->face, &input->face->focused, NULL);
  } else if (widget->kind == KNOB && key > XK_space && key <= XK_9 &&
             strchr("0123456789+-.,", (int)key)) {
    set_typing(input->face, true);
    type_key(input, key);
  } else {
    return false;
  }
  return true;
}

bool input_key(Input* input, uint32_t key, bool shift)
{
  Face* const face = input->face;
  if (face->held) {
    return false;
  }
  if (key == XK_Tab) {
    if (finish_typing(input)) {
      open_menu(face, NULL);
      move_focus(face, shift);
    }
  } else if (face->typing) {
    type_key(input, key);
  } else if (face->menu) {
    menu_key(input, key);
  } else if (!face->focused || !widget_key(input, face->focused, key, shift)) {
    return false;
  }
  show_focus(face, face->focused);
  return true;
}

void input_blur(Input* input)
{
  Face* const face = input->face;
  set_typing(face, false);
  show_focus(face, false);
  if (face->menu) {
    open_menu(face, NULL);
  }
}

/// The kit ends a file's comment with its extensions: "File types: wav,flac."
static bool takes_extension(const Widget* file, const char* path)
{
  const char* const dot = strrchr(path, '.');
  const char* const list = g_strrstr(file->comment, "File types: ");
  char** const types = g_strsplit_set(list ? strchr(list, ':') : "", ", .", -1);
  bool found = false;
  for (char** type = types; dot && dot[1] && *type; ++type) {
    found |= !g_ascii_strcasecmp(*type, dot + 1);
  }
  g_strfreev(types);
  return found;
}

void input_drop(Input* input, double x, double y, const char* path)
{
  // A field that takes this type of file is best, and then the one under the pointer
  const Widget* best = NULL;
  int best_score = -1;
  for (size_t i = 0; i < input->face->n_files; ++i) {
    const Widget* const file = &input->face->widgets[i];
    const int score = 2 * takes_extension(file, path) + box_holds(file->box, x, y);
    if (score > best_score) {
      best = file;
      best_score = score;
    }
  }
  if (best) {
    link_set_file(input->link, best, path);
  }
}
