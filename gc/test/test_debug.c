// Debug mode, and the questions that can be put to a heap.

#include "support/rig.h"

#include <stdio.h>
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
  assert_ptr_equal(tacet_alloc(rig->heap, 48U), lost);
  assert_true(is_filled(lost, 48U, 0U));
  rig_leave(rig);
  assert_int_equal(rig->stats->collections, 2U);
  assert_int_equal(rig->stats->debug_reports, 0U);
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
  assert_reported(rig, "of the 64-byte object", holder);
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
      cmocka_unit_test(test_pointer_hidden_in_atomic_memory),
      cmocka_unit_test(test_pointer_outside_the_roots),
      cmocka_unit_test(test_store_that_skipped_the_barrier),
      cmocka_unit_test(test_why_alive_gives_the_shortest_chain),
      cmocka_unit_test(test_census),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
