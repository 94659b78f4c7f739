// Shared values: immutable object graphs that other heaps and threads can hold.
//
// A value is counted. While its count is above zero it stays where it is, even if the
// heap that it came from is freed. So a worker builds a value in an offline heap,
// shares it, frees that heap and hands the value to the audio thread.
//
// Nothing that a value reaches may change, have a finalizer, or point into a plugin's
// code or static data, since the plugin may be unloaded first.
//
// The runtime frees dead values. If no realtime heap exists there is no runtime, and
// any call here or in <tacet/registry.h> that gives up the last count blocks to do it.

#ifndef TACET_SHARED_H
#define TACET_SHARED_H

#include <tacet/attributes.h>
#include <tacet/heap.h>
#include <tacet/status.h>

#include <stdint.h>

TACET_BEGIN_DECLS

/// The most values that can be shared at once in a process.
#define TACET_MAX_SHARED 4096

/// The longest type name, in bytes.
#define TACET_MAX_TYPE_LENGTH 47

typedef struct TacetShared TacetShared;

/// Shares `object` and all that it reaches, and gives the caller one count. `type`
/// names its layout, and should change when that does. [inside] [realtime]
TACET_API TacetStatus tacet_share(TacetHeap* heap, const void* object, const char* type,
                                  TacetShared** shared);

/// Adds a count to a value that the caller holds. [any] [realtime]
TACET_API void tacet_shared_retain(TacetShared* shared);

/// Gives up a count. Accepts null. [any] [realtime]
TACET_API void tacet_shared_release(TacetShared* shared);

/// Returns the object, which is valid while the value is held. [any] [realtime]
TACET_API const void* tacet_shared_data(const TacetShared* shared);

/// Returns a number that no other value has had, and never 0. [any] [realtime]
TACET_API uint64_t tacet_shared_version(const TacetShared* shared);

/// A collected object that holds one count of a value until it dies. Keep the reference
/// itself: a pointer to the value's data holds nothing.
typedef struct TacetRef TacetRef;

/// Returns a new reference with a count of its own, or null if the heap is full.
/// [inside] [realtime]
TACET_API const TacetRef* tacet_ref_new(TacetHeap* heap, TacetShared* shared);

/// Returns the value of a live reference, without adding a count. [any] [realtime]
TACET_API TacetShared* tacet_ref_shared(const TacetRef* ref);

/// Returns the object of a live reference, or null for null. [any] [realtime]
TACET_API const void* tacet_ref_data(const TacetRef* ref);

/// A place where one thread leaves a value for others. Zeroed, it is empty. It holds a
/// count, so empty it before its memory goes.
typedef struct {
  uint64_t private_version __attribute__((aligned(8)));
} TacetSlot;

/// Puts `shared`, which the caller holds, or null in the slot. [any] [realtime]
TACET_API void tacet_slot_set(TacetSlot* slot, TacetShared* shared);

/// Returns the slot's value with a count for the caller, or null. [any] [realtime]
TACET_API TacetShared* tacet_slot_get(const TacetSlot* slot);

TACET_END_DECLS

#endif
