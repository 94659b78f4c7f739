// Heaps: their lifetime, their roots, and the blocks in which they are used.

#ifndef TACET_HEAP_H
#define TACET_HEAP_H

#include <tacet/attributes.h>
#include <tacet/status.h>

#include <stddef.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// The most root ranges that a heap can have.
#define TACET_MAX_ROOTS 256

/// The largest size of either space of a heap: 32 GiB.
#define TACET_MAX_SPACE_BYTES (UINT64_C(1) << 35)

/// A pointer space and an atomic space, collected together.
typedef struct TacetHeap TacetHeap;

typedef enum {
  TACET_POINTER_SPACE, ///< Objects that may point to others.
  TACET_ATOMIC_SPACE,  ///< Pointer-free data: never copied, never scanned.
} TacetSpace;

typedef enum {
  /// The collector copies the pointer space between blocks, or once that takes too
  /// long, while they run. Needs no barrier.
  TACET_SNAPSHOT_HEAP,

  /// The collector keeps a replica, so the cost does not grow with the heap. Every
  /// pointer stored into an object must go through <tacet/barrier.h>.
  TACET_REPLICATED_HEAP,

  /// For code without a deadline. The sizes are only upper limits: memory is touched
  /// as it is needed, and allocation itself collects. Nothing on it is [realtime], and
  /// it logs no warnings.
  TACET_OFFLINE_HEAP,

  /// Takes the same barrier as a replicated heap, but is marked where it lies, and so
  /// needs no second copy.
  TACET_IN_PLACE_HEAP,
} TacetHeapKind;

typedef enum {
  /// Collects at every safe point, and logs overflows, writes to collected objects and
  /// pointers that the collector cannot see. Nothing on the heap is [realtime] then.
  TACET_HEAP_DEBUG = 1U << 0U,

  /// Never has the kernel watch for written pages, however large a snapshot heap gets.
  TACET_HEAP_NO_DIRTY_PAGES = 1U << 1U,
} TacetHeapFlag;

/// Receives one line, without a newline. Only a debug heap calls it from tacet_run().
typedef void (*TacetLogFunc)(void* data, const char* message);

/// Options for a new heap. Set `struct_size`; zero is the default for the rest.
///
/// A space with no size grows and shrinks by itself. Users can override a realtime
/// heap's options through TACET_POINTER_HEAP, TACET_ATOMIC_HEAP, TACET_CEILING,
/// TACET_REHEARSAL, TACET_DIRTY_PAGES and TACET_DEBUG in the environment, or for the
/// heaps named "poly" alone through TACET_POLY_CEILING and so on.
typedef struct {
  size_t struct_size;   ///< sizeof(TacetHeapOptions).
  const char* name;     ///< For messages and overrides. Copied.
  size_t pointer_bytes; ///< A fixed size for the pointer space.
  size_t atomic_bytes;  ///< A fixed size for the atomic space.
  TacetLogFunc log;     ///< Where warnings go. Default stderr.
  void* log_data;       ///< Passed to `log`.

  /// If positive, the owner rehearses its dearest snapshot every so many seconds. By
  /// default it does so only if no gap could hold one, and if negative, never.
  double rehearsal;

  TacetHeapKind kind;
  uint32_t flags;         ///< TacetHeapFlag bits.
  int64_t audio_priority; ///< The audio thread's realtime priority, if known.

  // For the spaces that grow. What is ready can be allocated at once with no page
  // fault.
  size_t pointer_ready; ///< Default 128 KiB, or more if the heap has needed it.
  size_t atomic_ready;  ///< Default 256 KiB, or more if the heap has needed it.
  size_t ceiling_bytes; ///< Of each. Default 2 GiB, or a quarter of the memory.
} TacetHeapOptions;

/// Creates a heap, and with the first one the runtime. `options` may be null.
/// A failure leaves null in `*heap` and logs its cause. [any] [blocking]
TACET_API TacetStatus tacet_heap_new(const TacetHeapOptions* options, TacetHeap** heap);

/// Runs the remaining finalizers, withdraws the heap's names and frees it, and with
/// the last one the runtime. Values shared from it live on. Accepts null.
/// [owner] [blocking]
TACET_API void tacet_heap_free(TacetHeap* heap);

/// Makes `size` bytes at `start` keep alive what they point to. Pointers in them may
/// only be changed [inside]. [owner] [realtime]
TACET_API TacetStatus tacet_add_root(TacetHeap* heap, const void* start, size_t size);

/// Removes the root that begins at `start`; its memory may then be freed.
/// [owner] [blocking]
TACET_API TacetStatus tacet_remove_root(TacetHeap* heap, const void* start);

typedef void (*TacetRunFunc)(void* data);

/// Calls `func`, which may allocate and change pointers. When it returns, whatever the
/// roots do not reach is garbage. `seconds` is the length of the audio that it makes,
/// or 0 for set-up work. Calls on one heap do not nest. [owner] [realtime]
TACET_API void tacet_run(TacetHeap* heap, double seconds, TacetRunFunc func,
                         void* data);

/// Does now what set-up work has left for the other threads: collects its garbage, and
/// readies the memory that the next block may need. Not [inside]. [owner] [blocking]
TACET_API void tacet_prepare(TacetHeap* heap);

/// Lets the heap collect now if it is about to run out. Call it between the slices of
/// a long block, where the roots reach all that is needed. [inside] [realtime]
TACET_API void tacet_safe_point(TacetHeap* heap);

/// Collects on this thread, in time proportional to the live data. Called [inside], it
/// keeps what local variables point to. [owner] [realtime]
TACET_API void tacet_collect(TacetHeap* heap);

TACET_END_DECLS

#endif
