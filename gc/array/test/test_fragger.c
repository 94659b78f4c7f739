// Pizlo's Fragger: fill the heap with small arrays, drop every other one, and see how
// many large ones then fit.

#include <tacet/array.h>
#include <tacet/tacet.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#define MIB ((size_t)1U << 20U)
#define ATOMIC_BYTES (8U * MIB)
#define MAX_ARRAYS 65536U

typedef struct {
  TacetHeap* heap;
  bool chunked;
  size_t size; ///< Of the arrays to allocate next.
  size_t count;
  void* arrays[MAX_ARRAYS];
} Fragger;

typedef struct {
  size_t small;
  size_t large;
} Pair;

static void fill(void* data)
{
  Fragger* const self = data;
  for (; self->count < MAX_ARRAYS; ++self->count) {
    self->arrays[self->count] = self->chunked
                                    ? tacet_array_new(self->heap, self->size, 1U)
                                    : tacet_alloc_atomic(self->heap, self->size);
    if (!self->arrays[self->count]) {
      break;
    }
  }
}

static void drop_every_other(void* data)
{
  Fragger* const self = data;
  for (size_t i = 0U; i < self->count; i += 2U) {
    self->arrays[i] = NULL;
  }
}

static void ignore(void* data, const char* message)
{
  (void)data;
  (void)message;
}

/// Returns how many arrays of each size could be allocated.
static Pair frag(TacetHeapKind kind, size_t pointer_bytes, Pair sizes, bool chunked)
{
  const TacetHeapOptions options = {.struct_size = sizeof(options),
                                    .pointer_bytes = pointer_bytes,
                                    .atomic_bytes = ATOMIC_BYTES,
                                    .log = ignore,
                                    .kind = kind};
  Fragger* const self = calloc(1U, sizeof(Fragger));
  assert_non_null(self);
  assert_int_equal(tacet_heap_new(&options, &self->heap), 0);
  assert_int_equal(tacet_add_root(self->heap, self->arrays, sizeof(self->arrays)), 0);

  self->chunked = chunked;
  self->size = sizes.small;
  tacet_run(self->heap, 0.0, fill, self);
  const size_t small = self->count;

  tacet_run(self->heap, 0.0, drop_every_other, self);
  tacet_collect(self->heap);
  self->size = sizes.large;
  tacet_run(self->heap, 0.0, fill, self);
  const Pair counts = {small, self->count - small};

  assert_in_range(self->count, 1U, MAX_ARRAYS - 1U);
  assert_null(tacet_heap_check(self->heap));
  tacet_heap_free(self->heap);
  free(self);
  return counts;
}

static size_t how_many_fit(TacetArrayCost cost, TacetArrayCost room)
{
  const size_t by_pieces = room.pieces / cost.pieces;
  const size_t by_nodes = room.nodes / cost.nodes;
  return by_pieces < by_nodes ? by_pieces : by_nodes;
}

/// Returns what the formula allows, which knows nothing of where the free memory lies.
static Pair predict(size_t pointer_bytes, Pair sizes)
{
  TacetArrayCost room = {ATOMIC_BYTES / TACET_ARRAY_PIECE_SIZE,
                         pointer_bytes / TACET_ARRAY_NODE_SIZE};
  const TacetArrayCost cost = tacet_array_cost(sizes.small, 1U);
  const size_t small = how_many_fit(cost, room);
  room.pieces -= small / 2U * cost.pieces;
  room.nodes -= small / 2U * cost.nodes;
  return (Pair){small, how_many_fit(tacet_array_cost(sizes.large, 1U), room)};
}

static void check(TacetHeapKind kind, size_t pointer_bytes)
{
  static const Pair cases[] = {
      {200, 600}, {1024, 3072}, {10240, 30720}, {88064, 168960}};

  for (size_t i = 0U; i < sizeof(cases) / sizeof(cases[0]); ++i) {
    const Pair formula = predict(pointer_bytes, cases[i]);
    const Pair chunked = frag(kind, pointer_bytes, cases[i], true);
    const Pair plain = frag(kind, pointer_bytes, cases[i], false);
    print_message("%zu/%zu bytes: formula %zu/%zu, chunked %zu/%zu, plain %zu/%zu\n",
                  cases[i].small, cases[i].large, formula.small, formula.large,
                  chunked.small, chunked.large, plain.small, plain.large);
    assert_int_equal(chunked.small, formula.small);
    assert_int_equal(chunked.large, formula.large);
  }
}

static void snapshot_heap_holds_what_the_formula_says(void** state)
{
  (void)state;
  check(TACET_SNAPSHOT_HEAP, 2U * MIB);
}

static void replicated_heap_holds_what_the_formula_says(void** state)
{
  (void)state;
  check(TACET_REPLICATED_HEAP, 2U * MIB);
}

static void formula_holds_when_nodes_run_out_first(void** state)
{
  (void)state;
  check(TACET_SNAPSHOT_HEAP, MIB / 16U);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(snapshot_heap_holds_what_the_formula_says),
      cmocka_unit_test(replicated_heap_holds_what_the_formula_says),
      cmocka_unit_test(formula_holds_when_nodes_run_out_first),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
