// A host that opens and closes a bundle's window: `opener BUNDLE URI SCALE ROUNDS`.
// After each round it prints the window's size, and the bytes, files and threads in
// use.

#include <lv2/atom/atom.h>
#include <lv2/options/options.h>
#include <lv2/ui/ui.h>

#include <glib.h>
#include <xcb/xcb.h>

#include <dlfcn.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>

#define AT_ONCE 4

static int size[2];

static LV2_URID map(G_GNUC_UNUSED LV2_URID_Map_Handle handle, const char* uri)
{
  return g_quark_from_string(uri);
}

static int resize(G_GNUC_UNUSED LV2UI_Feature_Handle handle, int width, int height)
{
  size[0] = width;
  size[1] = height;
  return 0;
}

static void ignore(G_GNUC_UNUSED LV2UI_Controller controller,
                   G_GNUC_UNUSED uint32_t port, G_GNUC_UNUSED uint32_t bytes,
                   G_GNUC_UNUSED uint32_t protocol, G_GNUC_UNUSED const void* buffer)
{
}

static int entries(const char* folder)
{
  GDir* const dir = g_dir_open(folder, 0U, NULL);
  int count = 0;
  while (g_dir_read_name(dir)) {
    ++count;
  }
  g_dir_close(dir);
  return count;
}

static void wait_for_server(xcb_connection_t* x)
{
  free(xcb_get_input_focus_reply(x, xcb_get_input_focus(x), NULL));
}

/// In every other round the parent goes first, as it does in some hosts.
static void play_round(xcb_connection_t* x, char** argv, bool parent_first)
{
  const xcb_window_t parent = xcb_generate_id(x);
  xcb_create_window(x, 0, parent, xcb_setup_roots_iterator(xcb_get_setup(x)).data->root,
                    0, 0, 900, 600, 0, 0, 0, 0, NULL);
  xcb_map_window(x, parent);
  wait_for_server(x);

  const float scale = strtof(argv[3], NULL);
  LV2_Options_Option options[2] = {{.key = map(NULL, LV2_UI__scaleFactor),
                                    .size = sizeof(scale),
                                    .type = map(NULL, LV2_ATOM__Float),
                                    .value = &scale}};
  const LV2_Feature* const features[] = {
      &(LV2_Feature){LV2_URID__map, &(LV2_URID_Map){NULL, map}},
      &(LV2_Feature){LV2_UI__resize, &(LV2UI_Resize){NULL, resize}},
      &(LV2_Feature){LV2_UI__parent, (void*)(uintptr_t)parent},
      &(LV2_Feature){LV2_OPTIONS__options, options},
      NULL,
  };

  char* const path = g_build_filename(argv[1], "window.so", NULL);
  void* const library = dlopen(path, RTLD_NOW);
  g_free(path);
  g_assert(library);
  LV2UI_DescriptorFunction describe = NULL;
  *(void**)&describe = dlsym(library, "lv2ui_descriptor");
  const LV2UI_Descriptor* const ui = describe(0U);
  g_assert(g_str_has_prefix(ui->URI, argv[2]) && !describe(1U));
  const LV2UI_Idle_Interface* const idle = ui->extension_data(LV2_UI__idleInterface);

  LV2UI_Handle windows[AT_ONCE];
  for (int i = 0; i < AT_ONCE; ++i) {
    LV2UI_Widget widget = NULL;
    windows[i] = ui->instantiate(ui, argv[2], argv[1], ignore, NULL, &widget, features);
    g_assert(windows[i] && widget && !idle->idle(windows[i]));
  }
  if (parent_first) {
    xcb_destroy_window(x, parent);
    wait_for_server(x);
  }
  for (int i = 0; i < AT_ONCE; ++i) {
    g_assert(!idle->idle(windows[i]));
    ui->cleanup(windows[i]);
  }
  if (!parent_first) {
    xcb_destroy_window(x, parent);
  }
  dlclose(library);
}

int main(int argc, char** argv)
{
  xcb_connection_t* const x = xcb_connect(NULL, NULL);
  g_assert(argc == 5 && !xcb_connection_has_error(x));
  for (long round = 0; round < strtol(argv[4], NULL, 10); ++round) {
    play_round(x, argv, round % 2);
    const struct mallinfo2 heap = mallinfo2();
    printf("%d %d %zu %d %d\n", size[0], size[1], heap.uordblks + heap.hblkhd,
           entries("/proc/self/fd"), entries("/proc/self/task"));
  }
  xcb_disconnect(x);
  return 0;
}
