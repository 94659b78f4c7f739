#include "heap/warnings.h"

#include "heap/heap.h"

/// The safety buffer: live data should leave this much room for garbage and bursts. The
/// warning is armed again a little lower, so that hovering does not repeat it.
#define CROWDED_PERCENT 70U
#define RELIEVED_PERCENT 60U

#define QUIET_NS UINT64_C(10000000000)

/// Relaxed: it guards no data.
static atomic_bool warned_of_locking;

void incident_note(Incidents* incidents, Incident incident, TacetSpace space,
                   size_t detail)
{
  // Release: whoever sees the count sees the detail, and whoever sees the flag both.
  atomic_store_explicit(&incidents->details[incident][space], detail,
                        memory_order_relaxed);
  atomic_fetch_add_explicit(&incidents->counts[incident][space], 1U,
                            memory_order_release);
  atomic_store_explicit(&incidents->waiting, true, memory_order_release);
  atomic_store_explicit(&some_heap_stirred, true, memory_order_relaxed);
}

void incident_fullness(Incidents* incidents, TacetSpace space, size_t live,
                       size_t capacity)
{
  const size_t percent = (size_t)((uint64_t)live * 100U / capacity);
  if (percent >= CROWDED_PERCENT && !incidents->crowded[space]) {
    incidents->crowded[space] = true;
    incident_note(incidents, INCIDENT_CROWDED, space, percent);
  } else if (percent < RELIEVED_PERCENT) {
    incidents->crowded[space] = false;
  }
}

static bool is_set(const atomic_bool* flag)
{
  return atomic_load_explicit(flag, memory_order_relaxed);
}

static bool must_warn_of_locking(const TacetHeap* heap)
{
  return !is_set(&warned_of_locking) && (is_set(&heap->spaces[0].supply.unlocked) ||
                                         is_set(&heap->spaces[1].supply.unlocked));
}

/// Returns the size of the copy to warn of, or 0.
static size_t outgrown_bytes(const TacetHeap* heap)
{
  return is_set(&heap->warned.of_outgrowing)
             ? 0U
             : atomic_load_explicit(&heap->tracker.outgrown_bytes,
                                    memory_order_relaxed);
}

bool warnings_are_waiting(const TacetHeap* heap)
{
  return is_set(&heap->incidents.waiting) || must_warn_of_locking(heap) ||
         outgrown_bytes(heap);
}

void warnings_start_afresh(void)
{
  atomic_store_explicit(&warned_of_locking, false, memory_order_relaxed);
}

static void warn(const TacetHeap* heap, Incident incident, TacetSpace space)
{
  const Settings* const settings = &heap->settings;
  const char* const name = space_name(space);
  const bool grows = settings->grows[space];
  const size_t kib = settings->bytes[space] / KIB;
  const char* const limit = grows ? "with a ceiling of" : "of";
  const char* const remedy =
      grows ? "unless that is a leak, raise it with" : "enlarge it with";
  const size_t detail = atomic_load_explicit(&heap->incidents.details[incident][space],
                                             memory_order_relaxed);
  char variable[VARIABLE_BYTES];
  settings_size_variable(settings, space, variable);

  if (incident == INCIDENT_FULL) {
    settings_log(settings,
                 "the %s heap %s %zu KiB is full and refused %zu bytes; %s %s=%zuK",
                 name, limit, kib, detail, remedy, variable, 2U * kib);
  } else if (incident == INCIDENT_FRAGMENTED) {
    settings_log(
        settings,
        "the %s heap %s %zu KiB refused %zu bytes because of fragmentation: that "
        "much is free, but not in one piece; %s %s=%zuK",
        name, limit, kib, detail, remedy, variable, 2U * kib);
  } else if (incident == INCIDENT_NO_MEMORY) {
    settings_log(settings,
                 "the %s heap refused %zu bytes, since the system is out of memory",
                 name, detail);
  } else if (incident == INCIDENT_CROWDED) {
    settings_log(settings,
                 "live data fills %zu%% of the %s heap %s %zu KiB, past the safe %u%%; "
                 "%s %s=%zuK",
                 detail, name, limit, kib, CROWDED_PERCENT, remedy, variable, 2U * kib);
  } else if (incident == INCIDENT_LATE && grows) {
    settings_log(settings,
                 "the collector thread fell behind, so the audio thread made a late "
                 "collection; for live use, give the host realtime rights");
  } else if (incident == INCIDENT_LATE) {
    settings_log(
        settings,
        "the %s heap ran short, so the audio thread made a late collection; that is "
        "harmless in an export, but for live use enlarge it with %s=%zuK",
        name, variable, 2U * kib);
  } else if (incident == INCIDENT_OUTRUN) {
    settings_log(
        settings,
        "the audio thread took %zu KiB of the %s heap that were not ready, at a page "
        "fault for every 4; if that recurs, the plugin should ask for more %s_ready",
        detail / KIB, name, name);
  } else {
    settings_log(settings,
                 "an allocation outside tacet_run() was refused; move it inside");
  }
}

static void report_once(TacetHeap* heap)
{
  if (must_warn_of_locking(heap) &&
      !atomic_exchange_explicit(&warned_of_locking, true, memory_order_relaxed)) {
    settings_log(&heap->settings,
                 "the heap could not be locked in memory, so swapping could cause a "
                 "dropout; raise the memlock limit (ulimit -l)");
  }
  const size_t bytes = outgrown_bytes(heap);
  if (bytes) {
    atomic_store_explicit(&heap->warned.of_outgrowing, true, memory_order_relaxed);
    const char* const first = !heap->settings.dirty_pages ? "turn dirty pages back on"
                              : is_set(&heap->tracker.lacks_dirty_pages)
                                  ? "use Linux 6.7 or later and let it call userfaultfd"
                                  : "write to fewer pages in each block";
    settings_log(
        &heap->settings,
        "a snapshot of %zu KiB has outgrown the gaps between blocks, so the audio "
        "thread copies it; %s, or give the plugin TACET_IN_PLACE_HEAP and its barrier",
        bytes / KIB, first);
  }
}

static bool is_quiet(const Warned* warned, Incident incident, TacetSpace space,
                     uint64_t now_ns)
{
  // A full heap is crowded and late as well, which would add nothing.
  const bool follows = incident > INCIDENT_NO_MEMORY && incident != INCIDENT_OUTSIDE &&
                       now_ns < warned->quiet_until[INCIDENT_FULL][space];
  return follows || now_ns < warned->quiet_until[incident][space];
}

void warnings_report(TacetHeap* heap, uint64_t now_ns)
{
  report_once(heap);
  // Acquire: pairs with incident_note(), as does the load of each count.
  (void)atomic_exchange_explicit(&heap->incidents.waiting, false, memory_order_acquire);

  // Whatever keeps happening is one episode, and gets one line.
  Warned* const warned = &heap->warned;
  for (unsigned i = 0U; i < N_INCIDENTS; ++i) {
    for (unsigned s = 0U; s < 2U; ++s) {
      const uint32_t count =
          atomic_load_explicit(&heap->incidents.counts[i][s], memory_order_acquire);
      if (count == warned->counts[i][s]) {
        continue;
      }
      if (!is_quiet(warned, i, s, now_ns)) {
        warn(heap, i, s);
      }
      warned->counts[i][s] = count;
      warned->quiet_until[i][s] = now_ns + QUIET_NS;
    }
  }
}
