// Publishes a Scala tuning for every instrument in the process.
//
// The name in the registry has one owner. An instance that finds it taken stands by,
// and tries again whenever the registry changes.

#include "files.h"
#include "picture.h"
#include "scala.h"

#include <tacet/lv2/plugin.h>
#include <tacet/lv2/tuning.h>

#include <stdatomic.h>
#include <string.h>

typedef enum {
  IDLE,
  IN_FORCE,
  STANDING_BY
} Role;

// Each atomic stands alone and guards no other data, so all accesses are relaxed
typedef struct {
  const TacetRef* scale;
  const TacetRef* mapping;
  float status;

  atomic_bool bypassed;      ///< From the audio thread to jobs.
  _Atomic Role role;         ///< From jobs to the audio thread.
  _Atomic uint64_t tried_at; ///< The registry's version before the latest attempt.
} Tuning;

static const void* property(TacetJob* job, const char* symbol)
{
  const TacetShared* const value = tacet_job_get(job, symbol);
  return value ? tacet_shared_data(value) : NULL;
}

static const void* build_tuning(TacetJob* job, TacetHeap* heap, void* data)
{
  (void)data;
  TacetTuning* const tuning = tacet_alloc_atomic(heap, sizeof(TacetTuning));
  if (tuning) {
    scala_tune(property(job, "scale"), property(job, "mapping"), tuning);
  }
  return tuning;
}

/// Tries to put the tuning in force, and logs any change of role.
static Role publish(TacetJob* job, Role role)
{
  TacetShared* const tuning =
      tacet_job_build(job, TACET_TUNING_TYPE, sizeof(TacetTuning), build_tuning, NULL);
  const TacetStatus status =
      tuning ? tacet_job_publish(job, TACET_TUNING_NAME, tuning) : TACET_NO_MEMORY;
  tacet_shared_release(tuning);

  if (status == TACET_NAME_TAKEN) {
    if (role != STANDING_BY) {
      tacet_job_log(job, TACET_LOG_WARNING,
                    "another tuning plugin is in force; this one stands by until that "
                    "one is removed, bypassed or cleared");
    }
    return STANDING_BY;
  }

  if (status) {
    tacet_job_log(job, TACET_LOG_ERROR, "cannot publish the tuning: %s",
                  tacet_strerror(status));
    return role;
  }

  if (role == STANDING_BY) {
    tacet_job_log(job, TACET_LOG_NOTE,
                  "the other tuning has gone; this one is now in force");
  }
  return IN_FORCE;
}

static void work(TacetJob* job)
{
  Tuning* const self = tacet_instance(tacet_job_kit(job));
  const bool has_file = property(job, "scale") || property(job, "mapping");
  Role role = atomic_load_explicit(&self->role, memory_order_relaxed);

  atomic_store_explicit(&self->tried_at, tacet_registry_version(),
                        memory_order_relaxed);
  if (has_file && !atomic_load_explicit(&self->bypassed, memory_order_relaxed)) {
    role = publish(job, role);
  } else {
    if (role == IN_FORCE) {
      tacet_job_publish(job, TACET_TUNING_NAME, NULL);
    }
    role = IDLE;
  }
  atomic_store_explicit(&self->role, role, memory_order_relaxed);
}

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  Tuning* const self = instance;
  for (uint32_t c = 0U; c < 2U; ++c) {
    memcpy(block->out[c], block->in[c], block->frames * sizeof(float));
  }

  const bool bypassed = !tacet_enabled(kit);
  if (bypassed != atomic_load_explicit(&self->bypassed, memory_order_relaxed)) {
    atomic_store_explicit(&self->bypassed, bypassed, memory_order_relaxed);
    tacet_request_work(kit);
  }

  const Role role = atomic_load_explicit(&self->role, memory_order_relaxed);
  const uint64_t tried_at = atomic_load_explicit(&self->tried_at, memory_order_relaxed);
  if (role == STANDING_BY && tried_at != tacet_registry_version()) {
    tacet_request_work(kit);
  }
  self->status = (float)role;
}

static void draw(TacetKit* kit, void* instance, TacetPicture* picture)
{
  (void)kit;
  draw_scale(tacet_ref_data(((const Tuning*)instance)->scale), picture);
}

static const TacetControl controls[] = {
    TACET_METER(Tuning, status, "Status", .group = "Tuning", .flags = TACET_CHOICE,
                .points = TACET_POINTS({"Off", IDLE}, {"In force", IN_FORCE},
                                       {"Standing by", STANDING_BY}),
                .comment = "Only one tuning plugin can be in force at a time."),
    TACET_NEW_PORTS(""),
};

static const TacetProperty properties[] = {
    TACET_PROPERTY(Tuning, scale, "Scale", .load = load_scale, .extensions = "scl",
                   .by_extension = true, .comment = "A Scala scale (.scl)."),
    TACET_PROPERTY(Tuning, mapping, "Keyboard mapping", .load = load_mapping,
                   .extensions = "kbm", .by_extension = true,
                   .comment = "A Scala keyboard mapping (.kbm). Without one, the scale "
                              "starts on middle C and takes one key for each degree."),
};

static const TacetPlugin plugin = {
    .uri = "urn:tacet:tuning",
    .name = "Tacet Tuning",
    .comment = "Retunes every Tacet instrument in the project to a Scala scale. Audio "
               "and MIDI pass through, so it can sit on any track.",
    .category = LV2_CORE__UtilityPlugin,
    .project = "Tacet",
    .license = "https://spdx.org/licenses/ISC",
    .minor_version = 4,
    .inputs = 2,
    .outputs = 2,
    .flags = TACET_MIDI_THRU | TACET_WINDOW,
    .controls = TACET_LIST(controls),
    .properties = TACET_LIST(properties),
    .size = sizeof(Tuning),
    .process = process,
    .draw = draw,
    .work = work,
};

TACET_EXPORT(plugin)
