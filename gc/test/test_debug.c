// Debug mode, and the questions that can be put to a heap.

#include "support/rig.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void* volatile stray;

static Rig* start(TacetHeapKind kind)
{
  Rig* const rig = rig_new((TacetHeapOptions){.kind = kind, .flags = TACET_HEAP_DEBUG});
  rig_enter(rig);
  return rig;
}

static void assert_reported(Rig* rig, const char* what, const void* address)
{
  char text[32];
  (void)snprintf(text, sizeof(text), "%p", address);
  assert_int_equal(rig->stats->debug_reports, 1U);
  assert_int_equal(rig_logged(rig, what), 1U);
  assert_int_equal(rig_logged(rig, text), 1U);
}

static void test_every_safe_point_collects_and_poisons(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  const void* const lost = tacet_alloc(rig->heap, 48U);
  tacet_safe_point(rig->heap);
  assert_true(is_filled(lost, 48U, 0xDBU));
  assert_null(tacet_find_object(rig->heap, lost).start);
  assert_ptr_not_equal(tacet_alloc(rig->heap, 48U), lost);
  rig_leave(rig);
  assert_int_equal(rig->stats->collections, 2U);
  assert_int_equal(rig->stats->debug_reports, 0U);
  rig_free(rig);
}

static void test_poisoned_memory_comes_back_zeroed_and_never_runs_out(void** state)
{
  (void)state;
  const TacetHeapOptions options = {.pointer_bytes = 64U * KIB,
                                    .flags = TACET_HEAP_DEBUG};
  Rig* const rig = rig_new(options);
  rig_enter(rig);
  for (unsigned slice = 0U; slice < 8U; ++slice) {
    for (size_t used = 0U; used < 60U * KIB; used += 16U) {
      assert_true(is_filled(tacet_alloc(rig->heap, 16U), 16U, 0U));
    }
    tacet_safe_point(rig->heap);
  }
  rig_leave(rig);
  assert_int_equal(rig->stats->late_collections, 0U);
  assert_int_equal(rig->stats->debug_reports, 0U);
  rig_free(rig);
}

static void test_a_write_past_the_end_of_any_object(void** state)
{
  (void)state;
  static const size_t sizes[] = {0U, 1U, 16U, 100U, 128U, 4096U, 65536U};
  static const size_t distances[] = {0U, 16U, 31U};
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  uint64_t expected = 0U;
  for (size_t s = 0U; s < sizeof(sizes) / sizeof(sizes[0]); ++s) {
    for (size_t d = 0U; d < sizeof(distances) / sizeof(distances[0]); ++d) {
      char* const object = tacet_alloc_aligned(rig->heap, d % 2U, sizes[s], 16U << d);
      assert_int_equal((uintptr_t)object % (16U << d), 0U);
      assert_int_equal(tacet_find_object(rig->heap, object).size, sizes[s]);
      rig->roots[0] = d ? object : NULL;
      memset(object, 1, sizes[s]);
      object[sizes[s] + distances[d]] = 0;
      tacet_safe_point(rig->heap);
      tacet_safe_point(rig->heap);
      assert_int_equal(rig->stats->debug_reports, ++expected);
    }
  }
  rig_leave(rig);
  assert_in_range(rig_logged(rig, "past its end"), 1U, 3U); // Once for each site
  rig_free(rig);
}

static void test_a_write_to_a_collected_object(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  char* const lost = tacet_alloc_atomic(rig->heap, 48U);
  tacet_safe_point(rig->heap);
  lost[40] = 0;
  rig_leave(rig);
  assert_reported(rig, "written at offset 40 after it was collected", lost);
  rig_free(rig);
}

static void test_a_pointer_that_comes_back(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  void* const lost = tacet_alloc(rig->heap, 48U);
  tacet_safe_point(rig->heap);
  rig->roots[0] = lost;
  rig_leave(rig);
  assert_reported(rig, "is pointed to again", lost);
  rig_free(rig);
}

static void test_numbers_need_no_barrier(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_REPLICATED_HEAP);
  uintptr_t* const numbers = rig->roots[0] = tacet_alloc(rig->heap, 64U);
  numbers[0] = UINTPTR_MAX;
  numbers[1] = 1U;
  rig_leave(rig);
  assert_int_equal(rig->stats->debug_reports, 0U);
  rig_free(rig);
}

static void test_a_refused_site_fails_every_other_time_but_keeps_promises(void** state)
{
  (void)state;
  setenv("TACET_REFUSE", "2", 1);
  Rig* const rig = rig_new((TacetHeapOptions){0});
  unsetenv("TACET_REFUSE");
  rig_enter(rig);
  assert_non_null(tacet_alloc(rig->heap, 16U));
  char outcomes[8] = "";
  for (volatile size_t i = 0U; i < 7U; ++i) { // Unrolled, it would be seven sites
    if (i == 4U) {
      assert_true(tacet_make_room(rig->heap, TACET_POINTER_SPACE, 16U, 2U));
    }
    outcomes[i] = tacet_alloc(rig->heap, 16U) ? '+' : '-';
  }
  rig_leave(rig);
  assert_string_equal(outcomes, "-+-+++-");
  assert_int_equal(rig->stats->failed_allocations, 3U);
  assert_int_equal(rig_logged(rig, "refusing site 2"), 1U);
  rig_free(rig);
}

static void test_pointer_hidden_in_atomic_memory(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  void** const holder = rig->roots[0] = tacet_alloc_atomic(rig->heap, 64U);
  holder[3] = tacet_alloc(rig->heap, 32U);
  rig_leave(rig);
  assert_reported(rig, "of the 64-byte atomic object", holder);
  rig_free(rig);
}

static void test_pointer_outside_the_roots(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  static const char anchor = 0;
  assert_int_equal(tacet_prepare_module(rig->heap, &anchor), TACET_SUCCESS);
  assert_int_equal(tacet_prepare_module(rig->heap, rig), TACET_NOT_FOUND);
  // Away from the start, to which earlier tests may have left pointers in static data.
  rig->roots[0] = tacet_alloc(rig->heap, 500U * KIB);
  stray = tacet_alloc(rig->heap, 32U);
  rig_leave(rig);
  assert_reported(rig, "outside the roots", stray);
  stray = NULL;
  rig_free(rig);
}

static void skip_the_barrier(TacetHeapKind kind)
{
  Rig* const rig = start(kind);
  void** const holder = rig->roots[0] = tacet_alloc(rig->heap, 64U);
  TACET_STORE(rig->heap, holder[0], tacet_alloc(rig->heap, 32U));
  tacet_safe_point(rig->heap);
  assert_int_equal(rig->stats->debug_reports, 0U);

  holder[2] = tacet_alloc(rig->heap, 32U);
  tacet_safe_point(rig->heap);
  rig_leave(rig);
  assert_reported(rig, "at offset 16 without the barrier", holder);
  rig_free(rig);
}

static void test_store_that_skipped_the_barrier(void** state)
{
  (void)state;
  skip_the_barrier(TACET_REPLICATED_HEAP);
  skip_the_barrier(TACET_IN_PLACE_HEAP);
}

static void test_why_alive_gives_the_shortest_chain(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){0});
  rig_enter(rig);
  void** const near = rig->roots[5] = tacet_alloc(rig->heap, 32U);
  void** const far = rig->roots[2] = tacet_alloc(rig->heap, 32U);
  char* const target = tacet_alloc_atomic(rig->heap, 100U);
  far[0] = far;
  far[1] = near;
  near[3] = target + 50;
  const void* const garbage = tacet_alloc(rig->heap, 32U);

  const void* path[3] = {NULL, NULL, NULL};
  assert_int_equal(tacet_why_alive(rig->heap, target, path, 1U), 2U);
  assert_null(path[1]);
  assert_int_equal(tacet_why_alive(rig->heap, target + 9, path, 3U), 2U);
  assert_ptr_equal(path[0], &rig->roots[5]);
  assert_ptr_equal(path[1], &near[3]);
  assert_int_equal(tacet_why_alive(rig->heap, garbage, path, 3U), 0U);
  assert_int_equal(tacet_why_alive(rig->heap, rig, path, 3U), 0U);
  rig_leave(rig);
  rig_free(rig);
}

static void append_row(void* text, TacetSpace space, size_t size, size_t count)
{
  (void)snprintf((char*)text + strlen(text), 32U, "%d:%zux%zu ", (int)space, count,
                 size);
}

static void test_census(void** state)
{
  (void)state;
  static const size_t sizes[] = {40U, 48U, 20000U, 100U, 33U, 20480U, 30000U};
  Rig* const rig = rig_new((TacetHeapOptions){0});
  rig_enter(rig);
  for (size_t i = 0U; i < sizeof(sizes) / sizeof(sizes[0]); ++i) {
    rig->roots[i] = tacet_alloc_in(rig->heap, sizes[i] > 50U, sizes[i]);
    assert_non_null(tacet_alloc(rig->heap, sizes[i]));
  }
  rig_leave(rig);

  char text[256] = "";
  tacet_census(rig->heap, append_row, text);
  assert_string_equal(text, "0:3x48 1:1x112 1:2x20480 1:1x32768 ");
  rig_free(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_every_safe_point_collects_and_poisons),
      cmocka_unit_test(test_poisoned_memory_comes_back_zeroed_and_never_runs_out),
      cmocka_unit_test(test_a_write_past_the_end_of_any_object),
      cmocka_unit_test(test_a_write_to_a_collected_object),
      cmocka_unit_test(test_a_pointer_that_comes_back),
      cmocka_unit_test(test_numbers_need_no_barrier),
      cmocka_unit_test(test_a_refused_site_fails_every_other_time_but_keeps_promises),
      cmocka_unit_test(test_pointer_hidden_in_atomic_memory),
      cmocka_unit_test(test_pointer_outside_the_roots),
      cmocka_unit_test(test_store_that_skipped_the_barrier),
      cmocka_unit_test(test_why_alive_gives_the_shortest_chain),
      cmocka_unit_test(test_census),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
