#include <rollendurchmesserzeitsammler.h>
#include <tacet/stats.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include <time.h>

#include <cmocka.h>

#define HEAP_BYTES (256 * 1024)
#define CHAINS 300

typedef struct Node {
  struct Node* next;
  size_t* stamp;
} Node;

typedef void (*AddRoots)(tar_heap_t* heap);

static Node* chains[CHAINS];
static size_t stamps[CHAINS];

static int set_up(void** state)
{
  memset(chains, 0, sizeof(chains));
  tar_init(1024 * 1024, HEAP_BYTES, 64 * 1024, 70, 1.0F);
  *state = tar_create_heap();
  return !*state;
}

static int tear_down(void** state)
{
  tar_delete(*state);
  return 0;
}

static void replace_chain(tar_heap_t* heap, size_t index, size_t stamp)
{
  chains[index] = NULL;
  stamps[index] = stamp;
  for (int i = 0; i < 8; ++i) {
    Node* const node = tar_alloc(heap, 20U);
    assert_true(node && !node->next && !node->stamp);
    node->stamp = tar_alloc_atomic(heap, 100U);
    assert_true(node->stamp && !*node->stamp);
    *node->stamp = stamp;
    node->next = chains[index];
    chains[index] = node;
  }
}

static void check_chain(size_t index)
{
  int length = 0;
  for (const Node* node = chains[index]; node; node = node->next, ++length) {
    assert_int_equal(*node->stamp, stamps[index]);
  }
  assert_int_equal(length, 8);
}

static void end_block(tar_heap_t* heap, AddRoots add_roots)
{
  if (tar_after_using_heap(heap)) {
    add_roots(heap);
    tar_run_gc(heap);
  }
}

/// Fills the heap before the first block, then turns it over many times, flat out.
static void churn(tar_heap_t* heap, AddRoots add_roots, size_t chains_per_block)
{
  for (size_t i = 0U; i < CHAINS; ++i) {
    replace_chain(heap, i, 1U);
  }
  for (size_t n = 0U; n < 20000U;) {
    tar_init_block(64.0F / 44100.0F);
    tar_before_using_heap(heap);
    for (size_t i = 0U; i < chains_per_block; ++i, ++n) {
      check_chain(n * 7U % CHAINS);
      replace_chain(heap, n * 7U % CHAINS, n + 2U);
    }
    end_block(heap, add_roots);
  }
}

static void add_concurrently(tar_heap_t* heap)
{
  tar_add_root_concurrently(heap, &chains[0], &chains[CHAINS]);
}

static void add_backwards(tar_heap_t* heap)
{
  tar_add_root_concurrently(heap, &chains[CHAINS / 2], &chains[0]);
  tar_add_root(heap, &chains[CHAINS], (char*)&chains[CHAINS / 2] - 3);
}

static void add_what_vanishes(tar_heap_t* heap)
{
  Node* registers[CHAINS];
  memcpy(registers, chains, sizeof(chains));
  tar_add_root(heap, &registers[0], &registers[CHAINS]);
  explicit_bzero(registers, sizeof(registers));
}

static void add_one_by_one(tar_heap_t* heap)
{
  for (size_t i = 0U; i < CHAINS; ++i) {
    tar_add_root_concurrently(heap, &chains[i], &chains[i + 1U]);
  }
}

static void add_static_data(tar_heap_t* heap)
{
  char* start = NULL;
  char* end = NULL;
  assert_true(tar_get_dynamic_roots_for((char*)chains, &start, &end));
  assert_true(start <= (char*)chains && (char*)&chains[CHAINS] <= end);
  tar_add_root_concurrently(heap, start, end);
}

static void add_nothing(tar_heap_t* heap)
{
  (void)heap;
}

static void test_concurrent_roots(void** state)
{
  churn(*state, add_concurrently, 4U);
}

static void test_blocks_that_allocate_much(void** state)
{
  churn(*state, add_concurrently, 400U);
}

static void test_roots_in_either_order(void** state)
{
  churn(*state, add_backwards, 4U);
}

static void test_roots_are_copied_at_once(void** state)
{
  churn(*state, add_what_vanishes, 4U);
}

static void test_more_roots_than_a_heap_has(void** state)
{
  churn(*state, add_one_by_one, 16U);
}

static void test_dynamic_roots(void** state)
{
  char* start = NULL;
  char* end = NULL;
  assert_false(tar_get_dynamic_roots_for((char*)&start, &start, &end));
  churn(*state, add_static_data, 4U);
}

static void test_roots_count_for_one_collection(void** state)
{
  tar_heap_t* const heap = *state;
  size_t count = 0U;
  while (count < CHAINS && (chains[count] = tar_alloc(heap, 4096U))) {
    ++count;
  }
  assert_in_range(count, HEAP_BYTES / 4096, CHAINS - 1);
  assert_true(tar_get_used_mem(heap) >= HEAP_BYTES);
  assert_int_equal(tar_get_used_atomic_mem(heap), 0U);

  end_block(heap, add_concurrently);
  assert_null(tar_alloc(heap, 4096U));
  end_block(heap, add_nothing);
  assert_non_null(tar_alloc(heap, 4096U));
  assert_true(tar_get_used_mem(heap) < HEAP_BYTES / 4);
}

static void test_roots_too_large_to_copy_free_nothing(void** state)
{
  tar_heap_t* const heap = *state;
  const size_t count = 200000U;
  void** const root = malloc(count * sizeof(void*));
  assert_non_null(root);
  memset(root, 1, count * sizeof(void*));
  root[count - 1U] = tar_alloc(heap, HEAP_BYTES);
  while (tar_alloc(heap, 4096U)) {
  }
  assert_true(tar_after_using_heap(heap));
  tar_add_root(heap, root, root + count);
  tar_start_gc(heap);
  assert_null(tar_alloc(heap, HEAP_BYTES));
  free(root);
}

/// Returns the time that the audio thread spent rehearsing in 20 seconds of silence.
static uint64_t rehearse(tar_heap_t* heap, uint64_t* count)
{
  const TacetStats* const stats = tacet_stats(heap->open_heap);
  for (int block = 0; block < 2000; ++block) {
    tar_init_block(0.01F);
    tar_before_using_heap(heap);
    nanosleep(&(struct timespec){0, 20000}, NULL);
    end_block(heap, add_nothing);
  }
  *count = stats->rehearsals;
  return stats->rehearsal_ns;
}

static void test_the_audio_thread_rehearses_only_by_setting(void** state)
{
  uint64_t count = 0U;
  (void)rehearse(*state, &count);
  assert_true(count < 10U);

  setenv("TACET_TAR_REHEARSAL", "1", 1);
  tar_heap_t* const heap = tar_create_heap();
  unsetenv("TACET_TAR_REHEARSAL");
  assert_true(rehearse(heap, &count) > 0U);
  assert_in_range(count, 10U, 21U);
  tar_delete(heap);
}

static void test_a_heap_with_no_sizes_grows(void** state)
{
  (void)state;
  tar_init(0, 0, 0, 0, 1.0F);
  tar_heap_t* const heap = tar_create_heap();
  for (size_t i = 0U; i < 1024U; ++i) {
    tar_init_block(64.0F / 44100.0F);
    Node* const node = tar_alloc(heap, 16384U);
    assert_non_null(node);
    node->next = chains[0];
    chains[0] = node;
    end_block(heap, add_concurrently);
  }
  assert_true(tar_get_used_mem(heap) >= 1024U * 16384U);
  tar_delete(heap);
}

static void test_a_collection_is_put_off_for_one_block(void** state)
{
  tar_heap_t* const heap = *state;
  while (!tar_after_using_heap(heap)) {
    assert_non_null(tar_alloc(heap, 1000U));
  }
  tar_dont_gc_now(heap);
  assert_false(tar_after_using_heap(heap));
  assert_true(tar_after_using_heap(heap));
}

#define TEST(func) cmocka_unit_test_setup_teardown(func, set_up, tear_down)

int main(void)
{
  const struct CMUnitTest tests[] = {
      TEST(test_concurrent_roots),
      TEST(test_blocks_that_allocate_much),
      TEST(test_roots_in_either_order),
      TEST(test_roots_are_copied_at_once),
      TEST(test_more_roots_than_a_heap_has),
      TEST(test_dynamic_roots),
      TEST(test_a_collection_is_put_off_for_one_block),
      TEST(test_roots_count_for_one_collection),
      TEST(test_roots_too_large_to_copy_free_nothing),
      TEST(test_the_audio_thread_rehearses_only_by_setting),
      TEST(test_a_heap_with_no_sizes_grows),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
