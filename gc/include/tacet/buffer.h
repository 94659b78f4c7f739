// Movable buffers: contiguous, pointer-free memory that is reached through a handle.
//
// The heap moves buffers together, so that a long one still fits in a space of fixed
// size. Ask for a buffer's address in each block. It holds until that block ends or
// calls tacet_buffer_resize() on it. A buffer cannot be part of a shared value.

#ifndef TACET_BUFFER_H
#define TACET_BUFFER_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>

TACET_BEGIN_DECLS

/// The handle. It is a collected object, and it alone keeps the contents alive.
typedef struct TacetBuffer TacetBuffer;

/// Returns a buffer of `size` zeroed bytes, aligned to 16, or null if it does not fit.
/// One that is refused for want of room in one piece may fit a few blocks later.
/// [inside] [realtime]
TACET_API TacetBuffer* tacet_buffer_new(TacetHeap* heap, size_t size);

/// Returns the size in bytes. [owner] [realtime]
TACET_API size_t tacet_buffer_size(const TacetBuffer* buffer);

/// Returns the address of the contents, for reading in this block. [inside] [realtime]
TACET_API const void* tacet_buffer_read(TacetHeap* heap, TacetBuffer* buffer);

/// Returns the same address, and lets this block write the `size` bytes from `offset`.
/// Call it for each range. A write to any other byte may be lost, and naming much more
/// than is written can keep a long buffer from moving. [inside] [realtime]
TACET_API void* tacet_buffer_write(TacetHeap* heap, TacetBuffer* buffer, size_t offset,
                                   size_t size);

/// Keeps the contents up to the new `size`, and zeroes any more. Unless the buffer can
/// grow where it lies, this takes time in proportion to its size. Returns false, with
/// the contents as they were, if it does not fit. Even then the buffer may have moved,
/// so ask for its address again. [inside] [realtime]
TACET_API bool tacet_buffer_resize(TacetHeap* heap, TacetBuffer* buffer, size_t size);

TACET_END_DECLS

#endif
