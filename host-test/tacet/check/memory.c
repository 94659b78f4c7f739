// Checks of how a plugin uses Tacet's collector, made with the collector's debug mode.

#include "checks.h"
#include "compare.h"
#include "trial.h"

#include "hosting/state.h"

#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// What the collector's lines say.
#define MEMORY_BUG "memory bug: "
#define REFUSAL "refusing site "

/// Collected memory reads as -1.2e17, and the bytes after an object as -3.1e16.
#define POISON_LEVEL 1e12F

#define MAX_SITES 300U

static const Subject* original;

/// Relaxed: it is read once the instance, and any thread that logged, is gone.
static atomic_bool refused;

static void read_log(void* data, const char* plugin, LogLevel level, const char* text)
{
  (void)data;
  if (original->log) {
    original->log(original->log_data, plugin, level, text);
  }
  const char* const bug = strstr(text, MEMORY_BUG);
  if (bug) {
    trial_scene("%s", "");
    trial_fail("%s", bug + strlen(MEMORY_BUG));
  }
  const char* const refusal = strstr(text, REFUSAL);
  if (refusal) {
    atomic_store_explicit(&refused, true, memory_order_relaxed);
    trial_scene("after %s", refusal);
  }
}

/// Returns the subject with its log read by this file.
static Subject overhear(const Subject* subject)
{
  if (!subject->uses_tacet) {
    trial_skip("it is not built with Tacet");
  }
  original = subject;
  Subject overheard = *subject;
  overheard.log = read_log;
  return overheard;
}

static Take perform_in_debug_mode(const Subject* subject)
{
  trial_scene("in debug mode, which collects at once and poisons what it collects");
  setenv("TACET_DEBUG", "1", 1);
  const Take take = rig_perform(subject, (Habits){0});
  unsetenv("TACET_DEBUG");
  trial_scene("%s", "");
  return take;
}

static _Noreturn void fail_for_lost_object(const char* symptom)
{
  trial_detail("it keeps a pointer where the collector does not look, such as in");
  trial_detail("malloc()ed memory, or it reads past the end of an object;");
  trial_detail("valgrind or AddressSanitizer will name the line");
  trial_fail("%s", symptom);
}

void check_debug(const void* data)
{
  const Subject subject = overhear(data);
  Take debugged = perform_in_debug_mode(&subject);
  const float peak = take_peak(&debugged);
  if (peak > POISON_LEVEL && isfinite(peak)) {
    fail_for_lost_object("in debug mode, the output holds the collector's poison");
  }

  Take plain = rig_perform(&subject, (Habits){0});
  if (!take_matches(&debugged, &plain, 0.0F)) {
    Take again = perform_in_debug_mode(&subject);
    if (take_matches(&again, &debugged, 0.0F)) {
      fail_for_lost_object("the output changes when garbage is collected at once");
    }
    take_free(&again); // It varies by itself, which `repeat` will report.
  }
  take_free(&debugged);
  take_free(&plain);
}

static void play_with_refusals(const Subject* subject)
{
  Error error;
  Rig* const rig = rig_try(subject, (Habits){.starves = true}, &error);
  if (!rig) {
    return;
  }
  rig_start(rig);
  Take take = rig_play(rig, rig_piece(rig));
  take_free(&take);

  trial_progress("save()");
  LilvState* const state = state_capture(rig_instance(rig), &error);
  if (state) {
    trial_progress("restore()");
    state_restore(rig_instance(rig), state);
    lilv_state_free(state);
    take = rig_play_music(rig, 0.1);
    take_free(&take);
  }
  rig_free(rig);
}

void check_no_memory(const void* data)
{
  const Subject subject = overhear(data);
  for (unsigned site = 1U; site <= MAX_SITES; ++site) {
    char number[16];
    (void)snprintf(number, sizeof(number), "%u", site);
    setenv("TACET_REFUSE", number, 1);
    trial_scene("%s", "");
    play_with_refusals(&subject);
    if (!atomic_exchange_explicit(&refused, false, memory_order_relaxed)) {
      if (site == 1U) {
        trial_skip("it allocates nothing, or its collector is too old to refuse");
      }
      trial_pass("%u site%s", site - 1U, site == 2U ? "" : "s");
    }
  }
  trial_pass("the first %u sites", MAX_SITES);
}
