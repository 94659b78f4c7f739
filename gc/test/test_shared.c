// Shared values and the registry.

#include "registry/value.h"
#include "support/freezer.h"
#include "support/rig.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define TYPE "test-value-1"

typedef struct {
  unsigned char* bytes;
  size_t size;
  const TacetRef* other;
} Value;

/// The rig must be inside.
static TacetShared* share_value(Rig* rig, size_t size, unsigned char byte,
                                TacetShared* other)
{
  Value* const value = TACET_NEW(rig->heap, Value);
  TACET_STORE(rig->heap, value->bytes, tacet_alloc_atomic(rig->heap, size));
  TACET_STORE(rig->heap, value->other, tacet_ref_new(rig->heap, other));
  value->size = size;
  memset(value->bytes, byte, size);
  TacetShared* shared = NULL;
  assert_int_equal(tacet_share(rig->heap, value, TYPE, &shared), TACET_SUCCESS);
  return shared;
}

/// Builds a value as a worker does, in a heap that is freed at once.
static TacetShared* build_value(unsigned char byte, TacetShared* other)
{
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_OFFLINE_HEAP,
                                              .pointer_bytes = 8U * KIB,
                                              .atomic_bytes = 64U * KIB});
  rig_enter(rig);
  TacetShared* const shared = share_value(rig, 5000U, byte, other);
  rig_leave(rig);
  rig_free(rig);
  return shared;
}

static bool holds(const void* data, unsigned char byte)
{
  const Value* const value = data;
  return value->size && is_filled(value->bytes, value->size, byte);
}

static void test_names(void** state)
{
  (void)state;
  Rig* const first = rig_new((TacetHeapOptions){0});
  Rig* const second = rig_new((TacetHeapOptions){0});
  TacetShared* const old = build_value(1U, NULL);
  TacetShared* const new = build_value(2U, NULL);
  TacetShared* found = old;
  assert_int_equal(tacet_acquire("a", TYPE, &found), TACET_NOT_FOUND);
  assert_null(found);

  assert_int_equal(tacet_publish(first->heap, "a", old), TACET_SUCCESS);
  tacet_shared_release(old);
  assert_int_equal(tacet_publish(second->heap, "a", new), TACET_NAME_TAKEN);
  assert_int_equal(tacet_offer("a", new), TACET_NAME_TAKEN);
  assert_int_equal(tacet_withdraw(second->heap, "a"), TACET_NOT_FOUND);
  assert_int_equal(tacet_acquire("a", "other", &found), TACET_WRONG_TYPE);
  assert_int_equal(tacet_acquire("a", TYPE, &found), TACET_SUCCESS);

  uint64_t version = tacet_registry_version();
  assert_int_equal(tacet_publish(first->heap, "a", new), TACET_SUCCESS);
  assert_int_not_equal(tacet_registry_version(), version);
  assert_true(holds(tacet_shared_data(found), 1U));
  const uint64_t old_version = tacet_shared_version(found);
  tacet_shared_release(found);
  assert_false(value_is_alive(old_version));

  version = tacet_registry_version();
  rig_free(first);
  assert_int_not_equal(tacet_registry_version(), version);
  assert_int_equal(tacet_acquire("a", TYPE, &found), TACET_NOT_FOUND);
  assert_int_equal(tacet_publish(second->heap, "a", new), TACET_SUCCESS);
  assert_int_equal(tacet_withdraw(second->heap, "a"), TACET_SUCCESS);

  assert_int_equal(tacet_offer("a", new), TACET_SUCCESS);
  assert_int_equal(tacet_acquire("a", TYPE, &found), TACET_SUCCESS);
  assert_ptr_equal(found, new);
  tacet_shared_release(found);
  tacet_shared_release(new);
  assert_int_equal(tacet_acquire("a", TYPE, &found), TACET_NOT_FOUND);
  rig_free(second);
}

static void test_limits(void** state)
{
  (void)state;
  static TacetShared* all[TACET_MAX_SHARED];
  Rig* const rig = rig_new((TacetHeapOptions){0});
  char name[TACET_MAX_NAME_LENGTH + 2] = {0};
  memset(name, 'n', TACET_MAX_NAME_LENGTH + 1);

  rig_enter(rig);
  TacetShared* extra = NULL;
  const void* const object = rig->roots[0] = tacet_alloc(rig->heap, 16U);
  assert_int_equal(tacet_share(rig->heap, name, TYPE, &extra), TACET_BAD_ARGUMENT);
  assert_int_equal(tacet_share(rig->heap, object, name, &extra), TACET_BAD_ARGUMENT);
  for (size_t i = 0U; i < TACET_MAX_SHARED; ++i) {
    assert_int_equal(tacet_share(rig->heap, object, TYPE, &all[i]), TACET_SUCCESS);
  }
  assert_int_equal(tacet_share(rig->heap, object, TYPE, &extra), TACET_REGISTRY_FULL);
  rig_leave(rig);

  assert_int_equal(tacet_offer(name, all[0]), TACET_BAD_ARGUMENT);
  for (size_t i = 0U; i < TACET_MAX_NAMES; ++i) {
    (void)snprintf(name, sizeof(name), "%0*zu", TACET_MAX_NAME_LENGTH, i);
    assert_int_equal(tacet_offer(name, all[i]), TACET_SUCCESS);
  }
  assert_int_equal(tacet_offer("one more", all[1]), TACET_REGISTRY_FULL);
  tacet_shared_release(all[0]);
  assert_int_equal(tacet_offer("one more", all[1]), TACET_SUCCESS);
  for (size_t i = 1U; i < TACET_MAX_SHARED; ++i) {
    tacet_shared_release(all[i]);
  }
  rig_free(rig);
}

static void test_dead_reference_lets_go(void** state)
{
  (void)state;
  for (int frozen = 0; frozen < 2; ++frozen) {
    Rig* const rig = rig_new((TacetHeapOptions){0});
    freeze_at(frozen ? STEP_BEGUN : N_STEPS);
    TacetShared* const shared = build_value(3U, NULL);
    const uint64_t version = tacet_shared_version(shared);
    rig_enter(rig);
    const TacetRef** const voice = rig->roots[0] = tacet_alloc(rig->heap, 16U);
    *voice = tacet_ref_new(rig->heap, shared);
    tacet_shared_release(shared);
    rig_leave(rig);
    REPEAT_UNTIL(is_frozen() || rig->stats->collections, rig_idle(rig));
    assert_true(holds(tacet_ref_data(*voice), 3U));

    rig_enter(rig);
    rig->roots[0] = NULL;
    rig_leave(rig);
    REPEAT_UNTIL(!value_is_alive(version),
                 frozen ? tacet_collect(rig->heap) : rig_idle(rig));
    thaw();
    rig_free(rig);
  }
}

/// Returns whether the system has memory behind the page with `address`.
static bool is_resident(const unsigned char* address)
{
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  unsigned char state = 0U;
  unsigned char* start = NULL;
  memcpy(&start, &address, sizeof(start));
  return !mincore(start - (uintptr_t)address % page, page, &state) && (state & 1U);
}

static void test_value_outlives_its_heap_and_the_rest_goes(void** state)
{
  (void)state;
  Rig* const keeper = rig_new((TacetHeapOptions){0});
  for (TacetHeapKind kind = TACET_SNAPSHOT_HEAP; kind <= TACET_OFFLINE_HEAP; ++kind) {
    Rig* const rig =
        rig_new((TacetHeapOptions){.kind = kind, .atomic_bytes = 8U * MIB});
    rig_enter(rig);
    unsigned char* const own = rig->roots[0] =
        memset(tacet_alloc_atomic(rig->heap, MIB), 1, MIB);
    TacetShared* const values[] = {share_value(rig, MIB, 4U, NULL),
                                   share_value(rig, MIB, 5U, NULL)};
    rig_leave(rig);
    tacet_collect(rig->heap);
    assert_true(is_resident(own + MIB / 2U));
    rig_free(rig);
    assert_false(is_resident(own + MIB / 2U));

    for (size_t i = 0U; i < 2U; ++i) {
      const Value* const value = tacet_shared_data(values[i]);
      const unsigned char* const middle = value->bytes + MIB / 2U;
      assert_true(holds(value, (unsigned char)(4U + i)));
      tacet_shared_release(values[i]);
      REPEAT_UNTIL(!is_resident(middle), sleep_us(500U));
    }
  }
  rig_free(keeper);
}

static size_t count_mappings(void)
{
  FILE* const maps = fopen("/proc/self/maps", "r");
  assert_non_null(maps);
  size_t count = 0U;
  for (int c = 0; (c = getc(maps)) != EOF;) {
    count += c == '\n';
  }
  (void)fclose(maps);
  return count;
}

static void test_scattered_orphan_stays_a_few_mappings(void** state)
{
  (void)state;
  const size_t before = count_mappings();
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_OFFLINE_HEAP});
  rig_enter(rig);
  void** const pages = tacet_alloc(rig->heap, 400U * sizeof(void*));
  for (size_t i = 0U; i < 800U; ++i) {
    pages[i / 2U] = tacet_alloc_atomic(rig->heap, 4U * KIB);
  }
  TacetShared* shared = NULL;
  assert_int_equal(tacet_share(rig->heap, pages, TYPE, &shared), TACET_SUCCESS);
  rig_free(rig);
  assert_in_range(count_mappings(), 1U, before + 50U);
  tacet_shared_release(shared);
}

static void test_orphan_keeps_few_addresses(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_OFFLINE_HEAP});
  rig_enter(rig);
  TacetShared* const shared = share_value(rig, 5000U, 8U, NULL);
  const TacetRange ranges[] = {tacet_space_range(rig->heap, TACET_POINTER_SPACE),
                               tacet_space_range(rig->heap, TACET_ATOMIC_SPACE)};
  rig_free(rig);
  for (size_t s = 0U; s < 2U; ++s) {
    unsigned char resident = 0U;
    char* start = NULL;
    memcpy(&start, &ranges[s].start, sizeof(start));
    assert_int_equal(mincore(start + MIB, 1U, &resident), -1); // Not mapped
  }
  assert_true(holds(tacet_shared_data(shared), 8U));
  tacet_shared_release(shared);
}

static void test_chain_of_orphans_goes_without_a_runtime(void** state)
{
  (void)state;
  TacetShared* last = build_value(6U, NULL);
  const uint64_t first_version = tacet_shared_version(last);
  const unsigned char* const first_bytes =
      ((const Value*)tacet_shared_data(last))->bytes;
  for (size_t i = 0U; i < 20U; ++i) {
    TacetShared* const next = build_value(7U, last);
    tacet_shared_release(last);
    last = next;
  }
  assert_int_equal(*first_bytes, 6U);
  tacet_shared_release(last);
  assert_false(value_is_alive(first_version));
  assert_false(is_resident(first_bytes));
}

static void test_orphan_goes_if_its_last_value_dies_as_it_shrinks(void** state)
{
  (void)state;
  Rig* const keeper = rig_new((TacetHeapOptions){0});
  Rig* const rig = rig_new((TacetHeapOptions){.kind = TACET_OFFLINE_HEAP});
  rig_enter(rig);
  TacetShared* const values[] = {share_value(rig, 16U, 1U, NULL),
                                 share_value(rig, 16U, 2U, NULL)};
  const unsigned char* const heap = (const unsigned char*)rig->heap;
  rig_free(rig);

  freeze_at(STEP_SHRINKING);
  tacet_shared_release(values[0]);
  REPEAT_UNTIL(is_frozen(), sleep_us(200U));
  tacet_shared_release(values[1]);
  REPEAT_UNTIL(keeper->stats->gap_snapshots >= 2U,
               rig_idle(keeper)); // It is not held up
  thaw();
  REPEAT_UNTIL(!is_resident(heap), sleep_us(200U));
  rig_free(keeper);
}

static void test_dead_references_do_not_fill_the_table(void** state)
{
  (void)state;
  freeze_at(STEP_BEGUN);
  Rig* const producer = rig_new((TacetHeapOptions){0});
  Rig* consumers[24];
  for (size_t i = 0U; i < 24U; ++i) {
    consumers[i] = rig_new((TacetHeapOptions){0});
  }
  for (size_t i = 0U; i < (size_t)6U * TACET_MAX_SHARED; ++i) {
    Rig* const consumer = consumers[i < TACET_MAX_SHARED * 2U ? 0U : i % 24U];
    rig_enter(producer);
    TacetShared* const shared = share_value(producer, 16U, 1U, NULL);
    rig_leave(producer);
    rig_enter(consumer);
    const TacetRef* const ref = tacet_ref_new(consumer->heap, shared);
    memcpy(&consumer->roots[0], &ref, sizeof(void*));
    tacet_shared_release(shared);
    rig_leave(consumer);
  }
  thaw();
  for (size_t i = 0U; i < 24U; ++i) {
    rig_free(consumers[i]);
  }
  rig_free(producer);
}

static void test_what_a_reference_holds_starts_a_cycle(void** state)
{
  (void)state;
  Rig* const rig = rig_new((TacetHeapOptions){0});
  Rig* const worker = rig_new((TacetHeapOptions){.kind = TACET_OFFLINE_HEAP});
  rig_enter(worker);
  TacetShared* const shared = share_value(worker, 17U * MIB, 1U, NULL);
  const uint64_t version = tacet_shared_version(shared);
  rig_free(worker);

  rig_enter(rig);
  assert_non_null(tacet_ref_new(rig->heap, shared));
  tacet_shared_release(shared);
  rig_leave(rig);
  REPEAT_UNTIL(!value_is_alive(version), sleep_us(200U)); // With no routine to help
  rig_free(rig);
}

static struct {
  atomic_bool over;
  atomic_size_t n_read;
  atomic_size_t n_wrong;
  TacetSlot slot;
} stress;

static void read_values(Rig* rig, uint64_t* seed)
{
  // Each name always holds its own letter, whichever entry it is in at the time.
  const char name[] = {(char)('a' + random_below(seed, 3U)), '\0'};
  TacetShared* shared = NULL;
  if (!tacet_acquire(name, TYPE, &shared)) {
    stress.n_wrong += !holds(tacet_shared_data(shared), (unsigned char)name[0]);
  } else {
    shared = tacet_slot_get(&stress.slot);
  }
  if (shared) {
    const TacetRef** const refs = rig->roots[0];
    const size_t index = random_below(seed, 8U);
    const Value* const old = tacet_ref_data(refs[index]);
    stress.n_wrong += old && (old->bytes[0] < 'a' || !holds(old, old->bytes[0]));
    refs[index] = tacet_ref_new(rig->heap, shared);
    tacet_shared_release(shared);
    ++stress.n_read;
  }
}

static void* run_reader(void* seed)
{
  Rig* const rig = rig_new((TacetHeapOptions){.atomic_bytes = 16U * KIB});
  rig_enter(rig);
  rig->roots[0] = tacet_alloc(rig->heap, 8U * sizeof(void*));
  rig_leave(rig);
  while (!stress.over) {
    rig_enter(rig);
    read_values(rig, seed);
    rig_leave(rig);
  }
  rig_free(rig);
  return NULL;
}

static void test_readers_while_publishers_come_and_go(void** state)
{
  (void)state;
  uint64_t seeds[] = {1U, 2U, 3U};
  pthread_t readers[2];
  for (size_t i = 0U; i < 2U; ++i) {
    assert_int_equal(pthread_create(&readers[i], NULL, run_reader, &seeds[i]), 0);
  }
  uint64_t last_version = 0U;
  for (size_t round = 0U; round < 40U || stress.n_read < 20000U; ++round) {
    Rig* const rig = rig_new((TacetHeapOptions){.kind = (TacetHeapKind)(round % 3U),
                                                .pointer_bytes = 64U * KIB,
                                                .atomic_bytes = 256U * KIB});
    for (size_t i = 0U; i < 30U; ++i) {
      const char name[] = {(char)('a' + random_below(&seeds[2], 3U)), '\0'};
      rig_enter(rig);
      TacetShared* const shared = share_value(rig, 300U, (unsigned char)name[0], NULL);
      rig_leave(rig);
      last_version = tacet_shared_version(shared);
      assert_int_equal(tacet_publish(rig->heap, name, shared), TACET_SUCCESS);
      tacet_slot_set(&stress.slot, shared);
      tacet_shared_release(shared);
    }
    rig_free(rig);
  }
  stress.over = true;
  for (size_t i = 0U; i < 2U; ++i) {
    assert_int_equal(pthread_join(readers[i], NULL), 0);
  }
  tacet_slot_set(&stress.slot, NULL);
  assert_int_equal(stress.n_wrong, 0U);
  assert_false(value_is_alive(last_version));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_names),
      cmocka_unit_test(test_limits),
      cmocka_unit_test(test_dead_reference_lets_go),
      cmocka_unit_test(test_value_outlives_its_heap_and_the_rest_goes),
      cmocka_unit_test(test_scattered_orphan_stays_a_few_mappings),
      cmocka_unit_test(test_orphan_keeps_few_addresses),
      cmocka_unit_test(test_chain_of_orphans_goes_without_a_runtime),
      cmocka_unit_test(test_orphan_goes_if_its_last_value_dies_as_it_shrinks),
      cmocka_unit_test(test_dead_references_do_not_fill_the_table),
      cmocka_unit_test(test_what_a_reference_holds_starts_a_cycle),
      cmocka_unit_test(test_readers_while_publishers_come_and_go),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
