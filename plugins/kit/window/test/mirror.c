// A plugin with one control of each kind, whose meters repeat what it was given.

#include <tacet/lv2/plugin.h>

#include <string.h>

typedef struct {
  const TacetRef* sound;
  const TacetRef* scale;
  float cutoff, wave, mute, tap, steps;
  float seen_cutoff, seen_wave, seen_mute, taps, seen_sound, seen_steps;
  bool was_tapped;
} Mirror;

static const void* measure(TacetJob* job, TacetHeap* heap, void* length)
{
  (void)job;
  float* const copy = tacet_alloc_atomic(heap, sizeof(float));
  return copy ? memcpy(copy, length, sizeof(float)) : NULL;
}

/// A file's value is the length of its path.
static TacetShared* load(TacetJob* job, const char* path)
{
  if (strstr(path, "broken")) {
    tacet_job_fail(job, "it is broken");
    return NULL;
  }
  float length = (float)strlen(path);
  return tacet_job_build(job, "urn:test:length", sizeof(length), measure, &length);
}

static void changed(TacetKit* kit, void* instance)
{
  (void)kit;
  Mirror* const self = instance;
  const float* const length = tacet_ref_data(self->sound);
  self->seen_cutoff = self->cutoff;
  self->seen_wave = self->wave;
  self->seen_steps = self->steps;
  self->seen_mute = self->mute;
  self->seen_sound = length ? *length : 0.0F;
  self->taps += (float)(self->tap > 0.0F && !self->was_tapped);
  self->was_tapped = self->tap > 0.0F;
}

static void draw(TacetKit* kit, void* instance, TacetPicture* picture)
{
  (void)kit;
  const Mirror* const self = instance;
  tacet_draw_marker(
      picture, (TacetMarker){.kind = TACET_CURSOR, .x = 0.25F + self->mute / 2.0F});
}

static const TacetControl controls[] = {
    TACET_CONTROL(Mirror, cutoff, "Cutoff", TACET_RANGE(10, 100, 100000),
                  .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__hz),
    TACET_CONTROL(Mirror, wave, "Wave", .flags = TACET_CHOICE,
                  .points = TACET_POINTS({"Saw", 0}, {"Square", 1}, {"Sine", 5})),
    TACET_CONTROL(Mirror, mute, "Mute", .flags = TACET_TOGGLE),
    TACET_CONTROL(Mirror, tap, "Tap", .flags = TACET_TRIGGER, .group = "Buttons"),
    TACET_CONTROL(Mirror, steps, "Steps", TACET_RANGE(1, 4, 8),
                  .flags = TACET_INTEGER | TACET_PARAMETER, .group = "Buttons"),
    TACET_METER(Mirror, seen_steps, "Steps", .maximum = 8, .group = "Seen"),
    TACET_METER(Mirror, seen_cutoff, "Cutoff", .maximum = 100000, .group = "Seen"),
    TACET_METER(Mirror, seen_wave, "Wave", .maximum = 5, .group = "Seen"),
    TACET_METER(Mirror, seen_mute, "Mute", .maximum = 1, .group = "Seen"),
    TACET_METER(Mirror, taps, "Taps", .maximum = 100, .group = "Seen"),
    TACET_METER(Mirror, seen_sound, "Path", .maximum = 4095, .group = "Seen"),
};

static const TacetProperty properties[] = {
    TACET_PROPERTY(Mirror, sound, "Sound", .load = load, .extensions = "wav,flac"),
    TACET_PROPERTY(Mirror, scale, "Scale", .load = load, .extensions = "scl"),
};

static const TacetPlugin plugin = {
    .uri = "urn:test:mirror",
    .name = "Mirror",
    .outputs = 1,
    .flags = TACET_WINDOW,
    .controls = TACET_LIST(controls),
    .properties = TACET_LIST(properties),
    .size = sizeof(Mirror),
    .changed = changed,
    .draw = draw,
};

TACET_EXPORT(plugin)
