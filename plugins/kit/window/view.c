#include "view.h"

#include "draw.h"

#include <X11/keysym.h>
#include <cairo-xcb.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SENT_BY_CLIENT 0x80U

#define EVENTS                                                                         \
  (XCB_EVENT_MASK_EXPOSURE | XCB_EVENT_MASK_POINTER_MOTION |                           \
   XCB_EVENT_MASK_BUTTON_PRESS | XCB_EVENT_MASK_BUTTON_RELEASE |                       \
   XCB_EVENT_MASK_ENTER_WINDOW | XCB_EVENT_MASK_LEAVE_WINDOW |                         \
   XCB_EVENT_MASK_KEY_PRESS | XCB_EVENT_MASK_KEY_RELEASE |                             \
   XCB_EVENT_MASK_FOCUS_CHANGE)

xcb_atom_t view_atom(const View* view, const char* name)
{
  xcb_intern_atom_reply_t* const reply = xcb_intern_atom_reply(
      view->connection,
      xcb_intern_atom(view->connection, false, (uint16_t)strlen(name), name), NULL);
  const xcb_atom_t atom = reply ? reply->atom : XCB_NONE;
  free(reply);
  return atom;
}

/// A window manager marks the windows that it frames with WM_STATE.
xcb_window_t view_top_level(const View* view)
{
  xcb_connection_t* const connection = view->connection;
  const xcb_atom_t mark = view_atom(view, "WM_STATE");
  for (xcb_window_t window = view->window;;) {
    xcb_get_property_reply_t* const state = xcb_get_property_reply(
        connection, xcb_get_property(connection, false, window, mark, XCB_NONE, 0, 0),
        NULL);
    xcb_query_tree_reply_t* const tree =
        xcb_query_tree_reply(connection, xcb_query_tree(connection, window), NULL);
    const bool framed = state && state->type != XCB_NONE;
    const xcb_window_t parent = tree ? tree->parent : view->root;
    free(state);
    free(tree);
    if (framed || parent == view->root) {
      return window;
    }
    window = parent;
  }
}

static xcb_visualtype_t* root_visual(const xcb_screen_t* screen)
{
  for (xcb_depth_iterator_t depth = xcb_screen_allowed_depths_iterator(screen);
       depth.rem; xcb_depth_next(&depth)) {
    for (xcb_visualtype_iterator_t visual = xcb_depth_visuals_iterator(depth.data);
         visual.rem; xcb_visualtype_next(&visual)) {
      if (visual.data->visual_id == screen->root_visual) {
        return visual.data;
      }
    }
  }
  return NULL;
}

/// Hosts size their own window by these hints, which are laid out as ICCCM says.
static void fix_size(const View* view)
{
  enum {
    SIZE = 1U << 3U,
    MINIMUM = 1U << 4U,
    MAXIMUM = 1U << 5U,
    BASE = 1U << 8U
  };
  int32_t hints[18] = {SIZE | MINIMUM | MAXIMUM | BASE};
  static const size_t sizes[] = {3U, 5U, 7U, 15U};
  for (size_t i = 0; i < G_N_ELEMENTS(sizes); ++i) {
    hints[sizes[i]] = view->width;
    hints[sizes[i] + 1U] = view->height;
  }
  xcb_change_property(view->connection, XCB_PROP_MODE_REPLACE, view->window,
                      XCB_ATOM_WM_NORMAL_HINTS, XCB_ATOM_WM_SIZE_HINTS, 32,
                      G_N_ELEMENTS(hints), hints);
}

bool view_open(View* view, xcb_window_t parent, double scale, Input* input)
{
  int number = 0;
  xcb_connection_t* const connection = xcb_connect(NULL, &number);
  if (xcb_connection_has_error(connection)) {
    xcb_disconnect(connection);
    return false;
  }
  xcb_screen_iterator_t screens = xcb_setup_roots_iterator(xcb_get_setup(connection));
  while (number--) {
    xcb_screen_next(&screens);
  }
  const xcb_screen_t* const screen = screens.data;
  const Face* const face = input->face;
  *view = (View){
      .connection = connection,
      .window = xcb_generate_id(connection),
      .parent = parent ? parent : screen->root,
      .root = screen->root,
      .scale = scale,
      .width = (int)lround(face->whole.width * scale),
      .height = (int)lround(face->whole.height * scale),
      .input = input,
  };

  // With a border and a colour map of its own, it may differ in depth from its parent
  const uint32_t values[] = {BACKGROUND, 0U, EVENTS, screen->default_colormap};
  const uint32_t mask =
      XCB_CW_BACK_PIXEL | XCB_CW_BORDER_PIXEL | XCB_CW_EVENT_MASK | XCB_CW_COLORMAP;
  xcb_create_window(connection, screen->root_depth, view->window, view->parent, 0, 0,
                    (uint16_t)view->width, (uint16_t)view->height, 0,
                    XCB_WINDOW_CLASS_INPUT_OUTPUT, screen->root_visual, mask, values);
  fix_size(view);
  xcb_change_property(connection, XCB_PROP_MODE_REPLACE, view->window,
                      view_atom(view, "_NET_WM_NAME"), view_atom(view, "UTF8_STRING"),
                      8, (uint32_t)strlen(face->name), face->name);
  xcb_map_window(connection, view->window);
  view->surface = cairo_xcb_surface_create(
      connection, view->window, root_visual(screen), view->width, view->height);

  // The host asks about the window on another connection, so it must be there by then
  free(xcb_get_input_focus_reply(connection, xcb_get_input_focus(connection), NULL));
  return true;
}

void view_close(View* view)
{
  // Cairo would otherwise keep what it knows of the connection, by its address
  cairo_device_t* const device =
      cairo_device_reference(cairo_surface_get_device(view->surface));
  cairo_surface_destroy(view->surface);
  cairo_device_finish(device);
  cairo_device_destroy(device);

  xcb_connection_t* const connection = view->connection;
  xcb_destroy_window(connection, view->window);
  free(xcb_get_input_focus_reply(connection, xcb_get_input_focus(connection), NULL));
  xcb_disconnect(connection);
}

/// Returns the keysym, with the keypad's as those of the main keys.
static uint32_t key_of(const View* view, const xcb_key_press_event_t* event)
{
  xcb_get_keyboard_mapping_reply_t* const reply = xcb_get_keyboard_mapping_reply(
      view->connection, xcb_get_keyboard_mapping(view->connection, event->detail, 1),
      NULL);
  uint32_t key = XK_VoidSymbol;
  if (reply && reply->keysyms_per_keycode >= 2) {
    const xcb_keysym_t* const keys = xcb_get_keyboard_mapping_keysyms(reply);
    const bool keypad = keys[1] >= XK_KP_Multiply && keys[1] <= XK_KP_9;
    const bool second = event->state & (keypad ? XCB_MOD_MASK_2 : XCB_MOD_MASK_SHIFT);
    key = keys[second && keys[1] && keys[0] != XK_Tab];
  }
  free(reply);
  if (key >= XK_KP_Multiply && key <= XK_KP_9) {
    return key - XK_KP_Multiply + XK_asterisk;
  }
  return key == XK_KP_Enter ? XK_Return : key;
}

/// Keys that mean nothing here go to the host, whose space bar starts the transport.
static void handle_key(const View* view, xcb_key_press_event_t event)
{
  const bool press = (event.response_type & ~SENT_BY_CLIENT) == XCB_KEY_PRESS;
  const bool command = event.state & (XCB_MOD_MASK_CONTROL | XCB_MOD_MASK_1);
  if (press && !command &&
      input_key(view->input, key_of(view, &event), event.state & XCB_MOD_MASK_SHIFT)) {
    return;
  }
  if (!(event.response_type & SENT_BY_CLIENT)) { // Or it came from the host
    event.event = view_top_level(view);
    if (event.event != view->window) {
      xcb_send_event(view->connection, false, event.event, XCB_EVENT_MASK_NO_EVENT,
                     (const char*)&event);
    }
  }
}

/// Motion, crossing and button events agree as far as their `state`.
static Pointer pointer_of(const View* view, const xcb_generic_event_t* event)
{
  const xcb_motion_notify_event_t* const motion = (const void*)event;
  return (Pointer){motion->event_x / view->scale, motion->event_y / view->scale,
                   motion->time * 1e-3,
                   motion->state & (XCB_MOD_MASK_SHIFT | XCB_MOD_MASK_CONTROL)};
}

static void handle_press(const View* view, const xcb_generic_event_t* event)
{
  const xcb_button_press_event_t* const press = (const void*)event;
  if (press->detail == XCB_BUTTON_INDEX_1) {
    xcb_set_input_focus(view->connection, XCB_INPUT_FOCUS_PARENT, view->window,
                        XCB_CURRENT_TIME);
    input_press(view->input, pointer_of(view, event));
  } else if (press->detail == XCB_BUTTON_INDEX_4 ||
             press->detail == XCB_BUTTON_INDEX_5) {
    input_scroll(view->input, pointer_of(view, event),
                 press->detail == XCB_BUTTON_INDEX_4 ? 1 : -1);
  }
}

void view_handle(View* view, const xcb_generic_event_t* event)
{
  Input* const input = view->input;
  switch (event->response_type & ~SENT_BY_CLIENT) {
  case XCB_EXPOSE:
    face_damage(input->face, input->face->whole);
    break;
  case XCB_ENTER_NOTIFY:
  case XCB_MOTION_NOTIFY:
    input_move(input, pointer_of(view, event));
    break;
  case XCB_LEAVE_NOTIFY:
    input_leave(input);
    break;
  case XCB_BUTTON_PRESS:
    handle_press(view, event);
    break;
  case XCB_BUTTON_RELEASE:
    if (((const xcb_button_release_event_t*)event)->detail == XCB_BUTTON_INDEX_1) {
      input_release(input, pointer_of(view, event));
    }
    break;
  case XCB_KEY_PRESS:
  case XCB_KEY_RELEASE:
    handle_key(view, *(const xcb_key_press_event_t*)event);
    break;
  case XCB_FOCUS_OUT:
    if (((const xcb_focus_out_event_t*)event)->detail != XCB_NOTIFY_DETAIL_POINTER) {
      input_blur(input);
    }
    break;
  default:
    break;
  }
}

/// Draws in memory first, so that nothing flickers.
static void draw_area(const View* view, Painter* painter, cairo_rectangle_int_t area)
{
  const double scale = view->scale;
  const int left = MAX((int)floor(area.x * scale), 0);
  const int top = MAX((int)floor(area.y * scale), 0);
  const int width = MIN((int)ceil((area.x + area.width) * scale), view->width) - left;
  const int height = MIN((int)ceil((area.y + area.height) * scale), view->height) - top;
  if (width <= 0 || height <= 0) {
    return;
  }

  cairo_surface_t* const image =
      cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
  painter->cairo = cairo_create(image);
  cairo_translate(painter->cairo, -left, -top);
  cairo_scale(painter->cairo, scale, scale);
  draw_face(view->input->face, painter,
            (Box){left / scale, top / scale, width / scale, height / scale});
  g_clear_pointer(&painter->cairo, cairo_destroy);

  cairo_t* const screen = cairo_create(view->surface);
  cairo_set_source_surface(screen, image, left, top);
  cairo_rectangle(screen, left, top, width, height);
  cairo_fill(screen);
  cairo_destroy(screen);
  cairo_surface_destroy(image);
}

void view_draw(const View* view, Painter* painter)
{
  cairo_region_t* const damage = view->input->face->damage;
  for (int i = 0; i < cairo_region_num_rectangles(damage); ++i) {
    cairo_rectangle_int_t area;
    cairo_region_get_rectangle(damage, i, &area);
    draw_area(view, painter, area);
  }
  if (!cairo_region_is_empty(damage)) {
    cairo_region_subtract(damage, damage);
    cairo_surface_flush(view->surface);
  }
  xcb_flush(view->connection);
}
