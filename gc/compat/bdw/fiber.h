// A function that runs on a stack of its own, on one heap.
//
// The collector scans the running stack itself. The other one, the fiber's or its
// caller's, is a root that moves at each switch.

#ifndef TACET_BDW_FIBER_H
#define TACET_BDW_FIBER_H

#include <tacet/heap.h>
#include <tacet/status.h>

#include <stdbool.h>
#include <stddef.h>

typedef struct Fiber Fiber;

/// Makes a fiber whose frames may take `stack_bytes`. [owner] [blocking]
TacetStatus tacet_fiber_new(TacetHeap* heap, size_t stack_bytes, Fiber** fiber);

/// Accepts null. [owner] [blocking]
void tacet_fiber_free(Fiber* fiber);

/// Has the next resumption call `func` afresh. Fails on the fiber's own stack.
bool tacet_fiber_start(Fiber* fiber, TacetRunFunc func, void* data);

/// Returns true if the function yielded, and false if it has returned.
bool tacet_fiber_resume(Fiber* fiber);

/// Returns false at once if the fiber is not running.
bool tacet_fiber_yield(Fiber* fiber);

const void* tacet_fiber_limit(const Fiber* fiber);

#endif
