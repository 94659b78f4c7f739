#include <tacet/array.h>
#include <tacet/tacet.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#define MIB ((size_t)1U << 20U)
#define PIECE ((size_t)TACET_ARRAY_PIECE_SIZE)

typedef struct {
  TacetHeap* heap;
  TacetArray* array;
  TacetArray* copy;
  TacetShared* shared;
} Fixture;

static void ignore(void* data, const char* message)
{
  (void)data;
  (void)message;
}

static int set_up(void** state)
{
  const TacetHeapOptions options = {.struct_size = sizeof(options),
                                    .atomic_bytes = 4U * MIB,
                                    .log = ignore,
                                    .kind = TACET_REPLICATED_HEAP};
  Fixture* const f = *state = calloc(1U, sizeof(Fixture));
  return !f || tacet_heap_new(&options, &f->heap) ||
         tacet_add_root(f->heap, f, sizeof(*f));
}

static int tear_down(void** state)
{
  Fixture* const f = *state;
  const int damaged = tacet_heap_check(f->heap) != NULL;
  tacet_shared_release(f->shared);
  tacet_heap_free(f->heap);
  free(f);
  return damaged;
}

static TacetArrayCost room_in(TacetHeap* heap)
{
  return (TacetArrayCost){tacet_room(heap, TACET_ATOMIC_SPACE, PIECE),
                          tacet_room(heap, TACET_POINTER_SPACE, TACET_ARRAY_NODE_SIZE)};
}

static void assert_cost(TacetArrayCost cost, size_t pieces, size_t nodes)
{
  assert_int_equal(cost.pieces, pieces);
  assert_int_equal(cost.nodes, nodes);
}

static void assert_taken(TacetHeap* heap, TacetArrayCost* room, size_t pieces,
                         size_t nodes)
{
  assert_cost(room_in(heap), room->pieces - pieces, room->nodes - nodes);
  *room = room_in(heap);
}

static char get(const TacetArray* array, size_t index)
{
  return *(const char*)tacet_array_read(array, index, NULL);
}

static void put(TacetHeap* heap, TacetArray* array, size_t index, char value)
{
  *(char*)tacet_array_write(heap, array, index, NULL) = value;
}

static void cost_is_as_documented(void** state)
{
  (void)state;
  assert_cost(tacet_array_cost(0U, 1U), 0U, 1U);
  assert_cost(tacet_array_cost(30U * PIECE, 1U), 30U, 1U);
  assert_cost(tacet_array_cost(30U * PIECE + 1U, 1U), 31U, 2U);
  assert_cost(tacet_array_cost(960U, PIECE), 960U, 31U);
  assert_cost(tacet_array_cost(961U, PIECE), 961U, 33U);
  assert_cost(tacet_array_cost(86U, 12U), 2U, 1U);
  assert_cost(tacet_array_cost(60U * 48000U, 8U), 22500U, 727U);
  assert_cost(tacet_array_cost(1U, 0U), SIZE_MAX, SIZE_MAX);
  assert_cost(tacet_array_cost(1U, PIECE + 1U), SIZE_MAX, SIZE_MAX);
  assert_cost(tacet_array_cost(SIZE_MAX, PIECE), SIZE_MAX, SIZE_MAX);
}

static void impossible_arrays_are_refused(void* data)
{
  Fixture* const f = data;
  assert_null(tacet_array_new(f->heap, 1U, 0U));
  assert_null(tacet_array_new(f->heap, 1U, SIZE_MAX));
  assert_null(tacet_array_new_sparse(f->heap, SIZE_MAX, 8U));
  assert_null(tacet_array_new(f->heap, 4U * MIB + 1U, 1U));
  assert_non_null(tacet_array_new(f->heap, 4U * MIB - 16U * PIECE, 1U));
}

static void spans_end_with_the_piece_or_the_array(void* data)
{
  Fixture* const f = data;
  size_t span = 1U;
  assert_null(tacet_array_read(tacet_array_new(f->heap, 0U, 4U), 0U, &span));
  assert_int_equal(span, 0U);

  f->array = tacet_array_new(f->heap, 100U, 12U);
  assert_int_equal(tacet_array_length(f->array), 100U);
  const char* const first = tacet_array_read(f->array, 0U, &span);
  assert_int_equal(span, 85U);
  assert_int_equal((uintptr_t)first % 16U, 0U);
  assert_ptr_equal(tacet_array_write(f->heap, f->array, 84U, &span), first + 84U * 12U);
  assert_int_equal(span, 1U);
  assert_non_null(tacet_array_read(f->array, 85U, &span));
  assert_int_equal(span, 15U);
  assert_null(tacet_array_write(f->heap, f->array, 100U, &span));
  assert_int_equal(span, 0U);
}

static void copies_share_what_they_do_not_change(void* data)
{
  Fixture* const f = data;
  TacetArrayCost room = room_in(f->heap);
  f->array = tacet_array_new(f->heap, 961U * PIECE, 1U);
  put(f->heap, f->array, 0U, 'a');
  assert_taken(f->heap, &room, 961U, 33U);

  f->copy = tacet_array_copy(f->heap, f->array);
  assert_taken(f->heap, &room, 0U, 1U);
  put(f->heap, f->copy, 1U, 'b');
  put(f->heap, f->copy, 2U, 'c');
  assert_taken(f->heap, &room, 1U, 2U);
  put(f->heap, f->array, PIECE, 'd');
  assert_taken(f->heap, &room, 1U, 2U);

  assert_int_equal(get(f->copy, 0U), 'a');
  assert_int_equal(get(f->array, 1U), 0);
  assert_int_equal(get(f->copy, PIECE), 0);
  assert_ptr_equal(tacet_array_read(f->array, 2U * PIECE, NULL),
                   tacet_array_read(f->copy, 2U * PIECE, NULL));
}

static void the_largest_sparse_array_takes_only_what_is_written(void* data)
{
  Fixture* const f = data;
  const size_t length = TACET_MAX_SPACE_BYTES / PIECE;
  TacetArrayCost room = room_in(f->heap);
  f->array = tacet_array_new_sparse(f->heap, length, PIECE);
  put(f->heap, f->array, length - 1U, 'z');
  assert_taken(f->heap, &room, 1U, 6U);

  assert_int_equal(get(f->array, length - 1U), 'z');
  for (size_t bit = 1U; bit < length; bit *= 2U) {
    assert_int_equal(get(f->array, length - 1U - bit), 0);
  }
}

static void a_write_to_a_full_heap_changes_nothing(void* data)
{
  Fixture* const f = data;
  f->array = tacet_array_new(f->heap, 4U * MIB, 1U);
  assert_non_null(f->array);
  put(f->heap, f->array, MIB, 'a');
  f->copy = tacet_array_copy(f->heap, f->array);

  size_t span = 1U;
  assert_null(tacet_array_write(f->heap, f->copy, MIB, &span));
  assert_int_equal(span, 0U);
  assert_int_equal(get(f->copy, MIB), 'a');
}

static void share_an_array(void* data)
{
  Fixture* const f = data;
  TacetArray* const array = tacet_array_new(f->heap, MIB, 1U);
  put(f->heap, array, 5U, 'a');
  f->array = tacet_array_copy(f->heap, array);
  assert_int_equal(tacet_share(f->heap, f->array, "bytes", &f->shared), 0);
}

static void a_shared_array_can_be_copied_into_another_heap(void* data)
{
  Fixture* const f = data;
  const TacetHeapOptions options = {.struct_size = sizeof(options),
                                    .kind = TACET_OFFLINE_HEAP};
  Fixture other = {NULL, NULL, NULL, NULL};
  assert_int_equal(tacet_heap_new(&options, &other.heap), 0);
  tacet_run(other.heap, 0.0, share_an_array, &other);
  tacet_heap_free(other.heap);
  f->shared = other.shared;

  f->copy = tacet_array_copy(f->heap, other.array);
  put(f->heap, f->copy, 6U, 'b');
  tacet_collect(f->heap);
  assert_int_equal(get(f->copy, 5U), 'a');
  assert_int_equal(get(f->copy, MIB - 1U), 0);
  assert_int_equal(get(other.array, 6U), 0);
}

/// Makes a test of a function that runs inside the heap.
#define INSIDE(func)                                                                   \
  static void test_##func(void** state)                                                \
  {                                                                                    \
    tacet_run(((Fixture*)*state)->heap, 0.0, func, *state);                            \
  }

INSIDE(impossible_arrays_are_refused)
INSIDE(spans_end_with_the_piece_or_the_array)
INSIDE(copies_share_what_they_do_not_change)
INSIDE(the_largest_sparse_array_takes_only_what_is_written)
INSIDE(a_write_to_a_full_heap_changes_nothing)
INSIDE(a_shared_array_can_be_copied_into_another_heap)

#define TEST(func) cmocka_unit_test_setup_teardown(test_##func, set_up, tear_down)

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(cost_is_as_documented),
      TEST(impossible_arrays_are_refused),
      TEST(spans_end_with_the_piece_or_the_array),
      TEST(copies_share_what_they_do_not_change),
      TEST(the_largest_sparse_array_takes_only_what_is_written),
      TEST(a_write_to_a_full_heap_changes_nothing),
      TEST(a_shared_array_can_be_copied_into_another_heap),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
