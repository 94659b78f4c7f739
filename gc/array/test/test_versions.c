// Versions of an array are copied and written at random beside flat models of them,
// while the collector reclaims what they leave behind.

#include <tacet/array.h>
#include <tacet/tacet.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define MIB ((size_t)1U << 20U)
#define VERSIONS 4U

typedef struct {
  size_t length;
  size_t element_size;
} Shape;

typedef struct {
  TacetArray* arrays[VERSIONS];
  unsigned char* models[VERSIONS];
  TacetHeap* heap;
  Shape shape;
  uint64_t random;
} World;

static size_t below(World* world, size_t limit)
{
  world->random = world->random * 6364136223846793005U + 1442695040888963407U;
  return (size_t)(world->random >> 33U) % limit;
}

static void renew(World* world, size_t version)
{
  const Shape shape = world->shape;
  world->arrays[version] =
      below(world, 4U)
          ? tacet_array_new_sparse(world->heap, shape.length, shape.element_size)
          : tacet_array_new(world->heap, shape.length, shape.element_size);
  assert_non_null(world->arrays[version]);
  memset(world->models[version], 0, shape.length * shape.element_size);
}

static void copy(World* world, size_t to, size_t from)
{
  world->arrays[to] = tacet_array_copy(world->heap, world->arrays[from]);
  assert_non_null(world->arrays[to]);
  memmove(world->models[to], world->models[from],
          world->shape.length * world->shape.element_size);
}

static void scribble(World* world, size_t version)
{
  const size_t size = world->shape.element_size;
  for (unsigned i = 0U; i < 20U; ++i) {
    const size_t index = below(world, world->shape.length);
    size_t span = 0U;
    void* const to =
        tacet_array_write(world->heap, world->arrays[version], index, &span);
    assert_non_null(to);

    const size_t bytes = (1U + below(world, span)) * size;
    const int value = (int)below(world, 256U);
    memset(to, value, bytes);
    memset(world->models[version] + index * size, value, bytes);
  }
}

static void compare(const World* world, size_t version)
{
  const size_t size = world->shape.element_size;
  size_t span = 0U;
  for (size_t index = 0U; index < world->shape.length; index += span) {
    const void* const from = tacet_array_read(world->arrays[version], index, &span);
    assert_in_range(span, 1U, world->shape.length - index);
    assert_int_equal(memcmp(from, world->models[version] + index * size, span * size),
                     0);
  }
}

static void begin(void* data)
{
  for (size_t version = 0U; version < VERSIONS; ++version) {
    renew(data, version);
  }
}

static void step(void* data)
{
  World* const world = data;
  const size_t version = below(world, VERSIONS);
  const size_t choice = below(world, 40U);
  if (choice < 8U) {
    compare(world, version);
  }
  if (choice == 0U) {
    renew(world, version);
  } else if (choice < 8U) {
    copy(world, version, below(world, VERSIONS));
  } else {
    scribble(world, version);
  }
}

static void ignore(void* data, const char* message)
{
  (void)data;
  (void)message;
}

static void explore(TacetHeapKind kind, uint32_t flags, Shape shape, unsigned steps)
{
  // The heap holds little more than the versions, so that it is reused many times.
  const TacetArrayCost cost = tacet_array_cost(shape.length, shape.element_size);
  const TacetHeapOptions options = {
      .struct_size = sizeof(options),
      .pointer_bytes = MIB / 8U,
      .atomic_bytes = (VERSIONS + 3U) * cost.pieces * TACET_ARRAY_PIECE_SIZE + MIB / 8U,
      .log = ignore,
      .kind = kind,
      .flags = flags};

  World world = {.shape = shape, .random = shape.length + kind};
  assert_int_equal(tacet_heap_new(&options, &world.heap), 0);
  assert_int_equal(tacet_add_root(world.heap, world.arrays, sizeof(world.arrays)), 0);
  for (size_t version = 0U; version < VERSIONS; ++version) {
    world.models[version] = calloc(shape.length, shape.element_size);
    assert_non_null(world.models[version]);
  }

  tacet_run(world.heap, 0.0, begin, &world);
  for (unsigned i = 0U; i < steps; ++i) {
    tacet_run(world.heap, 0.001, step, &world);
  }

  for (size_t version = 0U; version < VERSIONS; ++version) {
    compare(&world, version);
    free(world.models[version]);
  }
  assert_true(tacet_stats(world.heap)->collections > 0U);
  assert_int_equal(tacet_stats(world.heap)->debug_reports, 0U);
  assert_null(tacet_heap_check(world.heap));
  tacet_heap_free(world.heap);
}

static void explore_shapes(TacetHeapKind kind, uint32_t flags, unsigned steps)
{
  // No level of nodes, one and two, with elements that fill a piece or do not.
  static const Shape shapes[] = {{30720, 1}, {9000, 12}, {3000, 300}, {125000, 8}};
  for (size_t i = 0U; i < sizeof(shapes) / sizeof(shapes[0]); ++i) {
    explore(kind, flags, shapes[i], steps);
  }
}

static void versions_stay_apart_on_a_snapshot_heap(void** state)
{
  (void)state;
  explore_shapes(TACET_SNAPSHOT_HEAP, 0U, 1000U);
}

static void versions_stay_apart_on_a_replicated_heap(void** state)
{
  (void)state;
  explore_shapes(TACET_REPLICATED_HEAP, 0U, 1000U);
}

static void no_store_skips_the_barrier(void** state)
{
  (void)state;
  explore_shapes(TACET_REPLICATED_HEAP, TACET_HEAP_DEBUG, 40U);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(versions_stay_apart_on_a_snapshot_heap),
      cmocka_unit_test(versions_stay_apart_on_a_replicated_heap),
      cmocka_unit_test(no_store_skips_the_barrier),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
