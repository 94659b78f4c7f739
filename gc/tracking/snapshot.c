// The copy itself, and the collector thread's ways of getting one.

#include "tracking/snapshot.h"

#include "base/probe.h"
#include "base/unchecked.h"
#include "heap/heap.h"
#include "tracking/buffer.h"

/// A spoilt copy is noticed and dropped after at most this much more.
#define COPY_PIECE_BYTES ((size_t)1 << 20U)

#define RETRY_NS 60000U

/// How long to look for a gap, and how long to wait for the owner after that.
#define GAP_PATIENCE_NS 12000000U
#define URGENT_GAP_PATIENCE_NS 3000000U
#define OWNER_PATIENCE_NS 25000000U

/// The owner has stopped if it stays outside for this long.
#define STOPPED_NS 2000000U

/// Where gaps have failed, only one snapshot in this many looks for one at length.
#define GAP_RETRY_INTERVAL 16U

size_t snapshot_full_bytes(const TacetHeap* heap)
{
  return heap->settings.kind == TACET_SNAPSHOT_HEAP ? heap->settings.bytes[0] : 0U;
}

size_t snapshot_used_bytes(const TacetHeap* heap)
{
  return min_size(pool_extent(&heap->spaces[0].pool) * PAGE_BYTES,
                  snapshot_full_bytes(heap));
}

static bool is_unchanged(const TacetHeap* heap, uint64_t sequence)
{
  // Pairs with the fence in heap_open(): had any earlier read seen a store of a later
  // block, this load would see that block's sequence.
  atomic_thread_fence(memory_order_acquire);
  return atomic_load_explicit(&heap->sequence, memory_order_relaxed) == sequence;
}

static bool copy_while_unchanged(const TacetHeap* heap, uint64_t sequence, char* to,
                                 const void* from, size_t size)
{
  // The first check also shows that the range was a real one, and so is mapped.
  for (size_t done = 0U; done < size; done += COPY_PIECE_BYTES) {
    if (!is_unchanged(heap, sequence)) {
      return false;
    }
    unchecked_copy(to + done, (const char*)from + done,
                   min_size(COPY_PIECE_BYTES, size - done));
  }
  return true;
}

bool snapshot_copy(TacetHeap* heap, Snapshot* snapshot, size_t heap_bytes,
                   uint64_t sequence)
{
  // The roots follow a whole image, which false pointers may lead anywhere in.
  const Block buffer = buffer_memory();
  const size_t roots_offset = snapshot_full_bytes(heap);
  size_t end = roots_offset;
  for (size_t i = 0U; i < roots_count(&heap->roots); ++i) {
    const Words root = roots_at(&heap->roots, i);
    const size_t size = root.count * sizeof(Word);
    if (end + size <= buffer.size &&
        !copy_while_unchanged(heap, sequence, buffer.start + end, root.first, size)) {
      return false;
    }
    end += size;
  }
  snapshot->roots = words_in(buffer.start + roots_offset, end - roots_offset);
  snapshot->needed = end > buffer.size ? end : 0U;

  unchecked_copy(&snapshot->front, &heap->front, sizeof(TacetFront));
  for (unsigned s = 0U; s < 2U; ++s) {
    snapshot->bytes_taken[s] =
        atomic_load_explicit(&heap->pressure.taken[s], memory_order_relaxed);
  }
  snapshot->log_position = store_log_position(&heap->log);
  snapshot->log_losses = store_log_losses(&heap->log);
  return copy_while_unchanged(heap, sequence, buffer.start, heap_memory(heap),
                              heap_bytes) &&
         is_unchanged(heap, sequence);
}

static uint64_t sequence_of(const TacetHeap* heap)
{
  // Acquire: pairs with heap_close().
  return atomic_load_explicit(&heap->sequence, memory_order_acquire);
}

static bool copy_in_gap(TacetHeap* heap, Snapshot* snapshot, uint64_t patience_ns)
{
  const uint64_t deadline = os_now_ns() + patience_ns;
  for (;; os_sleep_ns(RETRY_NS)) {
    const uint64_t sequence = sequence_of(heap);
    if (!(sequence & 1U)) {
      probe(STEP_COPYING);
      if (snapshot_copy(heap, snapshot, snapshot_used_bytes(heap), sequence)) {
        snapshot->sequence = sequence;
        snapshot->from_gap = true;
        return true;
      }
    }
    if (os_now_ns() >= deadline || handover_is_cancelled(&heap->handover)) {
      return false;
    }
  }
}

/// Takes the buffer back, and returns whether the owner has filled it.
static bool end_request(TacetHeap* heap)
{
  // Acquire: the owner's copy must be seen. It is never long in coming once begun.
  SnapshotRequest state = REQUEST_ASKED;
  while (!atomic_compare_exchange_strong_explicit(&heap->request, &state, REQUEST_NONE,
                                                  memory_order_acquire,
                                                  memory_order_acquire)) {
    if (state == REQUEST_COPYING) {
      os_sleep_ns(RETRY_NS);
      state = REQUEST_COPIED;
    }
  }
  return state == REQUEST_COPIED;
}

static bool ask_owner(TacetHeap* heap)
{
  // Release: the collector's last use of the buffer comes before the owner's.
  atomic_store_explicit(&heap->request, REQUEST_ASKED, memory_order_release);
  probe(STEP_ASKED);

  const uint64_t start = os_now_ns();
  uint64_t moved = start;
  uint64_t sequence = sequence_of(heap);
  while (snapshot_is_asked(&heap->request) && !handover_is_cancelled(&heap->handover)) {
    os_sleep_ns(RETRY_NS);
    const uint64_t now = os_now_ns();
    if (sequence_of(heap) != sequence) {
      sequence = sequence_of(heap);
      moved = now;
    }
    const bool stopped = !(sequence & 1U) && now - moved > STOPPED_NS;
    if (stopped || now - start > OWNER_PATIENCE_NS) {
      break;
    }
  }
  return end_request(heap);
}

static bool take_somehow(TacetHeap* heap, Snapshot* snapshot, bool urgent)
{
  Cycle* const cycle = &heap->cycle;
  const uint64_t patience = cycle->gapless % GAP_RETRY_INTERVAL ? 0U
                            : urgent                            ? URGENT_GAP_PATIENCE_NS
                                                                : GAP_PATIENCE_NS;
  if (copy_in_gap(heap, snapshot, patience)) {
    cycle->gapless = 0U;
    return true;
  }
  if (ask_owner(heap)) {
    ++cycle->gapless;
    return true;
  }
  return copy_in_gap(heap, snapshot, 0U);
}

bool snapshot_take(TacetHeap* heap, Snapshot* snapshot, bool urgent)
{
  // Relaxed: see tacet_collection_due().
  atomic_store_explicit(&heap->snapshot_wanted, true, memory_order_relaxed);
  if (!take_somehow(heap, snapshot, urgent)) {
    return false;
  }
  if (snapshot->needed) {
    (void)buffer_grow(snapshot->needed); // Should it fail, the owner collects
    return false;
  }
  atomic_store_explicit(&heap->snapshot_wanted, false, memory_order_relaxed);
  return true;
}
