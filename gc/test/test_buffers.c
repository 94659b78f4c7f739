// Movable buffers: their contents, their moves, and a thread that freezes in one.

#include "support/freezer.h"
#include "support/rig.h"

#include "heap/heap.h"
#include "runtime/runtime.h"

#include <stdlib.h>
#include <string.h>

static const TacetHeapKind kinds[] = {TACET_SNAPSHOT_HEAP, TACET_REPLICATED_HEAP,
                                      TACET_IN_PLACE_HEAP};

#define N_KINDS (sizeof(kinds) / sizeof(kinds[0]))

static Rig* fixed_rig(TacetHeapKind kind, size_t size)
{
  return rig_new((TacetHeapOptions){.kind = kind, .atomic_bytes = size});
}

static TacetBuffer* filled(Rig* rig, size_t size, unsigned char byte)
{
  TacetBuffer* const buffer = tacet_buffer_new(rig->heap, size);
  assert_non_null(buffer);
  void* const data = tacet_buffer_write(rig->heap, buffer, 0U, size);
  assert_true(is_filled(data, size, 0U));
  memset(data, byte, size);
  return buffer;
}

static bool holds(Rig* rig, TacetBuffer* buffer, size_t from, size_t to,
                  unsigned char byte)
{
  const char* const data = tacet_buffer_read(rig->heap, buffer);
  return is_filled(data + from, to - from, byte);
}

static void test_resizing_keeps_the_contents_and_zeroes_the_rest(void** state)
{
  (void)state;
  static const size_t sizes[] = {100,   110,    60,     112,    5000, 20000, 20001,
                                 90000, 400000, 300001, 400000, 9,    0,     7};
  for (uint32_t flags = 0U; flags <= TACET_HEAP_DEBUG; ++flags) {
    Rig* const rig = rig_new((TacetHeapOptions){.flags = flags});
    rig_enter(rig);
    TacetBuffer* const buffer = rig->roots[0] = filled(rig, 1U, 0xAA);
    for (size_t i = 0U; i < sizeof(sizes) / sizeof(sizes[0]); ++i) {
      const size_t kept = min_size(tacet_buffer_size(buffer), sizes[i]);
      assert_true(tacet_buffer_resize(rig->heap, buffer, sizes[i]));
      assert_int_equal(tacet_buffer_size(buffer), sizes[i]);
      assert_true(holds(rig, buffer, 0U, kept, 0xAA));
      assert_true(holds(rig, buffer, kept, sizes[i], 0U));
      memset(tacet_buffer_write(rig->heap, buffer, 0U, sizes[i]), 0xAA, sizes[i]);
      tacet_collect(rig->heap);
    }
    assert_false(tacet_buffer_resize(rig->heap, buffer, SIZE_MAX));
    assert_null(tacet_buffer_new(rig->heap, SIZE_MAX));
    assert_true(holds(rig, buffer, 0U, 7U, 0xAA));
    rig_leave(rig);
    assert_int_equal(rig->stats->debug_reports, 0U);
    rig_free(rig);
  }
}

static void test_the_handle_alone_keeps_the_contents(void** state)
{
  (void)state;
  Rig* const rig = fixed_rig(TACET_SNAPSHOT_HEAP, 4U * MIB);
  rig_enter(rig);
  rig->roots[0] = filled(rig, MIB, 1U);
  (void)filled(rig, 2U * MIB, 2U);
  rig_leave(rig);
  REPEAT_UNTIL(rig_used(rig) < 2U * MIB, rig_idle(rig));
  rig_enter(rig);
  assert_true(holds(rig, rig->roots[0], 0U, MIB, 1U));
  rig->roots[0] = NULL;
  rig_leave(rig);
  tacet_collect(rig->heap);
  assert_in_range(rig_used(rig), 0U, MAX_CLAIM_BYTES);
  rig_free(rig);
}

/// Leaves one buffer of `size` in root 0, above a hole of `hole`.
static void strand(Rig* rig, size_t hole, size_t size)
{
  rig_enter(rig);
  (void)filled(rig, hole, 0xEE);
  rig->roots[0] = filled(rig, size, 1U);
  tacet_leave(rig->heap, 0.0);
  runtime_keep_away(rig->heap, COLLECTOR); // So that no garbage stays for a claim
  tacet_collect(rig->heap);
  runtime_let_back(rig->heap, COLLECTOR);
}

static void ask_for_the_rest(void* data)
{
  Rig* const rig = data;
  rig->roots[1] = tacet_buffer_new(rig->heap, 4U * MIB);
}

static void read_and_ask(void* data)
{
  Rig* const rig = data;
  const void* const address = tacet_buffer_read(rig->heap, rig->roots[0]);
  ask_for_the_rest(rig);
  assert_true(is_filled(address, 3U * MIB, 1U));
  assert_ptr_equal(tacet_buffer_read(rig->heap, rig->roots[0]), address);
}

static void grow(void* data)
{
  Rig* const rig = data;
  assert_true(tacet_buffer_resize(rig->heap, rig->roots[0], 7U * MIB));
  assert_true(holds(rig, rig->roots[0], 3U * MIB, 7U * MIB, 0U));
}

static void test_a_buffer_slides_over_a_hole_smaller_than_itself(void** state)
{
  (void)state;
  static const TacetRunFunc funcs[] = {ask_for_the_rest, read_and_ask, grow};
  for (size_t i = 0U; i < 3U; ++i) {
    Rig* const rig = fixed_rig(kinds[i], 8U * MIB);
    strand(rig, 2U * MIB, 3U * MIB);
    tacet_run(rig->heap, 0.0, funcs[i], rig);
    if (funcs[i] == read_and_ask) { // It waits for the end of the block
      assert_null(rig->roots[1]);
      tacet_run(rig->heap, 0.0, funcs[i], rig);
    }
    assert_true(funcs[i] == grow || rig->roots[1]);
    assert_int_equal(rig->stats->failed_allocations, funcs[i] == read_and_ask);
    rig_enter(rig);
    assert_true(holds(rig, rig->roots[0], 0U, 3U * MIB, 1U));
    rig_leave(rig);
    rig_free(rig);
  }
}

static void grow_in_vain(void* data)
{
  Rig* const rig = data;
  const uint64_t before = rig->stats->late_collections;
  for (unsigned i = 0U; i < 20U; ++i) {
    assert_false(tacet_buffer_resize(rig->heap, rig->roots[0], 3U * MIB));
  }
  assert_in_range(rig->stats->late_collections - before, 1U, 3U);
}

static void test_resizing_in_vain_collects_three_times_at_most(void** state)
{
  (void)state;
  Rig* const rig = fixed_rig(TACET_SNAPSHOT_HEAP, 8U * MIB);
  rig_enter(rig);
  rig->roots[0] = filled(rig, MIB, 1U);
  rig->roots[1] = tacet_alloc_atomic(rig->heap, 6U * MIB);
  rig_leave(rig);
  tacet_run(rig->heap, BLOCK_SECONDS, grow_in_vain, rig);
  rig_free(rig);
}

/// Returns a heap under a deadline, in which root 0 has begun to move into a larger
/// hole.
static Rig* rig_in_a_move(void)
{
  Rig* const rig = fixed_rig(TACET_SNAPSHOT_HEAP, 8U * MIB);
  runtime_keep_away(rig->heap, COLLECTOR);
  rig_keep_time(rig);
  rig_enter(rig);
  assert_non_null(tacet_alloc_atomic(rig->heap, 4U * MIB));
  rig->roots[0] = filled(rig, 3U * MIB, 1U);
  rig_leave_in_time(rig);
  tacet_collect(rig->heap);
  REPEAT_UNTIL(rig->heap->mover.move.buffer, (rig_enter(rig), rig_leave_in_time(rig)));
  return rig;
}

static void ask_for_the_hole(void* data)
{
  assert_non_null(tacet_alloc_atomic(((Rig*)data)->heap, 4U * MIB));
}

static void test_a_move_gives_way_to_a_request_for_its_hole(void** state)
{
  (void)state;
  Rig* const rig = rig_in_a_move();
  tacet_run(rig->heap, BLOCK_SECONDS, ask_for_the_hole, rig);
  runtime_let_back(rig->heap, COLLECTOR);
  rig_free(rig);
}

static void test_a_buffer_too_busy_to_move_is_left_alone(void** state)
{
  (void)state;
  Rig* const rig = rig_in_a_move();
  for (unsigned i = 0U; i < 20U; ++i) {
    rig_enter(rig);
    (void)tacet_buffer_write(rig->heap, rig->roots[0], 0U, 3U * MIB);
    tacet_collect(rig->heap);
    rig_leave_in_time(rig);
  }
  assert_int_equal(rig->stats->abandoned_moves, 1U);
  runtime_let_back(rig->heap, COLLECTOR);
  rig_free(rig);
}

// A line that is written in every block --------------------------------------------

#define LINE_BYTES (2U * MIB + 5U)

typedef struct {
  Rig* rig;
  unsigned char* model;
  uint64_t seed;
  uint64_t n_blocks;
} Line;

/// Writes all over it, at times in more ranges than the mover keeps apart.
static void write_line(Line* line)
{
  Rig* const rig = line->rig;
  rig_enter(rig);
  const bool scattered = ++line->n_blocks % 8U == 0U;
  const size_t area = scattered ? 64U * KIB : LINE_BYTES;
  const size_t base = random_below(&line->seed, LINE_BYTES - area + 1U);
  for (unsigned i = 0U; i < (scattered ? 3U * MAX_WRITES : 4U); ++i) {
    // The first range is in the last chunk, which is the one that a thread freezes in.
    const size_t offset = i ? base + random_below(&line->seed, area) : LINE_BYTES - 3U;
    const size_t size =
        min_size(1U + random_below(&line->seed, 300U), LINE_BYTES - offset);
    const int byte = (int)random_below(&line->seed, 256U);
    memset((char*)tacet_buffer_write(rig->heap, rig->roots[0], offset, size) + offset,
           byte, size);
    memset(line->model + offset, byte, size);
  }
  rig_leave_in_time(rig);
}

static Line line_new(TacetHeapKind kind)
{
  Line line = {fixed_rig(kind, 12U * MIB), malloc(LINE_BYTES), kind, 0U};
  assert_non_null(line.model);
  memset(line.model, 1, LINE_BYTES);
  return line;
}

static void line_check_and_free(Line* line)
{
  Rig* const rig = line->rig;
  rig_enter(rig);
  assert_memory_equal(tacet_buffer_read(rig->heap, rig->roots[0]), line->model,
                      LINE_BYTES);
  rig_leave(rig);
  rig_free(rig);
  free(line->model);
}

/// Runs a block of no audio, so the owner never takes the thread for stalled.
static void pass_no_time(Rig* rig)
{
  rig_enter(rig);
  tacet_leave(rig->heap, 0.0);
  sleep_us(200U);
}

static void test_a_buffer_at_rest_moves_at_the_first_try(void** state)
{
  (void)state;
  Line line = line_new(TACET_SNAPSHOT_HEAP);
  strand(line.rig, 6U * MIB, LINE_BYTES);
  REPEAT_UNTIL(line.rig->stats->moves,
               (rig_enter(line.rig), rig_leave_in_time(line.rig)));
  assert_int_equal(line.rig->stats->abandoned_moves, 0U);
  line_check_and_free(&line);
}

static void test_a_write_abandons_the_first_try_and_not_the_second(void** state)
{
  (void)state;
  for (size_t k = 0U; k < N_KINDS; ++k) {
    Line line = line_new(kinds[k]);
    strand(line.rig, 6U * MIB, LINE_BYTES);
    REPEAT_UNTIL(line.rig->stats->moves, write_line(&line));
    assert_true(line.rig->stats->abandoned_moves);
    line_check_and_free(&line);
  }
}

static void test_a_write_under_a_claim_is_repeated(void** state)
{
  (void)state;
  Line line = line_new(TACET_SNAPSHOT_HEAP);
  const Move* const move = &line.rig->heap->mover.move;
  runtime_keep_away(line.rig->heap, COLLECTOR);
  rig_keep_time(line.rig);
  rig_enter(line.rig);
  (void)filled(line.rig, 6U * MIB, 0xEE);
  line.rig->roots[0] = filled(line.rig, LINE_BYTES, 1U);
  rig_leave(line.rig);
  tacet_collect(line.rig->heap);
  REPEAT_UNTIL(move->stage == MOVE_REPEATING, write_line(&line));

  freeze_at(STEP_COPIED_CHUNK);
  runtime_let_back(line.rig->heap, COLLECTOR);
  REPEAT_UNTIL(is_frozen(), sleep_us(200U));
  rig_enter(line.rig);
  const size_t offset = (copier_sync(move->copier).n_left - 1U) * CHUNK_BYTES;
  ((char*)tacet_buffer_write(line.rig->heap, line.rig->roots[0], offset, 1U))[offset] =
      77;
  line.model[offset] = 77;
  tacet_leave(line.rig->heap, 0.0);
  thaw();
  REPEAT_UNTIL(line.rig->stats->moves, pass_no_time(line.rig));
  line_check_and_free(&line);
}

static void test_it_moves_in_bounded_time_wherever_the_thread_freezes(void** state)
{
  (void)state;
  for (Step step = STEP_FOUND_CHUNK; step <= STEP_COPIED_CHUNK; ++step) {
    Line line = line_new(kinds[step - STEP_FOUND_CHUNK]);
    Rig* const rig = line.rig;
    rig_keep_time(rig);
    freeze_at(step);
    strand(rig, 6U * MIB, LINE_BYTES);
    REPEAT_UNTIL(is_frozen(), pass_no_time(rig));

    // A quarter of a second to notice, and then 64 KiB in each block.
    while (!rig->stats->moves) {
      write_line(&line);
      assert_in_range(line.n_blocks, 0U, 2U * 190U + 40U);
    }

    // What it goes on to write must land in no other object.
    rig_enter(rig);
    tacet_collect(rig->heap);
    for (size_t i = 1U;
         i < N_RIG_ROOTS && tacet_room(rig->heap, TACET_ATOMIC_SPACE, 512U * KIB);
         ++i) {
      rig->roots[i] = filled(rig, 512U * KIB, 9U);
    }
    thaw();
    REPEAT_UNTIL(copier_is_idle(&rig->heap->mover.copiers[0]), sleep_us(200U));
    for (size_t i = 1U; i < N_RIG_ROOTS && rig->roots[i]; ++i) {
      assert_true(holds(rig, rig->roots[i], 0U, 512U * KIB, 9U));
    }
    rig_leave(rig);
    line_check_and_free(&line);
  }
}

// Random buffers beside a model ----------------------------------------------------

#define N_HELD 48U

typedef struct {
  Rig* rig;
  uint64_t seed;
  unsigned char* models[N_HELD];
  size_t n_checked;
} Crowd;

static size_t random_size(Crowd* crowd)
{
  static const size_t limits[] = {40, 900, 5000, 20000, 70000, 200000};
  return random_below(&crowd->seed, limits[random_below(&crowd->seed, 6U)]);
}

static void change_one(Crowd* crowd, void** held, unsigned char** model)
{
  TacetHeap* const heap = crowd->rig->heap;
  const uint32_t choice = random_below(&crowd->seed, 100U);
  const size_t old = *held ? tacet_buffer_size(*held) : 0U;
  const size_t size = random_size(crowd);
  if (!*held || choice < 8U) {
    void* const object = choice % 2U ? tacet_buffer_new(heap, size) : NULL;
    TACET_STORE(heap, *held, object);
    memset(*model, 0, size);
  } else if (choice < 14U && tacet_buffer_resize(heap, *held, size)) {
    memset(*model + old, 0, excess(size, old));
  } else if (choice < 70U) {
    const size_t offset = random_below(&crowd->seed, old);
    const size_t count = min_size(size, old - offset);
    memset((char*)tacet_buffer_write(heap, *held, offset, count) + offset, (int)choice,
           count);
    memset(*model + offset, (int)choice, count);
  } else {
    assert_int_equal(memcmp(tacet_buffer_read(heap, *held), *model, old), 0);
    crowd->n_checked += old > 0U;
  }
}

/// The handles are in an object, and so reach the collector through the barrier.
static void change_crowd(void* data)
{
  Crowd* const crowd = data;
  Rig* const rig = crowd->rig;
  if (!rig->roots[0]) {
    rig->roots[0] = tacet_alloc(rig->heap, N_HELD * sizeof(void*));
  }
  for (unsigned n = 0U; n < 12U; ++n) {
    const size_t i = random_below(&crowd->seed, N_HELD);
    change_one(crowd, (void**)rig->roots[0] + i, &crowd->models[i]);
  }
  const size_t fixed = 1U + random_below(&crowd->seed, 3U); // And some that cannot move
  rig->roots[fixed] = tacet_alloc_atomic(rig->heap, random_size(crowd) / 8U);
}

static void run_crowd(TacetHeapKind kind, Step frozen_at)
{
  Crowd crowd = {fixed_rig(kind, 1280U * KIB), 7U * kind + frozen_at, {NULL}, 0U};
  for (size_t i = 0U; i < N_HELD; ++i) {
    crowd.models[i] = malloc(200000U);
    assert_non_null(crowd.models[i]);
  }
  freeze_at(frozen_at);
  for (unsigned block = 0U; block < 600U; ++block) {
    tacet_run(crowd.rig->heap, block % 4U ? BLOCK_SECONDS : 0.0, change_crowd, &crowd);
    sleep_us(block % 8U * 20U);
    if (block == 400U) {
      thaw();
    }
  }
  assert_true(crowd.rig->stats->moves > 20U && crowd.n_checked > 500U);
  rig_free(crowd.rig);
  for (size_t i = 0U; i < N_HELD; ++i) {
    free(crowd.models[i]);
  }
}

static void test_random_buffers_match_their_model(void** state)
{
  (void)state;
  static const Step steps[] = {N_STEPS,      STEP_MARKING,         STEP_CLAIMED_CELLS,
                               STEP_POSTING, STEP_CLAIMED_GARBAGE, STEP_CLAIMED_CHUNK};
  for (size_t k = 0U; k < N_KINDS; ++k) {
    for (size_t i = 0U; i < sizeof(steps) / sizeof(steps[0]); ++i) {
      run_crowd(kinds[k], steps[i]);
    }
  }
  run_crowd(TACET_OFFLINE_HEAP, N_STEPS);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_resizing_keeps_the_contents_and_zeroes_the_rest),
      cmocka_unit_test(test_the_handle_alone_keeps_the_contents),
      cmocka_unit_test(test_a_buffer_slides_over_a_hole_smaller_than_itself),
      cmocka_unit_test(test_resizing_in_vain_collects_three_times_at_most),
      cmocka_unit_test(test_a_move_gives_way_to_a_request_for_its_hole),
      cmocka_unit_test(test_a_buffer_too_busy_to_move_is_left_alone),
      cmocka_unit_test(test_a_buffer_at_rest_moves_at_the_first_try),
      cmocka_unit_test(test_a_write_abandons_the_first_try_and_not_the_second),
      cmocka_unit_test(test_a_write_under_a_claim_is_repeated),
      cmocka_unit_test(test_it_moves_in_bounded_time_wherever_the_thread_freezes),
      cmocka_unit_test(test_random_buffers_match_their_model),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
