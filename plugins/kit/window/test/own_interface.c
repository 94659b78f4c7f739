// The least that an author's own interface can be: an empty window that sets a control.

#include <lv2/core/lv2_util.h>
#include <lv2/ui/ui.h>
#include <xcb/xcb.h>

#include <stdlib.h>

#define LEVEL_PORT 1U

typedef struct {
  xcb_connection_t* connection;
  LV2UI_Write_Function write;
  LV2UI_Controller controller;
} Interface;

static LV2UI_Handle instantiate(const LV2UI_Descriptor* descriptor, const char* uri,
                                const char* bundle, LV2UI_Write_Function write,
                                LV2UI_Controller controller, LV2UI_Widget* widget,
                                const LV2_Feature* const* features)
{
  (void)descriptor, (void)uri, (void)bundle;
  Interface* const self = malloc(sizeof(Interface));
  if (self) {
    xcb_connection_t* const x = xcb_connect(NULL, NULL);
    const xcb_window_t window = xcb_generate_id(x);
    const uintptr_t parent = (uintptr_t)lv2_features_data(features, LV2_UI__parent);
    xcb_create_window(x, 0, window, (xcb_window_t)parent, 0, 0, 99, 99, 0, 0, 0, 0,
                      NULL);
    free(xcb_get_input_focus_reply(x, xcb_get_input_focus(x), NULL));
    *self = (Interface){x, write, controller};
    *widget = (LV2UI_Widget)(uintptr_t)window;
  }
  return self;
}

static void cleanup(LV2UI_Handle handle)
{
  xcb_disconnect(((Interface*)handle)->connection);
  free(handle);
}

static int idle(LV2UI_Handle handle)
{
  const Interface* const self = handle;
  const float level = 42.0F;
  self->write(self->controller, LEVEL_PORT, sizeof(level), 0U, &level);
  return 0;
}

static const void* extension_data(const char* uri)
{
  static const LV2UI_Idle_Interface idle_interface = {idle};
  return strcmp(uri, LV2_UI__idleInterface) ? NULL : &idle_interface;
}

LV2_SYMBOL_EXPORT const LV2UI_Descriptor* lv2ui_descriptor(uint32_t index)
{
  static const LV2UI_Descriptor descriptor = {"urn:test:own#interface", instantiate,
                                              cleanup, NULL, extension_data};
  return index ? NULL : &descriptor;
}
