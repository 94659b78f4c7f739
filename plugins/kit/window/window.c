// The generic window, as the LV2 interface that a host loads.

#include "arrange.h"
#include "drop.h"
#include "terms.h"

#include <lv2/core/lv2_util.h>
#include <lv2/log/logger.h>
#include <lv2/options/options.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  Face face;
  Painter painter;
  Link link;
  Input input;
  View view;
  Drop drop;
} Window;

static double scale_factor(const LV2_Feature* const* features, LV2_URID_Map* map)
{
  for (const LV2_Options_Option* option =
           lv2_features_data(features, LV2_OPTIONS__options);
       option && option->key; ++option) {
    if (option->key == map->map(map->handle, LV2_UI__scaleFactor) &&
        option->type == map->map(map->handle, LV2_ATOM__Float) && option->value &&
        *(const float*)option->value > 0.0F) {
      return fmin(fmax(*(const float*)option->value, 0.5), 4.0);
    }
  }
  return 1.0;
}

static bool read_face(Face* face, const char* bundle, const char* uri)
{
  char* const path = g_build_filename(bundle, "plugin.ttl", NULL);
  const bool found = face_read(face, path, uri);
  g_free(path);
  return found;
}

static LV2UI_Handle instantiate(G_GNUC_UNUSED const LV2UI_Descriptor* descriptor,
                                const char* uri, const char* bundle,
                                LV2UI_Write_Function write, LV2UI_Controller controller,
                                LV2UI_Widget* widget,
                                const LV2_Feature* const* features)
{
  LV2_URID_Map* const map = lv2_features_data(features, LV2_URID__map);
  LV2_Log_Logger logger = {0};
  lv2_log_logger_init(&logger, map, lv2_features_data(features, LV2_LOG__log));
  if (!map) {
    lv2_log_error(&logger, "%s: the window needs the host's urid:map\n", uri);
    return NULL;
  }
  Window* const window = g_new0(Window, 1);
  Face* const face = &window->face;
  if (!read_face(face, bundle, uri)) {
    lv2_log_error(&logger, "%s: the window finds no description in %s\n", uri, bundle);
    g_free(window);
    return NULL;
  }
  window->link = (Link){
      .face = face,
      .write = write,
      .controller = controller,
      .map = map,
      .touch = lv2_features_data(features, LV2_UI__touch),
      .request_value = lv2_features_data(features, LV2_UI__requestValue),
  };
  window->input = (Input){.link = &window->link, .face = face};
  face->can_choose = window->link.request_value;

  const double scale = scale_factor(features, map);
  painter_init(&window->painter, scale);
  arrange(face, &window->painter);
  const uintptr_t parent = (uintptr_t)lv2_features_data(features, LV2_UI__parent);
  if (!view_open(&window->view, (xcb_window_t)parent, scale, &window->input)) {
    lv2_log_error(&logger, "%s: the window cannot reach the X11 display\n", uri);
    painter_free(&window->painter);
    face_free(face);
    g_free(window);
    return NULL;
  }
  if (face->n_files) {
    drop_open(&window->drop, &window->view);
  }

  const LV2UI_Resize* const resize = lv2_features_data(features, LV2_UI__resize);
  if (resize) {
    resize->ui_resize(resize->handle, window->view.width, window->view.height);
  }
  *widget = (LV2UI_Widget)(uintptr_t)window->view.window;
  return window;
}

static void cleanup(LV2UI_Handle handle)
{
  Window* const window = handle;
  input_release(&window->input, window->input.last);
  link_close(&window->link);
  drop_close(&window->drop);
  view_close(&window->view);
  painter_free(&window->painter);
  face_free(&window->face);
  g_free(window);
}

static void port_event(LV2UI_Handle handle, uint32_t port, uint32_t size,
                       uint32_t format, const void* buffer)
{
  link_receive(&((Window*)handle)->link, port, size, format, buffer, seconds_now());
}

static int idle(LV2UI_Handle handle)
{
  Window* const window = handle;
  xcb_generic_event_t* event = NULL;
  while ((event = xcb_poll_for_event(window->view.connection))) {
    view_handle(&window->view, event);
    if (window->drop.view) {
      drop_handle(&window->drop, event);
    }
    free(event);
  }
  link_tick(&window->link, seconds_now());
  view_draw(&window->view, &window->painter);
  return xcb_connection_has_error(window->view.connection);
}

static const void* extension_data(const char* uri)
{
  static const LV2UI_Idle_Interface idle_interface = {idle};
  return strcmp(uri, LV2_UI__idleInterface) ? NULL : &idle_interface;
}

LV2_SYMBOL_EXPORT const LV2UI_Descriptor* lv2ui_descriptor(uint32_t index)
{
  static char uri[STAMP_BYTES] = UNSTAMPED_URI;
  static const LV2UI_Descriptor descriptor = {uri, instantiate, cleanup, port_event,
                                              extension_data};
  return index ? NULL : &descriptor;
}
