// Questions about a heap, for finding leaks and mistakes.

#ifndef TACET_DEBUG_H
#define TACET_DEBUG_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stddef.h>

TACET_BEGIN_DECLS

/// What stands before each mistake that debug mode logs, after the heap's name.
#define TACET_MEMORY_BUG "memory bug: "

/// Returns null if the heap's invariants hold, or else a static description of one that
/// does not. [owner] [blocking]
TACET_API const char* tacet_heap_check(TacetHeap* heap);

/// Finds a shortest chain of pointers that keeps `object` alive. `path[0]` is the
/// address of a word in a root, and each later entry that of a word in the object which
/// the one before points to. Returns the chain's length, of which at most `capacity`
/// entries are written, or 0 if no root reaches the object. [owner] [blocking]
TACET_API size_t tacet_why_alive(TacetHeap* heap, const void* object, const void** path,
                                 size_t capacity);

/// Receives the number of live objects of one size, as the allocator rounded it.
typedef void (*TacetCensusFunc)(void* data, TacetSpace space, size_t size,
                                size_t count);

/// Collects, then reports what fills the heap, by space and rising size.
/// [owner] [blocking]
TACET_API void tacet_census(TacetHeap* heap, TacetCensusFunc func, void* data);

TACET_END_DECLS

#endif
