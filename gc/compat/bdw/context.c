// Finding the context, and controlling its collections and roots.

#include "context.h"

#include <tacet/embed.h>

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
  UNDECIDED,
  PROGRAM,
  EARLY, ///< A plugin without a context so far.
  PLUGIN
} Setting;

// These guard no other data, so every access is relaxed.
static _Atomic Setting setting;
static atomic_flag mistake_reported = ATOMIC_FLAG_INIT;

static void on_collection(void* data, bool done)
{
  TacetBdw* const bdw = data;
  if (!done) {
    if (!bdw->in_plugin) {
      tacet_bdw_find_static_roots(bdw);
    }
    tacet_bdw_hide_self_pointers(bdw);
    tacet_bdw_loosen_links(bdw);
    return;
  }

  tacet_bdw_show_self_pointers(bdw);
  tacet_bdw_settle_links(bdw);
  tacet_bdw_note_collections(bdw);
  if (!bdw->in_plugin && bdw->held.finalizations) {
    bdw->finalizers_due = true; // They may allocate, so the next allocation runs them.
    tacet_bdw_update_seat(bdw);
  }
}

TacetBdw* tacet_bdw_context_new(TacetHeap* heap, bool in_plugin)
{
  TacetBdw* const bdw = malloc(sizeof(TacetBdw));
  if (!bdw) {
    return NULL;
  }
  explicit_bzero(bdw, sizeof(TacetBdw)); // Unlike calloc(), this touches the pages.
  bdw->heap = heap;
  bdw->in_plugin = in_plugin;
  if (tacet_add_root(heap, &bdw->held, sizeof(bdw->held))) {
    free(bdw);
    return NULL;
  }
  tacet_set_collect_hook(heap, on_collection, bdw);
  if (in_plugin) {
    atomic_store_explicit(&setting, PLUGIN, memory_order_relaxed);
  }
  return bdw;
}

bool tacet_bdw_is_early(void)
{
  Setting found = atomic_load_explicit(&setting, memory_order_relaxed);
  if (found == UNDECIDED && tacet_bdw_module_is_plugin() &&
      atomic_compare_exchange_strong_explicit(
          &setting, &found, EARLY, memory_order_relaxed, memory_order_relaxed)) {
    return true;
  }
  return found == EARLY;
}

void tacet_bdw_fail(const char* message)
{
  const bool fatal = !tacet_bdw_is_early() &&
                     atomic_load_explicit(&setting, memory_order_relaxed) != PLUGIN;
  if (!atomic_flag_test_and_set_explicit(&mistake_reported, memory_order_relaxed) ||
      fatal) {
    fprintf(stderr, "tacet-bdw: %s\n", message);
  }
  if (fatal) {
    abort();
  }
}

TacetBdw* tacet_bdw_current(void)
{
  TacetBdw* const bdw = tacet_bdw_seated();
  if (bdw) {
    return bdw;
  }

  Setting found = UNDECIDED;
  if (!tacet_bdw_is_early() &&
      atomic_compare_exchange_strong_explicit(
          &setting, &found, PROGRAM, memory_order_relaxed, memory_order_relaxed)) {
    return tacet_bdw_start_program();
  }
  tacet_bdw_fail(
      found == PROGRAM
          ? TACET_BDW_SECOND_THREAD
          : "<gc.h> was used outside tacet_bdw_call() and tacet_bdw_resume()");
  return NULL;
}

void GC_init(void)
{
  if (!tacet_bdw_is_early()) {
    tacet_bdw_current();
  }
}

int GC_is_init_called(void)
{
  return atomic_load_explicit(&setting, memory_order_relaxed) != UNDECIDED;
}

unsigned GC_get_version(void)
{
  return (GC_VERSION_MAJOR * 256U + GC_VERSION_MINOR) * 256U + GC_VERSION_MICRO;
}

void GC_gcollect(void)
{
  TacetBdw* const bdw = tacet_bdw_current();
  if (bdw && !bdw->disabled) {
    tacet_collect(bdw->heap);
    tacet_bdw_finalize(bdw);
  }
}

int GC_collect_a_little(void)
{
  // A plugin's collector has a thread of its own.
  const TacetBdw* const bdw = tacet_bdw_current();
  if (bdw && !bdw->in_plugin && tacet_collection_due(bdw->heap)) {
    GC_gcollect();
  }
  return 0;
}

void GC_disable(void)
{
  TacetBdw* const bdw = tacet_bdw_current();
  if (bdw && !bdw->disabled++) {
    tacet_pause_collection(bdw->heap, true);
  }
}

void GC_enable(void)
{
  TacetBdw* const bdw = tacet_bdw_current();
  if (bdw && bdw->disabled && !--bdw->disabled) {
    tacet_pause_collection(bdw->heap, false);
  }
}

int GC_is_disabled(void)
{
  const TacetBdw* const bdw = tacet_bdw_current();
  return bdw && bdw->disabled;
}

void GC_add_roots(void* low, void* high)
{
  if ((uintptr_t)low >= (uintptr_t)high) {
    return;
  }
  const size_t size = (uintptr_t)high - (uintptr_t)low;
  if (tacet_bdw_is_early()) {
    tacet_bdw_early_add_root(low, size);
    return;
  }
  TacetBdw* const bdw = tacet_bdw_current();
  if (bdw && tacet_root_set_add(&bdw->added_roots, bdw->heap, low, size)) {
    tacet_bdw_fail("GC_add_roots(): a heap has at most 256 roots; use "
                   "GC_malloc_uncollectable() for the others");
    GC_disable(); // A full heap is better than one that frees what is in use.
  }
}

void GC_remove_roots(void* low, void* high)
{
  if (tacet_bdw_is_early()) {
    tacet_bdw_early_remove_roots(low, high);
    return;
  }
  TacetBdw* const bdw = tacet_bdw_current();
  if (bdw) {
    tacet_root_set_drop(&bdw->added_roots, bdw->heap, low, high);
  }
}
