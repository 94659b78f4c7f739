// Pizlo's Fragger with contiguous buffers: fill the heap with small ones, drop every
// other one, and count the large ones that fit while the survivors are being written.

#include "support/rig.h"

#include "cycle/cell.h"

#include <stdlib.h>
#include <string.h>

#define ATOMIC_BYTES (8U * MIB)
#define MAX_BUFFERS 65536U
#define WRITTEN_PER_BLOCK 64U

typedef struct {
  Rig* rig;
  size_t small, large; ///< Sizes.
  size_t n_small, count;
  size_t next; ///< The survivor to write.
  TacetBuffer* buffers[MAX_BUFFERS];
  unsigned char versions[MAX_BUFFERS]; ///< What the middle half of each holds.
} Fragger;

static void fill_small(void* data)
{
  Fragger* const self = data;
  TacetHeap* const heap = self->rig->heap;
  while ((self->buffers[self->count] = tacet_buffer_new(heap, self->small))) {
    memset(tacet_buffer_write(heap, self->buffers[self->count], 0U, self->small),
           (int)(self->count % 251U), self->small);
    self->versions[self->count] = (unsigned char)(self->count % 251U);
    ++self->count;
  }
  self->n_small = self->count;
  for (size_t i = 0U; i < self->n_small; i += 2U) {
    self->buffers[i] = NULL;
  }
}

static void check_and_write(Fragger* self, size_t i)
{
  const size_t quarter = self->small / 4U;
  char* const bytes =
      tacet_buffer_write(self->rig->heap, self->buffers[i], quarter, 2U * quarter);
  assert_true(is_filled(bytes, quarter, (unsigned char)(i % 251U)));
  assert_true(is_filled(bytes + quarter, 2U * quarter, self->versions[i]));
  assert_true(is_filled(bytes + 3U * quarter, quarter, (unsigned char)(i % 251U)));
  memset(bytes + quarter, ++self->versions[i], 2U * quarter);
}

static void write_survivors(void* data)
{
  Fragger* const self = data;
  for (size_t n = 0U; n < min_size(WRITTEN_PER_BLOCK, self->n_small / 2U); ++n) {
    self->next = (self->next + 1U) % (self->n_small / 2U);
    check_and_write(self, 2U * self->next + 1U);
  }
}

static void write_and_fill(void* data)
{
  Fragger* const self = data;
  write_survivors(self);
  while (
      (self->buffers[self->count] = tacet_buffer_new(self->rig->heap, self->large))) {
    ++self->count;
  }
}

static void check_all(void* data)
{
  Fragger* const self = data;
  for (size_t i = 1U; i < self->n_small; i += 2U) {
    check_and_write(self, i);
  }
}

/// Returns the bytes of the space that a buffer takes, with its share of a span.
static double cost_of(size_t size)
{
  const unsigned size_class = size_class_of(size);
  const SizeClass* const info = &size_classes[size_class];
  return CELL_BYTES + (size_class == LARGE_CLASS
                           ? (double)round_up(size, PAGE_BYTES)
                           : (double)(info->n_pages * PAGE_BYTES) / info->n_slots);
}

/// The formula knows nothing of where the free memory lies.
static size_t formula(const Fragger* self)
{
  const size_t survivors = self->n_small / 2U;
  return (size_t)(((double)ATOMIC_BYTES - (double)survivors * cost_of(self->small)) /
                  cost_of(self->large));
}

/// Has the background alone make the room: nothing is asked for until it is there.
static void wait_for_room(Fragger* self)
{
  Rig* const rig = self->rig;
  size_t room = 0U;
  REPEAT_UNTIL(room * 10U >= formula(self) * 9U, {
    rig_enter(rig);
    write_survivors(self);
    room = tacet_room(rig->heap, TACET_ATOMIC_SPACE, self->large);
    rig_leave_in_time(rig);
  });
}

static void frag(TacetHeapKind kind, size_t small, size_t large, bool in_background)
{
  Fragger* const self = calloc(1U, sizeof(Fragger));
  assert_non_null(self);
  self->rig = rig_new((TacetHeapOptions){.kind = kind, .atomic_bytes = ATOMIC_BYTES});
  self->small = small;
  self->large = large;
  TacetHeap* const heap = self->rig->heap;
  assert_int_equal(tacet_add_root(heap, self->buffers, sizeof(self->buffers)), 0);

  tacet_run(heap, 0.0, fill_small, self);
  tacet_collect(heap);
  if (in_background) {
    wait_for_room(self);
  }
  for (unsigned block = 0U; block < 2U; ++block) {
    tacet_run(heap, 0.0, write_and_fill, self);
  }
  tacet_run(heap, 0.0, check_all, self);

  const size_t n_large = self->count - self->n_small;
  print_message("%zu/%zu bytes: formula %zu, buffers %zu, after %zu moves\n", small,
                large, formula(self), n_large, (size_t)self->rig->stats->moves);
  assert_in_range(n_large * 10U, formula(self) * 9U, formula(self) * 10U);
  rig_free(self->rig);
  free(self);
}

static void run_cases(TacetHeapKind kind, bool in_background)
{
  frag(kind, 200U, 600U, in_background);
  frag(kind, 1024U, 3072U, in_background);
  frag(kind, 10240U, 30720U, in_background);
  frag(kind, 88064U, 168960U, in_background);
}

static void test_the_background_makes_room(void** state)
{
  (void)state;
  run_cases(TACET_SNAPSHOT_HEAP, true);
}

static void test_a_refusal_makes_room_at_once(void** state)
{
  (void)state;
  run_cases(TACET_IN_PLACE_HEAP, false);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_the_background_makes_room),
      cmocka_unit_test(test_a_refusal_makes_room_at_once),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
