// Finalizers and weak references.

#include "support/freezer.h"
#include "support/rig.h"

#include <stdatomic.h>
#include <string.h>

typedef struct Box {
  struct Box* inner;
  size_t value;
} Box;

static struct {
  atomic_size_t count;
  size_t values[8];
  pthread_t thread;
} calls;

static void note_call(void* object, void* data)
{
  const Box* const box = object;
  calls.values[calls.count] = box->value + (box->inner ? box->inner->value : 0U) +
                              (data ? ((const Box*)data)->value : 0U);
  calls.thread = pthread_self();
  ++calls.count;
}

static Box* new_box(Rig* rig, size_t value, Box* inner)
{
  Box* const box = tacet_alloc(rig->heap, 256U); // Not a size with slots set aside
  *box = (Box){inner, value};
  return box;
}

static Rig* start(TacetHeapKind kind)
{
  calls.count = 0U;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = kind});
  rig_enter(rig);
  return rig;
}

static void test_finalizer_runs_once_on_the_collector_thread(void** state)
{
  (void)state;
  for (int in_place = 0; in_place < 2; ++in_place) {
    Rig* const rig = start(TACET_SNAPSHOT_HEAP);
    rig->roots[0] = new_box(rig, 1U, new_box(rig, 20U, NULL));
    assert_non_null(tacet_finalizer_new(rig->heap, rig->roots[0], note_call,
                                        new_box(rig, 300U, NULL)));
    rig_leave(rig);
    REPEAT_UNTIL(rig->stats->gap_snapshots, rig_idle(rig));
    assert_int_equal(calls.count, 0U);

    rig_enter(rig);
    rig->roots[0] = NULL;
    for (int i = 0; i < 2 * in_place; ++i) {
      tacet_collect(rig->heap);
    }
    rig_leave(rig);
    REPEAT_UNTIL(!rig_used(rig), rig_idle(rig));
    assert_int_equal(calls.count, 1U);
    assert_int_equal(calls.values[0], 321U);
    assert_false(pthread_equal(calls.thread, pthread_self()));
    rig_free(rig);
    assert_int_equal(calls.count, 1U);
  }
}

static void test_cancel_and_free(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  rig->roots[0] = new_box(rig, 7U, NULL);
  assert_non_null(tacet_finalizer_new(rig->heap, rig->roots[0], note_call, NULL));
  TacetFinalizer* const cancelled =
      tacet_finalizer_new(rig->heap, new_box(rig, 8U, NULL), note_call, NULL);
  assert_true(tacet_finalizer_cancel(cancelled));
  assert_false(tacet_finalizer_cancel(cancelled));
  rig_leave(rig);
  rig_free(rig);
  assert_int_equal(calls.count, 1U);
  assert_int_equal(calls.values[0], 7U);
}

static size_t collect_and_finalize(Rig* rig)
{
  tacet_collect(rig->heap);
  return tacet_run_finalizers(rig->heap);
}

static void test_order_and_cycles(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_OFFLINE_HEAP);
  Box* const outer = new_box(rig, 1U, new_box(rig, 20U, NULL));
  assert_non_null(
      tacet_ordered_finalizer_new(rig->heap, outer->inner, note_call, NULL));
  assert_non_null(tacet_ordered_finalizer_new(rig->heap, outer, note_call, NULL));
  assert_int_equal(collect_and_finalize(rig), 1U);
  assert_int_equal(collect_and_finalize(rig), 1U);
  assert_int_equal(calls.values[0], 21U);
  assert_int_equal(calls.values[1], 20U);

  Box* const ring = new_box(rig, 1U, NULL);
  ring->inner = new_box(rig, 2U, ring);
  assert_non_null(tacet_finalizer_new(rig->heap, ring, note_call, NULL));
  assert_non_null(tacet_finalizer_new(rig->heap, ring->inner, note_call, NULL));
  assert_int_equal(collect_and_finalize(rig), 2U);
  assert_int_equal(collect_and_finalize(rig), 0U);
  assert_int_equal(rig_used(rig), 0U);
  rig_free(rig);
}

static void* read_weak(Rig* rig)
{
  rig_enter(rig);
  void* const target = tacet_weak_get(rig->roots[1]);
  rig_leave(rig);
  return target;
}

static void test_weak_reference_clears_though_it_is_polled(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  rig->roots[0] = new_box(rig, 5U, NULL);
  rig->roots[1] = tacet_weak_new(rig->heap, rig->roots[0]);
  rig_leave(rig);
  REPEAT_UNTIL(rig->stats->gap_snapshots, rig_idle(rig));
  assert_ptr_equal(read_weak(rig), rig->roots[0]);

  rig_enter(rig);
  rig->roots[0] = NULL;
  rig_leave(rig);
  REPEAT_UNTIL(!read_weak(rig), (rig_idle(rig), sleep_us(2000U)));
  assert_int_equal(rig->stats->late_collections, 0U);
  rig_free(rig);
}

static void test_read_after_the_snapshot_keeps_the_target(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  freeze_at(STEP_MARKING);
  rig->roots[1] = tacet_weak_new(rig->heap, new_box(rig, 5U, new_box(rig, 6U, NULL)));
  rig_leave(rig);
  REPEAT_UNTIL(is_frozen(), rig_idle(rig));

  rig_enter(rig);
  const Box* const box = rig->roots[0] = tacet_weak_get(rig->roots[1]);
  rig_leave(rig);
  thaw();
  REPEAT_UNTIL(rig->stats->collections, rig_idle(rig));
  assert_int_equal(box->value, 5U);
  assert_int_equal(box->inner->value, 6U);
  assert_ptr_equal(read_weak(rig), box);
  rig_free(rig);
}

static void test_weak_references_to_one_object_agree(void** state)
{
  (void)state;
  for (unsigned variant = 0U; variant < 6U; ++variant) {
    Rig* const rig = start(TACET_SNAPSHOT_HEAP);
    freeze_at(variant / 3U ? STEP_CONDEMNED : STEP_MARKING);
    Box* const outer = new_box(rig, 1U, new_box(rig, 2U, NULL));
    rig->roots[1] = tacet_weak_new(rig->heap, outer->inner);
    rig->roots[2] = tacet_weak_new(rig->heap, outer);
    rig_leave(rig);
    REPEAT_UNTIL(is_frozen(), rig_idle(rig));

    // Through the cell that is condemned first or the other, then perhaps a takeover.
    rig_enter(rig);
    assert_non_null(rig->roots[0] = tacet_weak_get(rig->roots[variant % 3U ? 2U : 1U]));
    if (variant % 3U == 2U) {
      tacet_collect(rig->heap);
    }
    rig_leave(rig);
    thaw();
    REPEAT_UNTIL(rig->stats->gap_snapshots >= 2U, rig_idle(rig));
    const Box* const inner = read_weak(rig);
    assert_non_null(inner);
    assert_int_equal(inner->value, 2U);
    rig_free(rig);
  }
}

static void test_weak_reference_clears_before_the_finalizer(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_OFFLINE_HEAP);
  Box* const box = new_box(rig, 5U, NULL);
  rig->roots[1] = tacet_weak_new(rig->heap, box);
  assert_non_null(tacet_finalizer_new(rig->heap, box, note_call, NULL));
  tacet_collect(rig->heap);
  assert_null(tacet_weak_get(rig->roots[1]));
  assert_int_equal(calls.count, 0U);
  rig_free(rig);
  assert_int_equal(calls.values[0], 5U);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_finalizer_runs_once_on_the_collector_thread),
      cmocka_unit_test(test_cancel_and_free),
      cmocka_unit_test(test_order_and_cycles),
      cmocka_unit_test(test_weak_reference_clears_though_it_is_polled),
      cmocka_unit_test(test_read_after_the_snapshot_keeps_the_target),
      cmocka_unit_test(test_weak_references_to_one_object_agree),
      cmocka_unit_test(test_weak_reference_clears_before_the_finalizer),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
