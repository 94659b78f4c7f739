// Faces without a display: how they are arranged, and what input tells the host.

#include "../arrange.h"
#include "../draw.h"
#include "../input.h"

#include <X11/keysym.h>
#include <lv2/atom/util.h>
#include <lv2/patch/patch.h>

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static Face face;
static Painter painter;
static Link to_host;
static Input input;
static GString* heard; ///< By the host: values, paths, and touches as brackets.

void __real_pango_cairo_show_layout(cairo_t* cairo, PangoLayout* layout);
void __wrap_pango_cairo_show_layout(cairo_t* cairo, PangoLayout* layout);

void __wrap_pango_cairo_show_layout(cairo_t* cairo, PangoLayout* layout)
{
  if (pango_layout_is_ellipsized(layout)) {
    fail_msg("%s clips \"%s\"", face.name, pango_layout_get_text(layout));
  }
  __real_pango_cairo_show_layout(cairo, layout);
}

static LV2_URID map(G_GNUC_UNUSED LV2_URID_Map_Handle handle, const char* uri)
{
  return g_quark_from_string(uri);
}

static void touch(G_GNUC_UNUSED LV2UI_Feature_Handle handle,
                  G_GNUC_UNUSED uint32_t port, bool held)
{
  g_string_append(heard, held ? "[" : "]");
}

static void hear(G_GNUC_UNUSED LV2UI_Controller controller, G_GNUC_UNUSED uint32_t port,
                 G_GNUC_UNUSED uint32_t size, uint32_t protocol, const void* buffer)
{
  const LV2_Atom_URID* key = NULL;
  const LV2_Atom* path = NULL;
  if (!protocol) {
    g_string_append_printf(heard, "%g;", (double)*(const float*)buffer);
  } else if (lv2_atom_object_get(buffer, map(NULL, LV2_PATCH__property), &key,
                                 map(NULL, LV2_PATCH__value), &path, 0) == 2) {
    g_string_append_printf(heard, "%s=%s;",
                           strchr(g_quark_to_string(key->body), '#') + 1,
                           (const char*)(path + 1));
  }
}

static void open_face(char* path, const char* uri)
{
  static LV2_URID_Map urids = {NULL, map};
  static const LV2UI_Touch toucher = {NULL, touch};
  assert_true(face_read(&face, path, uri));
  g_free(path);
  arrange(&face, &painter);
  to_host = (Link){.face = &face, .write = hear, .map = &urids, .touch = &toucher};
  input = (Input){.link = &to_host, .face = &face};
  g_string_truncate(heard, 0U);
}

static int open_mirror(G_GNUC_UNUSED void** state)
{
  open_face(g_strconcat(g_getenv("TACET_BUILD"),
                        "/test-lv2/tacet-mirror.lv2/plugin.ttl", NULL),
            "urn:test:mirror");
  return 0;
}

static int close_face(G_GNUC_UNUSED void** state)
{
  face_free(&face);
  return 0;
}

static Widget* widget_of(const char* key)
{
  Widget* widget = face.widgets;
  while (!g_str_has_suffix(widget->key, key)) {
    assert_true(++widget < face.widgets + face.n_widgets);
  }
  return widget;
}

static Pointer on(Box box, double time)
{
  return (Pointer){box.x + box.width / 2.0, box.y + box.height / 2.0, time, false};
}

static void click(Box box, double time)
{
  input_press(&input, on(box, time));
  input_release(&input, on(box, time));
}

static void type(const char* text, uint32_t last)
{
  for (; *text; ++text) {
    assert_true(input_key(&input, (uint32_t)*text, false));
  }
  assert_true(input_key(&input, last, false));
}

#define assert_heard(text)                                                             \
  assert_string_equal(heard->str, text), g_string_truncate(heard, 0U)

static void draw_all(void)
{
  cairo_surface_t* const image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, 1, 1);
  painter.cairo = cairo_create(image);
  draw_face(&face, &painter, face.whole);
  assert_int_equal(cairo_status(painter.cairo), CAIRO_STATUS_SUCCESS);
  cairo_destroy(painter.cairo);
  cairo_surface_destroy(image);
}

static void the_nine_fit_with_no_text_clipped(G_GNUC_UNUSED void** state)
{
  static const char* const names[] = {"dtmf",    "poly",   "pluck",  "swarm", "grains",
                                      "sampler", "tuning", "looper", "scheme"};
  for (size_t n = 0; n < G_N_ELEMENTS(names); ++n) {
    char* const uri = g_strconcat("urn:tacet:", names[n], NULL);
    open_face(
        g_build_filename(g_getenv("TACET_SOURCE"), "ttl", names[n], "plugin.ttl", NULL),
        uri);
    g_free(uri);
    const bool poly = !strcmp(names[n], "poly");
    assert_true(face.whole.width <= (poly ? 900.0 : 1000.0));
    assert_true(face.whole.height <= (poly ? 600.0 : 700.0));
    for (size_t i = 0; i < HEALTH_COUNT; ++i) {
      assert_int_not_equal(face.health_ports[i], NO_PORT);
    }

    for (Figure figure = POINTER_HEAP; figure < HEALTH_COUNT; ++figure) {
      health_set(&face.health, figure, 0.0F, 1.0);
      health_set(&face.health, figure, 999.0F, 1.0);
      face.report = health_report(&face.health, 1.0);
      face.over_strip = figure != POINTER_HEAP;
      draw_all();
    }
    for (Widget* widget = face.widgets; widget < face.widgets + face.n_widgets;
         ++widget) {
      const Box box = box_inset(widget->box, 0.5, 0.5);
      assert_ptr_equal(widget_at(&face, box.x, box.y), widget);
      assert_ptr_equal(widget_at(&face, box.x + box.width, box.y + box.height), widget);
      face.hovered = widget;
      face.menu = widget->kind == MENU ? widget : NULL;
      widget->value = widget->scale.maximum;
      draw_all();
    }
    face_free(&face);
  }
}

static void a_face_too_large_for_the_screen_scrolls(G_GNUC_UNUSED void** state)
{
  GString* const text = g_string_new("@prefix : <" LV2_CORE_PREFIX "> .\n");
  for (int i = 0; i < 1024; ++i) {
    g_string_append_printf(text,
                           "<urn:a> :port [ a :ControlPort ; :symbol \"c%d\" ] .\n", i);
  }
  char* const path = g_build_filename(g_getenv("TACET_BUILD"), "large-face.ttl", NULL);
  assert_true(g_file_set_contents(path, text->str, -1, NULL));
  g_string_free(text, true);
  open_face(path, "urn:a");
  assert_true(face.whole.width <= 1300.0 && face.whole.height <= 720.0);

  const Widget* const last = widget_of("c1023");
  assert_null(widget_at(&face, last->box.x, last->box.y));
  input_key(&input, XK_Tab, true);
  assert_ptr_equal(widget_at(&face, last->box.x, last->box.y + 80.0), last);
  click((Box){face.whole.width - 4.0, face.body.y, 0.0, 0.0}, 1.0);
  assert_true(face.scroll <= 0.0);
  face_free(&face);
}

static void a_drag_is_one_touch_and_ignores_the_echo(G_GNUC_UNUSED void** state)
{
  const Widget* const knob = widget_of("cutoff");
  Pointer pointer = on(body_box(knob), 1.0);
  input_press(&input, pointer);
  pointer.y -= 50.0;
  input_move(&input, pointer);
  link_receive(&to_host, knob->port, sizeof(float), 0U, &(float){100.0F}, 1.0);
  assert_int_equal(knob->value, 1000);
  pointer = (Pointer){pointer.x, pointer.y - 50.0, 1.0, true};
  input_move(&input, pointer);
  input_release(&input, pointer);
  assert_heard("[1000;1259;]");

  link_receive(&to_host, knob->port, sizeof(float), 0U, &(float){300.0F}, 1.0);
  assert_int_equal(knob->value, 300);
  assert_heard("");
  click(body_box(knob), 5.0);
  click(body_box(knob), 5.2);
  assert_heard("[][100;]");
}

static void the_keys_reach_every_control(G_GNUC_UNUSED void** state)
{
  assert_false(input_key(&input, XK_Up, false));
  type("", XK_Tab);
  type("", XK_Delete);
  assert_heard("sound=;");
  type("", XK_Tab);
  type("", XK_Tab);
  assert_false(input_key(&input, XK_space, false));
  type("2x", XK_Return);
  assert_true(face.typing && face.notice);
  type("", XK_BackSpace);
  type("k", XK_Tab);
  assert_heard("[2000;]");

  type("", XK_Return);
  type("", XK_Down);
  type("", XK_Return);
  type("", XK_End);
  type("", XK_Tab);
  type("", XK_Return);
  assert_heard("[1;][5;][1;]");
}

static void a_button_stays_down_long_enough_to_be_heard(G_GNUC_UNUSED void** state)
{
  const double before = seconds_now();
  click(body_box(widget_of("tap")), 1.0);
  link_tick(&to_host, before + 0.1);
  assert_heard("[1;");
  link_close(&to_host);
  assert_heard("0;]");
}

static void a_dropped_file_goes_to_the_field_of_its_type(G_GNUC_UNUSED void** state)
{
  const Pointer sound = on(widget_of("#sound")->box, 0.0);
  const Pointer scale = on(widget_of("#scale")->box, 0.0);
  input_drop(&input, sound.x, sound.y, "/a.SCL");
  input_drop(&input, scale.x, scale.y, "/b.txt");
  input_drop(&input, 0.0, 0.0, "/c");
  assert_heard("scale=/a.SCL;scale=/b.txt;sound=/c;");
}

static LV2UI_Request_Value_Status
request(G_GNUC_UNUSED LV2UI_Feature_Handle handle, LV2_URID key, LV2_URID type,
        G_GNUC_UNUSED const LV2_Feature* const* features)
{
  assert_int_equal(type, map(NULL, LV2_ATOM__Path));
  g_string_append(heard, g_quark_to_string(key));
  return LV2UI_REQUEST_VALUE_SUCCESS;
}

static void the_host_chooses_files_if_it_can(G_GNUC_UNUSED void** state)
{
  click(widget_of("#sound")->box, 1.0);
  assert_non_null(strstr(face.notice, "no file chooser"));

  static const LV2UI_Request_Value chooser = {NULL, request};
  to_host.request_value = &chooser;
  click(choose_box(widget_of("#scale")), 2.0);
  assert_heard("urn:test:mirror#scale");
}

static void
a_parameter_stands_in_its_group_and_follows_the_plugin(G_GNUC_UNUSED void** state)
{
  const Widget* const steps = widget_of("#steps");
  assert_ptr_equal(steps, face.groups[1].widgets + 1);
  const uint32_t set[] = {
      56U,
      map(NULL, LV2_ATOM__Object),
      0U,
      map(NULL, LV2_PATCH__Set),
      map(NULL, LV2_PATCH__property),
      0U,
      4U,
      map(NULL, LV2_ATOM__URID),
      map(NULL, steps->key),
      0U,
      map(NULL, LV2_PATCH__value),
      0U,
      4U,
      map(NULL, LV2_ATOM__Int),
      7U,
      0U,
  };
  link_receive(&to_host, face.notify_port, sizeof(set),
               map(NULL, LV2_ATOM__eventTransfer), set, 1.0);
  assert_string_equal(value_text(&steps->scale, steps->value).text, "7");
}

static void an_idle_face_draws_nothing(G_GNUC_UNUSED void** state)
{
  link_tick(&to_host, 1.0);
  cairo_region_subtract(face.damage, face.damage);
  for (int i = 2; i < 100; ++i) {
    for (uint32_t port = 0U; port < 30U; ++port) {
      const float value = port == widget_of("cutoff")->port ? 100.0F : 0.0F;
      link_receive(&to_host, port, sizeof(value), 0U, &value, i);
    }
    link_tick(&to_host, i);
  }
  assert_true(cairo_region_is_empty(face.damage));
}

static void any_name_and_any_picture_can_be_drawn(G_GNUC_UNUSED void** state)
{
  widget_of("#sound")->path = g_strdup("/x/\xff<b>\nشكرا 音.wav");
  widget_of("#sound")->failure = g_strdup("Cannot load \xe9: it is broken");
  face.picture =
      (TacetPicture){.n_points = 2, .points = {NAN, INFINITY}, .n_markers = 6};
  for (unsigned i = 0; i < 6U; ++i) {
    face.picture.markers[i] = (TacetMarker){(TacetMarkerKind)i, NAN, -INFINITY, NAN};
  }
  draw_all();
}

#define WITH_MIRROR(test) cmocka_unit_test_setup_teardown(test, open_mirror, close_face)

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_nine_fit_with_no_text_clipped),
      cmocka_unit_test(a_face_too_large_for_the_screen_scrolls),
      WITH_MIRROR(a_drag_is_one_touch_and_ignores_the_echo),
      WITH_MIRROR(the_keys_reach_every_control),
      WITH_MIRROR(a_button_stays_down_long_enough_to_be_heard),
      WITH_MIRROR(a_dropped_file_goes_to_the_field_of_its_type),
      WITH_MIRROR(the_host_chooses_files_if_it_can),
      WITH_MIRROR(a_parameter_stands_in_its_group_and_follows_the_plugin),
      WITH_MIRROR(an_idle_face_draws_nothing),
      WITH_MIRROR(any_name_and_any_picture_can_be_drawn),
  };
  heard = g_string_new("");
  painter_init(&painter, 1.0);
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  painter_free(&painter);
  return failures;
}
