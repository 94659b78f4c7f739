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

static void ignore_call(void* object, void* data)
{
  (void)object;
  (void)data;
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

static void test_finalizer_runs_once_on_another_thread(void** state)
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

static void test_stale_marks_do_not_judge_a_new_finalizer(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  freeze_at(STEP_JUDGING);
  const Box* const garbage = new_box(rig, 0U, NULL);
  rig->roots[0] = new_box(rig, 1U, NULL);
  for (size_t i = 0U; i < 64U; ++i) { // So that the next lies in another word of bits
    assert_non_null(tacet_finalizer_new(rig->heap, rig->roots[0], ignore_call, NULL));
  }
  rig_leave(rig);
  REPEAT_UNTIL(is_frozen(), rig_idle(rig));

  // The frozen cycle still takes that slot for garbage.
  rig_enter(rig);
  tacet_collect(rig->heap);
  assert_ptr_equal(rig->roots[1] = new_box(rig, 2U, NULL), garbage);
  assert_non_null(tacet_finalizer_new(rig->heap, rig->roots[1], note_call, NULL));
  rig_leave(rig);
  thaw();
  REPEAT_UNTIL(rig->stats->gap_snapshots >= 2U, rig_idle(rig));
  assert_int_equal(calls.count, 0U);
  rig_free(rig);
}

static struct {
  atomic_uint reads_wanted;
  atomic_uint reads_made;
} poll;

/// Lets no cycle past its marking until the owner has read again.
static void wait_for_a_read(Step step)
{
  if (step == STEP_VIEWING) {
    const unsigned wanted = ++poll.reads_wanted;
    for (size_t i = 0U; i < 5000U && poll.reads_made < wanted; ++i) {
      sleep_us(200U);
    }
  }
}

static void test_weak_reference_clears_though_every_cycle_sees_a_read(void** state)
{
  (void)state;
  static const TacetHeapKind kinds[] = {TACET_SNAPSHOT_HEAP, TACET_REPLICATED_HEAP,
                                        TACET_IN_PLACE_HEAP};
  for (size_t k = 0U; k < 3U; ++k) {
    collector_probe = wait_for_a_read;
    Rig* const rig = start(kinds[k]);
    rig->roots[1] = tacet_weak_new(rig->heap, new_box(rig, 5U, NULL));
    rig_leave(rig);
    for (const uint64_t deadline = patience();; check_patience(deadline)) {
      const unsigned wanted = poll.reads_wanted;
      if (!read_weak(rig)) {
        break;
      }
      poll.reads_made = wanted;
      rig_idle(rig);
    }
    assert_int_equal(rig->stats->late_collections, 0U);
    collector_probe = (ProbeFunc)0;
    rig_free(rig);
  }
}

static void test_revived_data_of_a_new_finalizer_stays_alive(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  freeze_at(STEP_CONDEMNED);
  rig->roots[1] = tacet_weak_new(rig->heap, new_box(rig, 5U, NULL));
  rig_leave(rig);
  REPEAT_UNTIL(is_frozen(), rig_idle(rig));

  rig_enter(rig);
  void* const data = tacet_weak_get(rig->roots[1]);
  rig->roots[0] = new_box(rig, 1U, NULL);
  assert_non_null(tacet_finalizer_new(rig->heap, rig->roots[0], ignore_call, data));
  rig_leave(rig);
  thaw();
  REPEAT_UNTIL(rig->stats->gap_snapshots >= 2U, rig_idle(rig));
  assert_ptr_equal(read_weak(rig), data);
  rig_free(rig);
}

static void test_slow_finalizer_holds_up_no_collection(void** state)
{
  (void)state;
  Rig* const rig = start(TACET_SNAPSHOT_HEAP);
  freeze_at(STEP_FINALIZING);
  assert_non_null(tacet_finalizer_new(
      rig->heap, new_box(rig, 1U, new_box(rig, 20U, NULL)), note_call, NULL));
  rig_leave(rig);
  REPEAT_UNTIL(is_frozen(), rig_idle(rig));
  const uint64_t gaps = rig->stats->gap_snapshots;
  REPEAT_UNTIL(rig->stats->gap_snapshots >= gaps + 3U, rig_idle(rig));
  thaw();
  REPEAT_UNTIL(calls.count, sleep_us(200U));
  assert_int_equal(calls.values[0], 21U);
  rig_free(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_finalizer_runs_once_on_another_thread),
      cmocka_unit_test(test_cancel_and_free),
      cmocka_unit_test(test_order_and_cycles),
      cmocka_unit_test(test_weak_reference_clears_though_it_is_polled),
      cmocka_unit_test(test_read_after_the_snapshot_keeps_the_target),
      cmocka_unit_test(test_weak_references_to_one_object_agree),
      cmocka_unit_test(test_weak_reference_clears_before_the_finalizer),
      cmocka_unit_test(test_stale_marks_do_not_judge_a_new_finalizer),
      cmocka_unit_test(test_weak_reference_clears_though_every_cycle_sees_a_read),
      cmocka_unit_test(test_revived_data_of_a_new_finalizer_stays_alive),
      cmocka_unit_test(test_slow_finalizer_holds_up_no_collection),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
