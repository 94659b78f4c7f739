#include "heap/debug/debug_mode.h"

#include "base/checkers.h"
#include "base/unchecked.h"
#include "heap/debug/ledger.h"
#include "heap/heap.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define MAX_WATCHED_MODULES 8U

/// Each collection visits every object in quarantine.
#define MAX_DEAD_OBJECTS 2048U
#define MAX_DEAD_BYTES ((size_t)16U << 20U)

/// A heap that refuses a site is run once for each, so it collects only after this
/// much.
#define REFUSING_BUDGET ((size_t)256U << 10U)

/// How much of the quarantine each collection checks.
#define PATROL_BYTES ((size_t)32U << 10U)

#define REPORT_FORMAT TACET_MEMORY_BUG "the %zu-byte object %p, allocated at %s, "

struct Debug {
  TacetHeap* heap;
  Ledger ledger;
  Sites sites;
  const Entry* patrol;      ///< The dead entry to check next, or null for the oldest.
  size_t promised[2];       ///< By space.
  size_t uncollected_bytes; ///< Allocated since the last collection.
  Words watched[MAX_WATCHED_MODULES];
  size_t n_watched;
  Debug* next; ///< In `everyone`.
};

/// The debug heaps, among which a sanitizer's report may lie.
static struct {
  pthread_mutex_t lock;
  Debug* first;
} everyone = {PTHREAD_MUTEX_INITIALIZER, NULL};

typedef enum {
  MISTAKE_OVERFLOW,
  MISTAKE_LATE_WRITE,
  MISTAKE_REVIVAL,
  MISTAKE_HIDDEN_POINTER,
  MISTAKE_NO_BARRIER,
} Mistake;

/// Counts a mistake, and logs the first of its kind for the site of `entry`.
__attribute__((format(printf, 4, 5))) static void
report(TacetHeap* heap, Mistake mistake, const Entry* entry, const char* format, ...)
{
  ++heap->stats.debug_reports;
  if (entry->site->reported & 1U << mistake) {
    return;
  }
  entry->site->reported |= 1U << mistake;

  char deed[512];
  va_list values;
  va_start(values, format);
  (void)vsnprintf(deed, sizeof(deed), format, values);
  va_end(values);
  settings_log(&heap->settings, REPORT_FORMAT "%s", entry->size, (void*)entry->start,
               site_text(entry->site), deed);
}

static void check_patterns(TacetHeap* heap, const Entry* entry)
{
  const size_t offset = entry_find_damage(entry);
  if (offset < entry->size) {
    report(heap, MISTAKE_LATE_WRITE, entry,
           "was written at offset %zu after it was collected; keep the pointer to it "
           "in the instance or in an object from tacet_alloc()",
           offset);
  } else if (offset != SIZE_MAX) {
    report(heap, MISTAKE_OVERFLOW, entry,
           "was overrun by a write %zu bytes past its end", offset - entry->size);
  }
}

static void explain_bad_access(const void* address)
{
  // The process is about to end: a race with another heap's owner risks nothing, and a
  // host that defers its log would never print this.
  for (const Debug* debug = everyone.first; debug; debug = debug->next) {
    const Entry* const entry = ledger_find(&debug->ledger, address);
    if (entry) {
      (void)fprintf(stderr, "%s: " REPORT_FORMAT "was %s at offset %zu%s\n",
                    debug->heap->settings.name, entry->size, (void*)entry->start,
                    site_text(entry->site), entry->dead ? "used" : "overrun",
                    (size_t)((const char*)address - entry->start),
                    entry->dead ? " after it was collected" : "");
    }
  }
}

bool debug_open(TacetHeap* heap)
{
  Debug* const debug = calloc(1U, sizeof(Debug));
  if (debug) {
    heap->debug = debug;
    debug->heap = heap;
    pthread_mutex_lock(&everyone.lock);
    debug->next = everyone.first;
    everyone.first = debug;
    checkers_on_report(explain_bad_access);
    pthread_mutex_unlock(&everyone.lock);
  }
  return debug;
}

void debug_close(TacetHeap* heap)
{
  Debug* const debug = heap->debug;
  if (!debug) {
    return;
  }
  checkers_look_away(true);
  for (const Entry* entry = debug->ledger.living; entry; entry = entry->next) {
    check_patterns(heap, entry);
  }
  for (const Entry* entry = debug->ledger.oldest_dead; entry; entry = entry->next) {
    check_patterns(heap, entry);
  }
  checkers_look_away(false);

  pthread_mutex_lock(&everyone.lock);
  Debug** link = &everyone.first;
  while (*link != debug) {
    link = &(*link)->next;
  }
  *link = debug->next;
  checkers_on_report(everyone.first ? explain_bad_access : NULL);
  pthread_mutex_unlock(&everyone.lock);

  ledger_clear(&debug->ledger);
  sites_clear(&debug->sites);
  free(debug);
  heap->debug = NULL;
}

void debug_watch(TacetHeap* heap, Words words)
{
  Debug* const debug = heap->debug;
  for (size_t i = 0U; i < debug->n_watched; ++i) {
    if (debug->watched[i].first == words.first) {
      return;
    }
  }
  if (debug->n_watched < MAX_WATCHED_MODULES) {
    debug->watched[debug->n_watched++] = words;
  }
}

/// Refuses every other request, so that the caller meets a failure first and later on.
static bool is_refused(TacetHeap* heap, TacetSpace space, Site* site)
{
  const bool chosen = site && site->number == heap->settings.refused_site;
  if (chosen && !site->announced) {
    site->announced = true;
    settings_log(&heap->settings, "refusing site %zu, the allocation at %s",
                 site->number, site_text(site));
  }
  const bool refused =
      !site || (chosen && !heap->debug->promised[space] && site->requests++ % 2U == 0U);
  heap->stats.failed_allocations += refused;
  return refused;
}

bool debug_refuses(TacetHeap* heap, TacetSpace space)
{
  return is_refused(heap, space, sites_current(&heap->debug->sites));
}

void debug_promise(TacetHeap* heap, TacetSpace space, size_t count)
{
  size_t* const promised = &heap->debug->promised[space];
  *promised += min_size(count, SIZE_MAX - *promised);
}

size_t debug_padded_size(size_t size)
{
  return ledger_padded_size(size);
}

void* debug_alloc(TacetHeap* heap, TacetSpace space, size_t size, size_t alignment)
{
  Debug* const debug = heap->debug;
  Site* const site = sites_current(&debug->sites);
  if (is_refused(heap, space, site)) {
    return NULL;
  }
  debug->promised[space] -= debug->promised[space] > 0U;
  char* const start = heap_alloc_slot(heap, space, ledger_padded_size(size), alignment);
  if (!start) {
    return NULL;
  }
  const size_t room = space_locate(&heap->spaces[space], start).object.size;
  const Entry entry = {.start = start, .size = size, .room = room, .site = site};
  debug->uncollected_bytes += room;
  return ledger_add(&debug->ledger, entry) ? start : NULL;
}

TacetObject debug_object(const TacetHeap* heap, TacetObject slot)
{
  // The collector's own cells are in no ledger.
  const Entry* const entry = ledger_find(&heap->debug->ledger, slot.start);
  return !entry        ? slot
         : entry->dead ? (TacetObject){NULL, 0U, slot.space}
                       : (TacetObject){slot.start, entry->size, slot.space};
}

void debug_count_objects(const TacetHeap* heap, TacetCensusFunc func, void* data)
{
  for (unsigned s = 0U; s < 2U; ++s) {
    for (size_t least = 0U, count = 1U; count;) {
      size_t size = SIZE_MAX;
      count = 0U;
      for (const Entry* entry = heap->debug->ledger.living; entry;
           entry = entry->next) {
        if (heap_space_of(heap, entry->start) == s && entry->size >= least &&
            entry->size <= size) {
          count = entry->size == size ? count + 1U : 1U;
          size = entry->size;
        }
      }
      if (count) {
        func(data, s, size, count);
      }
      least = size + 1U;
    }
  }
}

void debug_safe_point(TacetHeap* heap)
{
  Debug* const debug = heap->debug;
  debug->promised[0] = debug->promised[1] = 0U;
  if (!heap->settings.refused_site || debug->uncollected_bytes > REFUSING_BUDGET) {
    debug->uncollected_bytes = 0U;
    heap_collect(heap, ROOTS_ONLY);
  }
}

void debug_renew_replica(TacetHeap* heap)
{
  while (tracker_is_behind(&heap->tracker)) {
    (void)tracker_keep_up(&heap->tracker, NULL);
  }
}

static bool is_white(const TacetHeap* heap, const void* address)
{
  return marker_colour(&heap->takeover.trace.marker, address) == COLOUR_WHITE;
}

static const void* pointer_in(const Word* word)
{
  Word value = 0U;
  unchecked_copy(&value, word, sizeof(value));
  return (const void*)value;
}

/// The addresses between which the objects lie that are dying now.
typedef struct {
  uintptr_t low;
  uintptr_t high;
} Bounds;

/// Returns the next dying object that a word from `*index` on points into, or null.
static const Entry* next_lost(const TacetHeap* heap, Words words, Bounds dying,
                              size_t* index)
{
  for (; *index < words.count; ++*index) {
    *index += unchecked_find(words.first + *index, words.count - *index, dying.low,
                             dying.high);
    const void* const pointer =
        *index < words.count ? pointer_in(&words.first[*index]) : NULL;
    const Entry* const entry = ledger_find(&heap->debug->ledger, pointer);
    if (entry && !entry->dead && is_white(heap, pointer)) {
      return entry;
    }
  }
  return NULL;
}

static void find_hidden_pointers(TacetHeap* heap, Bounds dying)
{
  const Debug* const debug = heap->debug;
  const Entry* lost = NULL;
  for (const Entry* holder = debug->ledger.living; holder; holder = holder->next) {
    if (heap_space_of(heap, holder->start) != TACET_ATOMIC_SPACE ||
        is_white(heap, holder->start)) {
      continue;
    }
    const Words words = words_in(holder->start, holder->size);
    for (size_t i = 0U; (lost = next_lost(heap, words, dying, &i)); ++i) {
      report(heap, MISTAKE_HIDDEN_POINTER, lost,
             "is collected, though offset %zu of the %zu-byte atomic object %p points "
             "to it; allocate that one, at %s, with tacet_alloc()",
             i * sizeof(Word), holder->size, (void*)holder->start,
             site_text(holder->site));
    }
  }

  for (size_t m = 0U; m < debug->n_watched; ++m) {
    for (size_t i = 0U; (lost = next_lost(heap, debug->watched[m], dying, &i)); ++i) {
      report(heap, MISTAKE_HIDDEN_POINTER, lost,
             "is collected, though static data outside the roots points to it at %p; "
             "keep the pointer in the instance, or add a root",
             (const void*)&debug->watched[m].first[i]);
    }
  }
}

static void find_unlogged_stores(TacetHeap* heap)
{
  const Ledger* const ledger = &heap->debug->ledger;
  for (const Entry* holder = ledger->living; holder; holder = holder->next) {
    if (heap_space_of(heap, holder->start) != TACET_POINTER_SPACE) {
      continue;
    }
    const Words words = words_in(holder->start, holder->size);
    const Word* const twins = (const void*)(heap->tracker.own_image +
                                            (holder->start - heap->spaces[0].memory));
    for (size_t i = 0U; i < words.count; ++i) {
      if (words.first[i] != twins[i] &&
          ledger_find(ledger, pointer_in(&words.first[i]))) {
        report(heap, MISTAKE_NO_BARRIER, holder,
               "had a pointer stored at offset %zu without the barrier; use "
               "TACET_STORE() or tacet_copy()",
               i * sizeof(Word));
      }
    }
  }
}

/// Checks every guard, and returns where the white objects lie.
static Bounds check_the_living(TacetHeap* heap)
{
  Bounds dying = {UINTPTR_MAX, 0U};
  for (const Entry* entry = heap->debug->ledger.living; entry; entry = entry->next) {
    check_patterns(heap, entry);
    if (is_white(heap, entry->start)) {
      dying.low = min_size(dying.low, (uintptr_t)entry->start);
      dying.high = max_size(dying.high, (uintptr_t)entry->start + entry->room);
    }
  }
  return dying;
}

static void find_revivals(TacetHeap* heap)
{
  for (const Entry* entry = heap->debug->ledger.oldest_dead; entry;
       entry = entry->next) {
    if (!is_white(heap, entry->start)) {
      report(heap, MISTAKE_REVIVAL, entry,
             "is pointed to again after it was collected; until then the pointer was "
             "where the collector does not look, such as in malloc()ed memory");
    }
  }
}

/// An object is checked when it leaves the quarantine, but that may be long in coming.
static void patrol_quarantine(TacetHeap* heap)
{
  Debug* const debug = heap->debug;
  const Entry* entry = debug->patrol ? debug->patrol : debug->ledger.oldest_dead;
  for (size_t done = 0U; entry && done < PATROL_BYTES; entry = entry->next) {
    check_patterns(heap, entry);
    done += entry->room;
  }
  debug->patrol = entry;
}

static void renew_quarantine(TacetHeap* heap)
{
  Ledger* const ledger = &heap->debug->ledger;
  for (Entry** link = &ledger->living; *link;) {
    if (is_white(heap, (*link)->start)) {
      ledger_bury(ledger, link);
    } else {
      link = &(*link)->next;
    }
  }

  const size_t* const capacity = heap->settings.bytes;
  const size_t limit =
      min_size(min_size(capacity[0], capacity[1]) / 8U, MAX_DEAD_BYTES);
  while (ledger->n_dead > MAX_DEAD_OBJECTS || ledger->dead_bytes > limit) {
    check_patterns(heap, ledger->oldest_dead);
    if (heap->debug->patrol == ledger->oldest_dead) {
      heap->debug->patrol = NULL;
    }
    ledger_release_oldest(ledger);
  }
  for (const Entry* entry = ledger->oldest_dead; entry; entry = entry->next) {
    marker_keep(&heap->takeover.trace.marker, entry->start, 1U);
  }
}

void debug_inspect(TacetHeap* heap, Reach reach)
{
  const Bounds dying = check_the_living(heap);
  if (dying.high) {
    find_hidden_pointers(heap, dying);
  }
  if (reach == ROOTS_ONLY) { // A stack is full of old pointers
    find_revivals(heap);
  }
  patrol_quarantine(heap);
  renew_quarantine(heap);

  // Between safe points a store may still be waiting for its tacet_stored().
  if (tracker_has_barrier(&heap->tracker) && reach == ROOTS_ONLY) {
    (void)store_log_publish(&heap->tracker.log);
    debug_renew_replica(heap); // After a loss that makes it equal, and shows nothing
    find_unlogged_stores(heap);
  }
}
