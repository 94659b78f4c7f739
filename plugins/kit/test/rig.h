// A small LV2 host that runs a description in the test's own process.

#ifndef TACET_KIT_TEST_RIG_H
#define TACET_KIT_TEST_RIG_H

#include "../src/instance.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define RIG_RATE 48000.0
#define RIG_FRAMES 48000U
#define RIG_EVENT_BYTES (1U << 19U)
#define RIG_CONTROLS 48U

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef enum {
  RIG_NO_WORKER = 1U << 0U,
  RIG_NO_LOG = 1U << 1U,
  RIG_NO_FEATURES = 1U << 2U,
} RigFlag;

/// Room for a sequence.
typedef union {
  LV2_Atom_Sequence sequence;
  uint64_t words[RIG_EVENT_BYTES / 8U];
} RigEvents;

typedef struct {
  Descriptor descriptor;
  TacetKit* kit; ///< Null if the plugin refused to start.
  void* self;
  LV2_Worker_Schedule schedule;
  LV2_Log_Log log;

  unsigned scheduled;  ///< Requests for the worker that it has not served.
  bool worker_refuses; ///< Its queue is full.
  char messages[8192]; ///< Each line begins with "E ", "W " or "N ".

  uint32_t position; ///< Where in the audio the next call begins.
  float in[2][RIG_FRAMES];
  float out[2][RIG_FRAMES];
  float controls[RIG_CONTROLS]; ///< By port index.
  RigEvents events;             ///< For the next call.
  RigEvents notify;             ///< From the last call.
  RigEvents score;              ///< For rig_play(), in absolute frames.
} Rig;

/// The bundle's path that instances are given.
extern const char* rig_bundle;

LV2_URID rig_map(const char* uri);

/// Instantiates without activating. Control inputs are connected once they are set.
Rig* rig_new(const TacetPlugin* plugin, double rate, unsigned flags);

/// Instantiates and activates, with every feature, at RIG_RATE.
Rig* rig_start(const TacetPlugin* plugin);

void rig_free(Rig* rig);

/// Deactivates and activates, and goes back to the start of the audio.
void rig_restart(Rig* rig);

uint32_t rig_port(const Rig* rig, const char* symbol);
void rig_connect(Rig* rig, const char* symbol, void* buffer);
void rig_set(Rig* rig, const char* symbol, float value);
float rig_get(const Rig* rig, const char* symbol);

/// Adds an event to `events`, and returns it.
LV2_Atom_Event* rig_append(RigEvents* events, int64_t frame, LV2_URID type,
                           const void* body, uint32_t size);

void rig_midi(RigEvents* events, int64_t frame, int status, int number, int value);

/// Makes one call, and empties `events`.
void rig_run(Rig* rig, uint32_t frames);

/// Plays the score up to frame `end` in calls of `block` frames, or with 0 of ever new
/// sizes, none included.
void rig_play(Rig* rig, uint32_t end, uint32_t block);

/// Serves the worker's requests, and lets the plugin take the results.
void rig_work(Rig* rig);

void rig_assert_logged(const Rig* rig, const char* text);

/// Returns the greatest difference between neighbouring samples of the left output.
float rig_steepest(const Rig* rig, uint32_t from, uint32_t to);

/// Asserts that all of the score sounds the same at every block size, and on both kinds
/// of heap while they collect at every safe point.
void rig_assert_invariant(const TacetPlugin* plugin, void (*compose)(RigEvents* score),
                          uint32_t frames);

/// Unlike assert_float_equal(), this fails on NaN.
#define assert_near(actual, expected, tolerance)                                       \
  rig_assert_near((double)(actual), (double)(expected), (tolerance), __FILE__, __LINE__)

void rig_assert_near(double actual, double expected, double tolerance, const char* file,
                     int line);

#endif
