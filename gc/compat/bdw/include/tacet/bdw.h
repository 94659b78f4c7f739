// <gc.h> inside a plugin, on an instance's heap. An ordinary program needs none of
// this.

#ifndef TACET_BDW_H
#define TACET_BDW_H

#include <tacet/attributes.h>
#include <tacet/bdw_thread.h>
#include <tacet/heap.h>
#include <tacet/status.h>

#include <stdbool.h>
#include <stddef.h>

TACET_BEGIN_DECLS

/// What <gc.h> keeps for one heap, and the stack of a runtime.
typedef struct TacetBdw TacetBdw;

/// Puts <gc.h> on a snapshot heap, and makes this library's static data a root of it.
/// `stack_bytes` is the size of the runtime's own stack, or 0 for none. A heap takes
/// one TacetBdw, which uses its collect hook. A failure leaves null in `*bdw`. [owner]
/// [blocking]
TACET_BDW_HIDDEN TacetStatus tacet_bdw_new(TacetHeap* heap, size_t stack_bytes,
                                           TacetBdw** bdw);

/// Frees `bdw`, before its heap, and abandons a suspended runtime. Accepts null.
/// [owner] [blocking]
TACET_BDW_HIDDEN void tacet_bdw_free(TacetBdw* bdw);

/// Calls `func`, on this stack, with <gc.h> using the heap of `bdw`. Returns false, and
/// does not call it, if 256 other threads are in this library's runtimes.
/// [inside] [realtime]
TACET_BDW_HIDDEN bool tacet_bdw_call(TacetBdw* bdw, TacetRunFunc func, void* data);

/// Makes `func` the runtime, in place of any that is suspended. It begins at the next
/// tacet_bdw_resume(). Fails if `bdw` has no stack, or if the runtime itself calls.
/// [inside] [realtime]
TACET_BDW_HIDDEN TacetStatus tacet_bdw_start(TacetBdw* bdw, TacetRunFunc func,
                                             void* data);

/// Runs the runtime on its own stack, as in tacet_bdw_call(). Returns true when it
/// yields, and false if it has returned or cannot run. [inside] [realtime]
TACET_BDW_HIDDEN bool tacet_bdw_resume(TacetBdw* bdw);

/// Suspends the runtime that calls it. Its stack and registers are roots until it goes
/// on, which may be on another thread. [inside] [realtime]
TACET_BDW_HIDDEN void tacet_bdw_yield(TacetBdw* bdw);

/// Returns the lowest address that the runtime's frames may reach, for a runtime that
/// checks its depth. Below it is room for the collector and the C library, and then a
/// guard page. [any] [realtime]
TACET_BDW_HIDDEN const void* tacet_bdw_stack_limit(const TacetBdw* bdw);

TACET_END_DECLS

#endif
