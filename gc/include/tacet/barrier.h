// The write barrier: needed on a replicated or in-place heap, and harmless on any
// other.
//
// It is needed wherever a pointer is written into, or cleared from, an object. Roots
// and local variables need none, and reads never do.

#ifndef TACET_BARRIER_H
#define TACET_BARRIER_H

#include <tacet/attributes.h>
#include <tacet/front.h>
#include <tacet/heap.h>

#include <stddef.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// Records that the pointer at `slot` has just been changed. [inside] [realtime]
static inline void tacet_stored(TacetHeap* heap, const void* slot)
{
  TacetFront* const front = tacet_front(heap);
  TacetStoreRecord* const record = front->log_next;
  if (record != front->log_end) {
    uintptr_t value = 0U;
    __builtin_memcpy(&value, slot, sizeof(value));
    record->slot = slot;
    record->value = value;
    front->log_next = record + 1;
  }
}

/// Does `field = value` for a pointer, evaluating each once. [inside] [realtime]
#define TACET_STORE(heap, field, value)                                                \
  do {                                                                                 \
    __typeof__(field)* const tacet_slot_ = &(field);                                   \
    *tacet_slot_ = (value);                                                            \
    tacet_stored((heap), tacet_slot_);                                                 \
  } while (0)

/// Does memmove() for memory that may hold pointers. [inside] [realtime]
TACET_API void tacet_copy(TacetHeap* heap, void* to, const void* from, size_t size);

TACET_END_DECLS

#endif
