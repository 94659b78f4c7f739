// Size classes and the pool of pages, against the plainest possible models.

#include "space/pool.h"
#include "space/size_class.h"
#include "support/rig.h"

#include <stdlib.h>
#include <string.h>

#define N_PAGES 4400U // More than one word of summary

static void test_each_size_gets_the_smallest_class(void** state)
{
  (void)state;
  for (size_t size = 1U; size <= MAX_SMALL_BYTES; ++size) {
    const unsigned c = size_class_of(size);
    assert_true(c < CELL_CLASS && size_classes[c].bytes >= size);
    assert_true(!c || size_classes[c - 1U].bytes < size);
    assert_true(size % 64U || size_classes[c].bytes % 64U == 0U);
  }
  assert_int_equal(size_class_of(MAX_SMALL_BYTES + 1U), LARGE_CLASS);
}

static void test_spans_divide_exactly_and_waste_little(void** state)
{
  (void)state;
  for (unsigned c = 0U; c < LARGE_CLASS; ++c) {
    const SizeClass* const info = &size_classes[c];
    const size_t span = info->n_pages * PAGE_BYTES;
    assert_in_range(span - (size_t)info->n_slots * info->bytes, 0U, span / 8U);
    for (size_t offset = 0U; offset < span; ++offset) {
      assert_int_equal(slot_at(offset, info->reciprocal), offset / info->bytes);
    }
    assert_true((span - 1U) / info->bytes < (size_t)SLOT_WORDS * WORD_BITS);
  }
}

static size_t first_fit(const bool* used, size_t count)
{
  for (size_t page = 0U, run = 0U; page < N_PAGES; ++page) {
    run = used[page] ? 0U : run + 1U;
    if (run == count) {
      return page + 1U - count;
    }
  }
  return NO_PAGE;
}

static void test_pool_is_first_fit(void** state)
{
  (void)state;
  static bool used[N_PAGES];
  static PageGroup groups[N_PAGES / WORD_BITS + 1U];
  static PageGroup summaries[2];
  Pool pool = {groups, summaries, N_PAGES, 0U};

  uint64_t seed = 1U;
  for (size_t step = 0U; step < 20000U; ++step) {
    size_t count = 1U + random_below(&seed, step % 7U ? 9U : 300U);
    size_t first = random_below(&seed, N_PAGES);
    const bool taking = random_below(&seed, 100U) < (step / 2500U % 2U ? 10U : 60U);
    if (taking) {
      first = pool_find(&pool, count);
      assert_int_equal(first, first_fit(used, count));
      if (first == NO_PAGE) {
        continue;
      }
      pool_take(&pool, NULL, first, count);
    } else {
      const bool* const empty =
          memchr(&used[first], false, min_size(count, N_PAGES - first));
      count = empty ? (size_t)(empty - &used[first]) : min_size(count, N_PAGES - first);
      pool_give(&pool, first, count, false);
    }
    memset(&used[first], taking, count);
    const bool* const last = memrchr(used, true, N_PAGES);
    assert_int_equal(pool_extent(&pool), last ? last - used + 1 : 0);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_each_size_gets_the_smallest_class),
      cmocka_unit_test(test_spans_divide_exactly_and_waste_little),
      cmocka_unit_test(test_pool_is_first_fit),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
