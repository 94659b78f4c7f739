// Allocation, roots and marking, one case at a time.

#include "heap/heap.h"
#include "support/rig.h"

#include <stdlib.h>
#include <string.h>

static void allocate_extremes(void* data)
{
  Rig* const rig = data;
  for (TacetSpace space = TACET_POINTER_SPACE; space <= TACET_ATOMIC_SPACE; ++space) {
    const void* const empty = tacet_alloc_in(rig->heap, space, 0U);
    assert_non_null(empty);
    assert_ptr_not_equal(empty, tacet_alloc_in(rig->heap, space, 0U));
    assert_null(tacet_alloc_in(rig->heap, space, SIZE_MAX));
    assert_null(tacet_alloc_aligned(rig->heap, space, SIZE_MAX - 8U, 64U));
    assert_null(
        tacet_alloc_in(rig->heap, space, rig->stats->spaces[space].capacity + 1U));
    assert_int_equal(tacet_room(rig->heap, space, SIZE_MAX), 0U);
  }
  assert_null(tacet_alloc_aligned(rig->heap, TACET_POINTER_SPACE, 16U, 0U));
  assert_null(tacet_alloc_aligned(rig->heap, TACET_POINTER_SPACE, 16U, 48U));
  assert_null(tacet_alloc_aligned(rig->heap, TACET_POINTER_SPACE, 16U, 128U));
}

static void test_extreme_sizes(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_SNAPSHOT_HEAP});
  tacet_run(rig->heap, BLOCK_SECONDS, allocate_extremes, rig);
  assert_int_equal(rig->stats->failed_allocations, 6U);
  assert_int_equal(rig->stats->late_collections, 0U); // No collection could have helped
  rig_free(rig);
}

static void test_allocation_outside_is_refused(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_SNAPSHOT_HEAP});
  assert_null(tacet_alloc(rig->heap, 16U));
  REPEAT_UNTIL(rig_logged(rig, "outside tacet_run()"), sleep_us(200U));
  rig_free(rig);
}

static void test_room_is_exact_and_pages_change_class(void** state)
{
  (void)state;
  static const size_t sizes[] = {16U,   48U,    200U,   1024U,  1500U,
                                 5000U, 16384U, 20000U, 100000U};
  Rig* const rig = rig_new((TacetHeapOptions){.atomic_bytes = MIB});
  for (size_t i = 0U; i < sizeof(sizes) / sizeof(sizes[0]); ++i) {
    rig_enter(rig);
    assert_non_null(tacet_alloc_atomic(rig->heap, sizes[i]));
    size_t room = tacet_room(rig->heap, TACET_ATOMIC_SPACE, sizes[i]);
    assert_true((room + 1U) * sizes[i] >= MIB / 4U * 3U);
    for (void* object = NULL; (object = tacet_alloc_atomic(rig->heap, sizes[i]));
         --room) {
      assert_true(is_filled(object, sizes[i], 0U));
      memset(object, 0xFF, sizes[i]);
    }
    assert_int_equal(room, 0U);
    rig_leave(rig);
    assert_int_equal(rig->stats->spaces[TACET_ATOMIC_SPACE].in_pages, 0U);
  }
  rig_free(rig);
}

static bool survives(Rig* rig, TacetSpace space, size_t size, size_t offset)
{
  rig_enter(rig);
  char* const object = tacet_alloc_in(rig->heap, space, size);
  rig->roots[0] = object + offset;
  tacet_collect(rig->heap);
  rig->roots[0] = NULL;
  const bool alive = tacet_find_object(rig->heap, object).start == object;
  tacet_collect(rig->heap);
  rig_leave(rig);
  return alive;
}

static void test_interior_pointers_count_up_to_the_last_byte(void** state)
{
  (void)state;
  static const size_t sizes[] = {16U, 48U, 3072U, 10240U, 40960U};
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_SNAPSHOT_HEAP});
  for (TacetSpace space = TACET_POINTER_SPACE; space <= TACET_ATOMIC_SPACE; ++space) {
    for (size_t i = 0U; i < sizeof(sizes) / sizeof(sizes[0]); ++i) {
      assert_true(survives(rig, space, sizes[i], 0U));
      assert_true(survives(rig, space, sizes[i], sizes[i] - 1U));
      assert_false(survives(rig, space, sizes[i], sizes[i]));
    }
  }
  rig_free(rig);
}

/// Builds a list with `n_leaves` leaves on each node, which pile up on the mark stack.
static void check_long_list(size_t length, size_t n_leaves)
{
  const size_t node_size = (n_leaves + 1U) * sizeof(void*);
  Rig* const rig = rig_new((TacetHeapOptions){.pointer_bytes = 40U * MIB});
  rig_enter(rig);
  for (size_t i = 0U; i < length; ++i) {
    void** const node = tacet_alloc(rig->heap, node_size);
    for (size_t leaf = 0U; leaf < n_leaves; ++leaf) {
      void** const holder = node[leaf] = tacet_alloc(rig->heap, 16U);
      *holder = tacet_alloc_atomic(rig->heap, 16U);
    }
    node[n_leaves] = rig->roots[0];
    rig->roots[0] = node;
  }
  rig_leave(rig);

  const size_t live = length * (round_up(node_size, 16U) + n_leaves * 32U);
  REPEAT_UNTIL(rig->stats->collections > rig->stats->late_collections, rig_idle(rig));
  assert_true(rig_used(rig) >= live);
  tacet_collect(rig->heap);
  assert_int_equal(rig_used(rig), live);
  rig_free(rig);
}

static void test_marking_cannot_overflow(void** state)
{
  (void)state;
  check_long_list(1000000U, 0U);
  check_long_list(2000U, 63U);
}

static void test_roots(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_SNAPSHOT_HEAP});
  const size_t count = 40000U; // More than the snapshot buffer has room for at first
  void** const table = calloc(count, sizeof(void*));
  assert_non_null(table);
  const char* const unaligned = (const char*)table + 1;
  assert_int_equal(tacet_add_root(rig->heap, unaligned, count * sizeof(void*) - 1U),
                   TACET_SUCCESS);

  rig_enter(rig);
  table[0] = tacet_alloc(rig->heap, 256U); // Not wholly in the range
  table[count - 1U] = tacet_alloc(rig->heap, 512U);
  rig_leave(rig);
  REPEAT_UNTIL(rig->stats->gap_snapshots, rig_idle(rig));
  assert_int_equal(rig_used(rig), 512U);

  assert_int_equal(tacet_remove_root(rig->heap, table), TACET_NOT_FOUND);
  assert_int_equal(tacet_remove_root(rig->heap, unaligned), TACET_SUCCESS);
  free(table);
  REPEAT_UNTIL(!rig_used(rig), rig_idle(rig));

  assert_int_equal(tacet_add_root(rig->heap, NULL, 8U), TACET_BAD_ARGUMENT);
  assert_int_equal(tacet_add_root(rig->heap, rig->roots, SIZE_MAX), TACET_BAD_ARGUMENT);
  for (size_t i = 1U; i < TACET_MAX_ROOTS; ++i) {
    assert_int_equal(tacet_add_root(rig->heap, rig->roots, 0U), TACET_SUCCESS);
  }
  assert_int_equal(tacet_add_root(rig->heap, rig->roots, 0U), TACET_TOO_MANY_ROOTS);
  rig_free(rig);
}

static void test_copy_has_a_barrier(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_REPLICATED_HEAP});
  rig_enter(rig);
  void* const pointers[] = {tacet_alloc(rig->heap, 256U), tacet_alloc(rig->heap, 512U)};
  rig->roots[0] = tacet_alloc(rig->heap, 1024U);
  tacet_copy(rig->heap, rig->roots[0], pointers, sizeof(pointers));
  rig_leave(rig);
  REPEAT_UNTIL(rig->stats->gap_snapshots, rig_idle(rig));
  assert_int_equal(rig_used(rig), 256U + 512U + 1024U);
  rig_free(rig);
}

static void test_footprint_is_within_the_documented_formula(void** state)
{
  (void)state;
  static const size_t sizes[] = {4U * KIB, MIB, 16U * MIB};
  static const TacetHeapKind kinds[] = {TACET_SNAPSHOT_HEAP, TACET_REPLICATED_HEAP,
                                        TACET_IN_PLACE_HEAP};
  static const size_t percents[] = {107U, 232U, 114U};
  for (size_t i = 0U; i < 27U; ++i) {
    const TacetHeapOptions options = {
        .pointer_bytes = sizes[i % 3U],
        .atomic_bytes = sizes[i / 3U % 3U],
        .kind = kinds[i / 9U],
    };
    const size_t limit = options.pointer_bytes * percents[i / 9U] / 100U +
                         options.atomic_bytes / 250U * 263U + 96U * KIB;
    Rig* const rig = rig_new(options);
    assert_in_range(rig->stats->footprint, options.pointer_bytes + options.atomic_bytes,
                    limit < MIB ? limit : max_size(limit, 2U * MIB));
    rig_free(rig);
  }
}

static void test_pause_keeps_garbage(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_SNAPSHOT_HEAP});
  rig_enter(rig);
  tacet_pause_collection(rig->heap, true);
  assert_non_null(tacet_alloc(rig->heap, 512U * KIB));
  tacet_collect(rig->heap);
  rig_leave(rig);
  for (size_t i = 0U; i < 50U; ++i) {
    rig_idle(rig);
  }
  assert_int_equal(rig_used(rig), 512U * KIB);

  rig_enter(rig);
  tacet_pause_collection(rig->heap, false);
  rig_leave(rig);
  REPEAT_UNTIL(!rig_used(rig), rig_idle(rig));
  rig_free(rig);
}

static void test_checker_finds_damage(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_OFFLINE_HEAP});
  rig_enter(rig);
  char* const object = tacet_alloc(rig->heap, 256U);
  Space* const space = &rig->heap->spaces[TACET_POINTER_SPACE];

  object[256] = 1;
  assert_string_equal(tacet_heap_check(rig->heap), "a free slot has been written to");
  object[256] = 0;
  ++space->spans[0].n_free;
  assert_string_equal(tacet_heap_check(rig->heap), "a span miscounts its slots");
  --space->spans[0].n_free;
  space->stats->used += 16U;
  assert_string_equal(tacet_heap_check(rig->heap),
                      "the statistics disagree with the spans");
  space->stats->used -= 16U;
  rig_free(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_extreme_sizes),
      cmocka_unit_test(test_allocation_outside_is_refused),
      cmocka_unit_test(test_room_is_exact_and_pages_change_class),
      cmocka_unit_test(test_interior_pointers_count_up_to_the_last_byte),
      cmocka_unit_test(test_marking_cannot_overflow),
      cmocka_unit_test(test_roots),
      cmocka_unit_test(test_copy_has_a_barrier),
      cmocka_unit_test(test_footprint_is_within_the_documented_formula),
      cmocka_unit_test(test_pause_keeps_garbage),
      cmocka_unit_test(test_checker_finds_damage),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
