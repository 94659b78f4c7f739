// Creating and freeing a heap.

#include "heap/heap.h"

#include "base/arena.h"
#include "cycle/cell.h"
#include "os/os.h"
#include "registry/names.h"
#include "runtime/orphans.h"
#include "runtime/runtime.h"

/// Places the heap and its arrays in the arena, or in `blank` while measuring.
static TacetHeap* lay_out(Arena* arena, const Settings* settings, char* memory,
                          TacetHeap* blank)
{
  const size_t* const bytes = settings->bytes;
  TacetHeap* const placed = arena_take(arena, 1U, sizeof(TacetHeap));
  TacetHeap* const heap = arena->memory ? placed : blank;

  for (unsigned s = 0U; s < 2U; ++s) {
    heap->stats.spaces[s].capacity = bytes[s];
    space_init(&heap->spaces[s], arena, memory && s ? memory + bytes[0] : memory,
               &heap->stats.spaces[s]);
  }
  heap->spaces[TACET_POINTER_SPACE].keep_low = settings->kind == TACET_SNAPSHOT_HEAP;

  heap->scratch.start = arena_take(arena, 0U, 0U);
  marker_init(&heap->owner_marker, arena, memory, bytes);
  if (settings->kind != TACET_OFFLINE_HEAP) {
    marker_init(&heap->cycle.marker, arena, memory, bytes);
    verdict_init(&heap->verdict, arena, (bytes[0] + bytes[1]) / PAGE_BYTES);
  }
  if (settings->kind == TACET_REPLICATED_HEAP) {
    replica_init(heap, arena, bytes[TACET_POINTER_SPACE]);
  }
  return heap;
}

/// The spaces come last, so that the bookkeeping shares a huge page with their lowest
/// and busiest part.
static TacetHeap* map_heap(const Settings* settings)
{
  TacetHeap blank;
  Arena arena = {NULL, 0U};
  lay_out(&arena, settings, NULL, &blank);

  const bool offline = settings->kind == TACET_OFFLINE_HEAP;
  const size_t space_bytes = settings->bytes[0] + settings->bytes[1];
  const size_t size = os_mapping_size(round_up(arena.used, PAGE_BYTES) + space_bytes);
  arena = (Arena){offline ? os_reserve(size) : os_map(size), 0U};
  if (!arena.memory) {
    settings_log(settings, "the system has no %zu KiB to spare for the heap",
                 size / 1024U);
    return NULL;
  }

  char* const memory = arena.memory + size - space_bytes;
  TacetHeap* const heap = lay_out(&arena, settings, memory, &blank);
  heap->scratch.size = (size_t)(memory - heap->scratch.start);
  heap->settings = *settings;
  heap->mapping = (Block){arena.memory, size};
  heap->stats.footprint = size;
  heap->ns_per_tick = os_ns_per_tick();
  heap->always_attended = settings->debug || settings->kind == TACET_REPLICATED_HEAP;
  heap->timing.until_rehearsal = settings->rehearsal;
  pacer_init(heap);
  (void)tacet_add_root(heap, &heap->pins, sizeof(Pin*));
  return heap;
}

TacetStatus tacet_heap_new(const TacetHeapOptions* options, TacetHeap** heap)
{
  if (!heap) {
    return TACET_BAD_ARGUMENT;
  }
  *heap = NULL;

  Settings settings;
  TacetStatus status = settings_read(&settings, options);
  if (status) {
    return status;
  }
  TacetHeap* const created = map_heap(&settings);
  if (!created) {
    return TACET_NO_MEMORY;
  }
  if (settings.kind != TACET_OFFLINE_HEAP && (status = runtime_add(created))) {
    os_unmap(created->mapping.start, created->mapping.size);
    return status;
  }
  *heap = created;
  return TACET_SUCCESS;
}

void tacet_heap_free(TacetHeap* heap)
{
  if (!heap) {
    return;
  }
  if (heap->settings.kind != TACET_OFFLINE_HEAP) {
    runtime_remove(heap);
    warnings_report(heap, os_now_ns());
  }
  if (!heap_is_inside(heap)) {
    heap_open(heap);
  }
  // From here on nothing may collect on its own, for the roots may be gone already.
  heap->stack_top = NULL;
  heap->hook = NULL;
  roots_truncate(&heap->roots, 1U);

  cells_finalize_all(heap);
  names_withdraw_all(heap);
  orphans_adopt(heap);
}

TacetHeapKind tacet_heap_kind(const TacetHeap* heap)
{
  return heap->settings.kind;
}

const TacetStats* tacet_stats(const TacetHeap* heap)
{
  return &heap->stats;
}
