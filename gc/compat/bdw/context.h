// What <gc.h> keeps for one heap, in an ordinary program or in a plugin.

#ifndef TACET_BDW_CONTEXT_H
#define TACET_BDW_CONTEXT_H

#include "../root_set.h"
#include "table.h"

#include <gc/gc.h>
#include <tacet/bdw.h>
#include <tacet/embed.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Fiber Fiber;
typedef struct Finalization Finalization;

/// Names the layout of a TacetBdw and of its records, which the modules of an ordinary
/// program share. Change it with them.
#define TACET_BDW_LAYOUT "tacet-bdw 2"

#define TACET_BDW_SECOND_THREAD                                                        \
  "<gc.h> was used from a second thread, which is not supported"

struct TacetBdw {
  struct {
    Entry* uncollectable;
    Entry* links;
    Entry* finalizations;
    Finalization* first_ready; ///< The queue of GC_invoke_finalizers().
    Finalization* last_ready;
  } held; ///< The only part that is a root.

  TacetHeap* heap;
  bool in_plugin;
  TacetBdwSeat* seat; ///< Null between the calls of a plugin.
  Fiber* fiber;       ///< Null if there is no stack of its own.

  unsigned disabled;
  size_t max_bytes;
  GC_oom_func oom_func;
  GC_warn_proc warn_proc;

  bool finalizers_due; ///< A collection may have found some since they were last run.
  bool finalizing;
  bool ignores_self; ///< Some finalizer has been of that kind.
  bool finalize_on_demand;
  GC_finalizer_notifier_proc notifier;
  uint64_t purge_count;

  uint64_t seen_collections;
  uint64_t bytes_at_collection;

  uint64_t module_changes; ///< The loader's count when `static_roots` were found.
  RootSet static_roots;
  RootSet added_roots;
};

// context.c

/// Returns a context for `heap`, or null. [owner] [blocking]
TacetBdw* tacet_bdw_context_new(TacetHeap* heap, bool in_plugin);

/// Returns the calling thread's context. Only in a plugin can that be null, and then
/// the mistake has been reported.
TacetBdw* tacet_bdw_current(void);

/// Returns whether this is a plugin that has not yet called tacet_bdw_new().
bool tacet_bdw_is_early(void);

/// Reports a mistake that cannot be returned. It ends an ordinary program, since the
/// heap would be corrupted next, but never a plugin's host.
void tacet_bdw_fail(const char* message);

// early.c. All but tacet_bdw_early_find() are [any] [blocking].

/// Returns zeroed memory that lasts until this library is unloaded, or null.
void* tacet_bdw_early_alloc(TacetSpace space, size_t size);

/// Has every instance take a range as a root, or no longer those between two addresses.
void tacet_bdw_early_add_root(void* start, size_t size);
void tacet_bdw_early_remove_roots(const void* low, const void* high);

/// Returns the early object that `address` points at or into.
TacetObject tacet_bdw_early_find(const void* address);

/// Ends the early time, and makes what came of it a root of the heap of `bdw`.
TacetStatus tacet_bdw_early_adopt(TacetBdw* bdw);

// module.c. Both are [any] [blocking].

/// Returns whether this copy of the library is linked into a plugin.
bool tacet_bdw_module_is_plugin(void);

/// Keeps the module that holds this copy from being unloaded.
void tacet_bdw_pin_module(void);

// seat.c

/// Returns the context that the calling thread is seated with, or null.
TacetBdw* tacet_bdw_seated(void);

/// Seats the calling thread with `bdw`. `*outer` is what it had in that seat before.
bool tacet_bdw_sit(TacetBdw* bdw, TacetBdw** outer);

/// Seats the calling thread for good with the context of another module, which tells
/// only its own seat when allocation must go out of line. So here it always does.
void tacet_bdw_visit(TacetBdw* bdw);

/// Undoes tacet_bdw_sit().
void tacet_bdw_stand(TacetBdw* bdw, TacetBdw* outer);

/// Allows inline allocation unless `bdw` has something to do at each allocation.
void tacet_bdw_update_seat(const TacetBdw* bdw);

// program.c

/// Makes the heap of an ordinary program for the calling thread, or joins that of
/// another module.
TacetBdw* tacet_bdw_start_program(void);

/// Makes the static data of all that is loaded now a root.
void tacet_bdw_find_static_roots(TacetBdw* bdw);

// The two halves of a collection on the owner's thread, in links.c.

void tacet_bdw_loosen_links(TacetBdw* bdw);
void tacet_bdw_settle_links(TacetBdw* bdw);

// finalize.c

/// Before a collection of an ordinary program, hides the pointers that `_ignore_self`
/// objects have to themselves. The second undoes it.
void tacet_bdw_hide_self_pointers(TacetBdw* bdw);
void tacet_bdw_show_self_pointers(TacetBdw* bdw);

/// Runs the finalizers that are due, or tells the program that it should.
void tacet_bdw_finalize(TacetBdw* bdw);

/// Drops the finalizer of `object`, if it has one.
void tacet_bdw_drop_finalizer(TacetBdw* bdw, const void* object);

// stats.c

/// Returns the bytes that are allocated and not yet reclaimed.
size_t tacet_bdw_used(const TacetBdw* bdw);

/// Restarts GC_get_bytes_since_gc() if a collection has finished.
void tacet_bdw_note_collections(TacetBdw* bdw);

#endif
