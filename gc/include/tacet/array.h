// Chunked arrays: long runs of pointer-free elements that cannot fragment a heap.
//
// An array is a shallow tree of nodes of one size over pieces of one size, so whether
// it fits depends on the amount of free memory alone. Copies share their pieces until
// one of them is written. All of this works on every kind of heap.

#ifndef TACET_ARRAY_H
#define TACET_ARRAY_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stddef.h>

TACET_BEGIN_DECLS

/// The size of a piece, in the atomic space, and so the largest size of an element.
#define TACET_ARRAY_PIECE_SIZE 1024U

/// The size of a node, in the pointer space.
#define TACET_ARRAY_NODE_SIZE 256U

/// A collected object. Its length is fixed, and its elements start as zeros.
typedef struct TacetArray TacetArray;

typedef struct {
  size_t pieces;
  size_t nodes;
} TacetArrayCost;

/// Returns what a whole array takes. tacet_array_new() succeeds if tacet_room() has
/// that many of each. Both are SIZE_MAX if `element_size` is 0 or above a piece's, or
/// the array is larger than any heap. [any] [realtime]
TACET_API TacetArrayCost tacet_array_cost(size_t length, size_t element_size);

/// Returns an array with all its pieces, or null if it does not fit. The time is
/// proportional to the length. [inside] [realtime]
TACET_API TacetArray* tacet_array_new(TacetHeap* heap, size_t length,
                                      size_t element_size);

/// Like tacet_array_new(), but takes one node and constant time. Each piece is
/// allocated when it is first written. [inside] [realtime]
TACET_API TacetArray* tacet_array_new_sparse(TacetHeap* heap, size_t length,
                                             size_t element_size);

/// Returns an independent copy for the price of one node, or null if the heap is full.
/// It ends the right to write through the spans that `array` has given.
///
/// A copy that was never written is not changed by being copied, so it can be part of a
/// shared value. To copy it into another heap, hold that value for as long as the new
/// array or a copy of it lives. [inside] [realtime]
TACET_API TacetArray* tacet_array_copy(TacetHeap* heap, TacetArray* array);

/// Returns the number of elements. [any] [realtime]
TACET_API size_t tacet_array_length(const TacetArray* array);

/// Returns the element at `index`, or null past the end, in constant time. Unless it is
/// null, `span` receives the number of elements that lie side by side from there. Later
/// writes may or may not show in them. [owner], or [any] in a shared value. [realtime]
TACET_API const void* tacet_array_read(const TacetArray* array, size_t index,
                                       size_t* span);

/// Like tacet_array_read(), for elements that may be changed. A piece that is shared or
/// missing is allocated first; if the heap is full, the result is null and the array's
/// elements are as they were. [inside] [realtime]
TACET_API void* tacet_array_write(TacetHeap* heap, TacetArray* array, size_t index,
                                  size_t* span);

TACET_END_DECLS

#endif
