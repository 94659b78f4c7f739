#include "../../test/rig.h"

#include <lv2/atom/util.h>
#include <lv2/patch/patch.h>

#include <string.h>

#define URI "urn:test:painter"
#define STEP 1920U ///< The frames from one picture to the next.

typedef struct {
  const TacetRef* file;
  unsigned draws;
  float height;
  float cursor;
} Painter;

static TacetShared* load(TacetJob* job, const char* path)
{
  (void)path;
  tacet_job_fail(job, "it is gone");
  return NULL;
}

static void draw(TacetKit* kit, void* instance, TacetPicture* picture)
{
  (void)kit;
  Painter* const self = instance;
  ++self->draws;
  picture->n_points = UINT32_MAX;
  picture->points[0] = self->height;
  for (unsigned i = 0; i < 2U * TACET_PICTURE_MARKERS; ++i) {
    tacet_draw_marker(picture, (TacetMarker){.kind = TACET_DOT, .x = self->cursor});
  }
  memset(picture->caption, 'x', sizeof(picture->caption));
}

static const TacetProperty properties[] = {
    TACET_PROPERTY(Painter, file, "File", .load = load)};

static const TacetPlugin painter = {
    .uri = URI,
    .name = "Painter",
    .outputs = 1,
    .properties = TACET_LIST(properties),
    .size = sizeof(Painter),
    .draw = draw,
};

static void watch(Rig* rig)
{
  const LV2_Atom_Object_Body body = {0U, rig_map(TACET_WINDOW__Watch)};
  rig_append(&rig->events, 0, rig_map(LV2_ATOM__Object), &body, sizeof(body));
}

static void choose(Rig* rig, char name)
{
  const uint32_t body[] = {
      0U,
      rig_map(LV2_PATCH__Set),
      rig_map(LV2_PATCH__property),
      0U,
      4U,
      rig_map(LV2_ATOM__URID),
      rig_map(URI "#file"),
      0U,
      rig_map(LV2_PATCH__value),
      0U,
      2U,
      rig_map(LV2_ATOM__Path),
      (uint32_t)name,
      0U,
  };
  rig_append(&rig->events, 0, rig_map(LV2_ATOM__Object), body, sizeof(body));
  rig_run(rig, 0U);
  rig_work(rig);
}

/// Makes a call, and returns `key` of the message of `type` that it sent, or null.
static const LV2_Atom* next(Rig* rig, const char* type, const char* key)
{
  rig->position = 0U;
  rig_run(rig, STEP);
  const LV2_Atom* value = NULL;
  LV2_ATOM_SEQUENCE_FOREACH(&rig->notify.sequence, event)
  {
    const LV2_Atom_Object* const object = (const LV2_Atom_Object*)&event->body;
    if (object->body.otype == rig_map(type)) {
      lv2_atom_object_get(object, rig_map(key), &value, 0);
    }
  }
  return value;
}

static void draws_only_while_it_is_watched(void** state)
{
  (void)state;
  Rig* const rig = rig_start(&painter);
  const Painter* const self = rig->self;
  assert_null(next(rig, TACET_WINDOW__Picture, TACET_WINDOW__kind));
  assert_int_equal(self->draws, 0);

  watch(rig);
  for (int i = 0; i < 200; ++i) {
    next(rig, TACET_WINDOW__Picture, TACET_WINDOW__kind);
  }
  assert_int_equal(self->draws, 75);

  // A window that comes back has missed what happened meanwhile
  watch(rig);
  assert_non_null(next(rig, TACET_WINDOW__Picture, TACET_WINDOW__points));
  rig_free(rig);
}

static void sends_what_has_changed_within_its_limits(void** state)
{
  (void)state;
  Rig* const rig = rig_start(&painter);
  Painter* const self = rig->self;
  watch(rig);
  assert_int_equal(next(rig, TACET_WINDOW__Picture, TACET_WINDOW__points)->size,
                   8U + 4U * TACET_PICTURE_POINTS);
  assert_true(rig->notify.sequence.atom.size > 3700U);
  assert_null(next(rig, TACET_WINDOW__Picture, TACET_WINDOW__kind));

  self->cursor = 0.25F;
  assert_int_equal(next(rig, TACET_WINDOW__Picture, TACET_WINDOW__markers)->size,
                   8U + 16U * TACET_PICTURE_MARKERS);
  assert_true(rig->notify.sequence.atom.size < 2400U);

  self->height = 0.5F;
  const LV2_Atom* const points = next(rig, TACET_WINDOW__Picture, TACET_WINDOW__points);
  assert_true(rig->notify.sequence.atom.size < PICTURE_MESSAGE_BYTES);
  assert_near(*(const float*)LV2_ATOM_CONTENTS_CONST(LV2_Atom_Vector, points), 0.5,
              0.0);
  rig_free(rig);
}

static void tells_a_later_window_why_a_file_failed(void** state)
{
  (void)state;
  Rig* const rig = rig_start(&painter);
  choose(rig, 'a');
  assert_null(next(rig, TACET_WINDOW__Failure, LV2_PATCH__value));
  watch(rig);
  assert_string_equal(
      (const char*)(next(rig, TACET_WINDOW__Failure, LV2_PATCH__value) + 1),
      "Cannot load a: it is gone");
  assert_null(next(rig, TACET_WINDOW__Failure, LV2_PATCH__value));

  choose(rig, '\0');
  assert_string_equal(
      (const char*)(next(rig, TACET_WINDOW__Failure, LV2_PATCH__value) + 1), "");
  rig_free(rig);
}

static uint64_t frames_read;

static float ramp(const void* source, uint64_t first, uint32_t count)
{
  const uint64_t frames = *(const uint64_t*)source;
  assert_true(count && first + count <= frames);
  frames_read += count;
  return (float)(first + count) / (float)frames;
}

static void a_waveform_of_any_length_takes_bounded_steps(void** state)
{
  (void)state;
  static const uint64_t lengths[] = {1U, 399U, 48000U, UINT64_C(1) << 40U};
  for (size_t i = 0; i < COUNT(lengths); ++i) {
    TacetPicture picture = {0};
    for (int call = 0; call < 10; ++call) {
      frames_read = 0U;
      tacet_draw_waveform(&picture, lengths[i], ramp, &lengths[i]);
      assert_in_range(frames_read, 1U, 160U * 64U);
    }
    assert_int_equal(picture.n_points, TACET_PICTURE_POINTS);
    assert_near(picture.points[199], i ? 0.5 : 1.0, 0.005);
    assert_near(picture.points[399], 1.0, 0.005);
  }
}

static void a_caption_is_cut_between_characters(void** state)
{
  (void)state;
  char text[200] = "";
  for (size_t i = 0; i < 60U; ++i) {
    memcpy(text + 3U * i, "音", 4U);
  }
  TacetPicture picture = {0};
  tacet_draw_caption(&picture, text);
  assert_int_equal(strlen(picture.caption), 126);
}

static void an_interface_must_be_whole_and_the_only_one(void** state)
{
  (void)state;
  Problem problem;
  TacetPlugin plugin = painter;
  plugin.interface.uri = URI "#own";
  assert_false(tacet_validate(&plugin, &problem));
  plugin.interface.binary = "own.so";
  assert_true(tacet_validate(&plugin, &problem));
  plugin.flags = TACET_WINDOW;
  assert_false(tacet_validate(&plugin, &problem));
  assert_non_null(strstr(problem.text, "keep one"));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(draws_only_while_it_is_watched),
      cmocka_unit_test(sends_what_has_changed_within_its_limits),
      cmocka_unit_test(tells_a_later_window_why_a_file_failed),
      cmocka_unit_test(a_waveform_of_any_length_takes_bounded_steps),
      cmocka_unit_test(a_caption_is_cut_between_characters),
      cmocka_unit_test(an_interface_must_be_whole_and_the_only_one),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
