#include "runtime/warnings.h"

#include "heap/heap.h"

/// The safety buffer: live data should leave this much room for garbage and bursts. The
/// warning is armed again a little lower, so that hovering does not repeat it.
#define CROWDED_PERCENT 70U
#define RELIEVED_PERCENT 60U

#define QUIET_NS UINT64_C(10000000000)

static void note(Incidents* incidents, Incident incident, TacetSpace space,
                 size_t detail)
{
  // Release: whoever sees the count sees the detail.
  atomic_store_explicit(&incidents->details[incident][space], detail,
                        memory_order_relaxed);
  atomic_fetch_add_explicit(&incidents->counts[incident][space], 1U,
                            memory_order_release);
}

void incident_failure(Incidents* incidents, TacetSpace space, size_t size)
{
  note(incidents, INCIDENT_FAILURE, space, size);
}

void incident_fullness(Incidents* incidents, TacetSpace space, size_t live,
                       size_t capacity)
{
  const size_t percent = (size_t)((uint64_t)live * 100U / capacity);
  if (percent >= CROWDED_PERCENT && !incidents->crowded[space]) {
    incidents->crowded[space] = true;
    note(incidents, INCIDENT_CROWDED, space, percent);
  } else if (percent < RELIEVED_PERCENT) {
    incidents->crowded[space] = false;
  }
}

void incident_late(Incidents* incidents, TacetSpace space)
{
  note(incidents, INCIDENT_LATE, space, 0U);
}

void incident_outside(Incidents* incidents)
{
  note(incidents, INCIDENT_OUTSIDE, TACET_POINTER_SPACE, 0U);
}

static uint32_t count_of(const TacetHeap* heap, Incident incident, TacetSpace space)
{
  return atomic_load_explicit(&heap->incidents.counts[incident][space],
                              memory_order_acquire);
}

bool warnings_are_waiting(const TacetHeap* heap)
{
  for (unsigned i = 0U; i < N_INCIDENTS; ++i) {
    for (unsigned s = 0U; s < 2U; ++s) {
      if (count_of(heap, i, s) != heap->warned.counts[i][s]) {
        return true;
      }
    }
  }
  return false;
}

static void warn(const TacetHeap* heap, Incident incident, TacetSpace space)
{
  const Settings* const settings = &heap->settings;
  const char* const name = space_name(space);
  const size_t kib = settings->bytes[space] / 1024U;
  const size_t detail = atomic_load_explicit(&heap->incidents.details[incident][space],
                                             memory_order_relaxed);
  char variable[VARIABLE_BYTES];
  settings_size_variable(settings, space, variable);

  switch (incident) {
  case INCIDENT_FAILURE:
    settings_log(
        settings,
        "the %s heap of %zu KiB is full and refused %zu bytes; enlarge it with %s=%zuK",
        name, kib, detail, variable, 2U * kib);
    break;
  case INCIDENT_CROWDED:
    settings_log(
        settings,
        "live data fills %zu%% of the %s heap of %zu KiB, past the safe %u%%; enlarge "
        "it with %s=%zuK",
        detail, name, kib, CROWDED_PERCENT, variable, 2U * kib);
    break;
  case INCIDENT_LATE:
    settings_log(
        settings,
        "the %s heap ran short, so the audio thread made a late collection; that is "
        "harmless in an export, but for live use enlarge it with %s=%zuK",
        name, variable, 2U * kib);
    break;
  default:
    settings_log(settings,
                 "an allocation outside tacet_run() was refused; move it inside");
  }
}

void warnings_report(TacetHeap* heap, uint64_t now_ns)
{
  // Whatever keeps happening is one episode, and gets one line.
  Warned* const warned = &heap->warned;
  for (unsigned i = 0U; i < N_INCIDENTS; ++i) {
    for (unsigned s = 0U; s < 2U; ++s) {
      const uint32_t count = count_of(heap, i, s);
      if (count == warned->counts[i][s]) {
        continue;
      }
      // A full heap is crowded and late as well, which would add nothing.
      if (now_ns >= warned->quiet_until[i][s] &&
          (i == INCIDENT_OUTSIDE || i == INCIDENT_FAILURE ||
           now_ns >= warned->quiet_until[INCIDENT_FAILURE][s])) {
        warn(heap, i, s);
      }
      warned->counts[i][s] = count;
      warned->quiet_until[i][s] = now_ns + QUIET_NS;
    }
  }
}
