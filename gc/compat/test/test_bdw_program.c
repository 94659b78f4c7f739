// <gc.h> in an ordinary program. test_programs.py also runs this on libgc, so that what
// it expects is what libgc does. A stale word may keep a few objects of each batch.

#include <gc.h>

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define MANY 200
#define MOST (MANY - 10)
#define MIB ((size_t)1024U * 1024U)

typedef struct Node {
  struct Node* next;
  size_t value;
} Node;

static Node* in_static_data;
static int finalized;

static Node* make_list(size_t length)
{
  Node* list = NULL;
  for (size_t i = 0U; i < length; ++i) {
    Node* const node = GC_NEW(Node);
    assert_true(node && !node->next && !node->value);
    node->value = i + 1U;
    GC_PTR_STORE_AND_DIRTY(&node->next, list);
    list = node;
  }
  return list;
}

static void check_list(const Node* list, size_t length)
{
  for (; length; --length, list = list->next) {
    assert_true(list && list->value == length);
  }
}

/// Collects, and overwrites what was freed.
static void collect(void)
{
  GC_gcollect();
  for (size_t i = 0U; i < 20000U; ++i) {
    memset(GC_MALLOC(16U + i % 3U * 16U), 0xFF, 16U);
  }
}

/// Returns words that the collector does not scan.
static void** unscanned(void)
{
  static void** words;
  words = words ? words : malloc(MANY * sizeof(void*));
  assert_non_null(words);
  return memset(words, 0, MANY * sizeof(void*));
}

static void count_call(void* object, void* data)
{
  (void)data;
  check_list(object, 3U);
  check_list(make_list(5U), 5U);
  ++finalized;
}

static void test_stack_and_static_data_are_roots(void** state)
{
  (void)state;
  const Node* const local = make_list(1000U); // Before any GC_INIT().
  in_static_data = make_list(1000U);
  GC_INIT();
  collect();
  check_list(local, 1000U);
  check_list(in_static_data, 1000U);
}

static void test_pointer_past_the_end_counts(void** state)
{
  (void)state;
  Node** const ends = GC_MALLOC(MANY * sizeof(Node*));
  for (int i = 0; i < MANY; ++i) {
    ends[i] = make_list(1U) + 1;
    make_list(1U);
  }
  collect();
  for (int i = 0; i < MANY; ++i) {
    assert_ptr_equal(GC_base(ends[i]), ends[i] - 1);
    check_list(ends[i] - 1, 1U);
  }
}

static void test_heap_follows_the_live_data(void** state)
{
  (void)state;
  const size_t total = GC_get_total_bytes();
  const GC_word collections = GC_get_gc_no();
  for (int i = 0; i < 1000; ++i) {
    assert_non_null(GC_MALLOC_ATOMIC(MIB / 10U));
  }
  assert_in_range(GC_get_total_bytes() - total, 99U * MIB, 130U * MIB);
  assert_true(GC_get_gc_no() > collections && GC_get_heap_size() < 20U * MIB);

  const Node* const list = make_list(MIB);
  GC_gcollect();
  assert_true(GC_get_heap_size() - GC_get_free_bytes() >= 16U * MIB);
  assert_true(GC_get_bytes_since_gc() < MIB);
  check_list(list, MIB);
}

static void test_base_size_and_strings(void** state)
{
  char* const text = GC_STRDUP("collected");
  assert_string_equal(text, "collected");
  assert_string_equal(GC_STRNDUP(text, 4U), "coll");
  assert_null(GC_strdup(NULL));
  assert_ptr_equal(GC_base(text + 5), text);
  assert_null(GC_base(state));
  assert_in_range(GC_size(text), 10U, 32U);
  assert_ptr_not_equal(GC_MALLOC(0U), GC_MALLOC(0U));

  void* aligned = NULL;
  assert_int_equal(GC_posix_memalign(&aligned, 24U, 8U), EINVAL);
  assert_int_equal(GC_posix_memalign(&aligned, 256U, 100U), 0);
  assert_int_equal((uintptr_t)aligned % 256U, 0U);
}

static void test_realloc_keeps_contents_and_kind(void** state)
{
  (void)state;
  void** const hidden = unscanned();
  for (int i = 0; i < MANY; ++i) {
    Node** const old = GC_NEW_UNCOLLECTABLE(Node*);
    *old = make_list(3U);
    hidden[i] = GC_REALLOC(old, 4000U);
  }
  collect();
  for (int i = 0; i < MANY; ++i) {
    check_list(*(Node**)hidden[i], 3U);
    assert_null(((Node**)hidden[i])[499]);
    assert_null(GC_REALLOC(hidden[i], 0U));
  }
  assert_non_null(GC_REALLOC(NULL, 10U));
}

static void test_uncollectable_lives_until_freed(void** state)
{
  (void)state;
  void** const hidden = unscanned();
  finalized = 0;
  for (int i = 0; i < MANY; ++i) {
    Node* const holder = GC_NEW_UNCOLLECTABLE(Node);
    holder->next = make_list(3U);
    GC_REGISTER_FINALIZER(holder->next, count_call, NULL, NULL, NULL);
    hidden[i] = holder;
  }
  for (int i = 0; i < MANY; i += 2) {
    GC_FREE(hidden[i]);
  }
  collect();
  assert_in_range(finalized, MOST - MANY / 2, MANY / 2);
  for (int i = 1; i < MANY; i += 2) {
    check_list(((Node*)hidden[i])->next, 3U);
    GC_REGISTER_FINALIZER(((Node*)hidden[i])->next, NULL, NULL, NULL, NULL);
  }
}

static void fill_with_finalizable(void** words)
{
  finalized = 0;
  for (int i = 0; i < MANY; ++i) {
    words[i] = make_list(3U);
    GC_REGISTER_FINALIZER(words[i], count_call, NULL, NULL, NULL);
  }
}

static void test_added_roots(void** state)
{
  (void)state;
  void** const words = unscanned();
  GC_add_roots(words, words + MANY);
  fill_with_finalizable(words);
  collect();
  assert_in_range(finalized, 0, MANY - MOST);
  GC_remove_roots(words, words + MANY);
  collect();
  assert_true(finalized >= MOST);
}

static void test_atomic_memory_holds_nothing(void** state)
{
  (void)state;
  void** const words = GC_REALLOC(GC_MALLOC_ATOMIC(8U), MANY * sizeof(void*));
  fill_with_finalizable(words);
  collect();
  assert_true(finalized >= MOST);
  GC_reachable_here(words);
}

static void test_disabling_nests(void** state)
{
  (void)state;
  GC_disable();
  GC_disable();
  GC_enable();
  const GC_word collections = GC_get_gc_no();
  GC_gcollect();
  for (int i = 0; i < 100; ++i) {
    assert_non_null(GC_MALLOC_ATOMIC(MIB));
  }
  assert_true(GC_is_disabled() && GC_get_gc_no() == collections);
  GC_enable();
  GC_gcollect();
  assert_true(!GC_is_disabled() && GC_get_gc_no() > collections);
}

static void test_allocation_runs_finalizers(void** state)
{
  (void)state;
  fill_with_finalizable(unscanned());
  for (size_t i = 0U; finalized < MOST && i < 20U * MIB; ++i) {
    assert_non_null(GC_MALLOC(64U));
  }
  assert_true(finalized >= MOST);
}

static int notices;

static void notice(void)
{
  ++notices;
}

static void test_finalizers_on_demand(void** state)
{
  (void)state;
  GC_set_finalize_on_demand(1);
  GC_set_finalizer_notifier(notice);
  fill_with_finalizable(unscanned());
  collect();
  collect();
  assert_true(!finalized && notices && GC_should_invoke_finalizers());
  assert_true(GC_invoke_finalizers() >= MOST && finalized >= MOST);
  assert_false(GC_should_invoke_finalizers());
  GC_set_finalize_on_demand(0);
}

static void mark_finalized(void* object, void* data)
{
  Node* const node = object;
  assert_true(!data || !node->next->value);
  node->value = 1U;
  ++finalized;
}

static void make_pairs(int ordered)
{
  GC_disable();
  finalized = 0;
  for (int i = 0; i < MANY; ++i) {
    Node* const first = GC_NEW(Node);
    first->next = GC_NEW(Node);
    if (ordered) {
      GC_REGISTER_FINALIZER(first->next, mark_finalized, NULL, NULL, NULL);
      GC_REGISTER_FINALIZER(first, mark_finalized, &finalized, NULL, NULL);
    } else {
      first->next->next = first;
      GC_REGISTER_FINALIZER_NO_ORDER(first, mark_finalized, NULL, NULL, NULL);
      GC_REGISTER_FINALIZER_NO_ORDER(first->next, mark_finalized, NULL, NULL, NULL);
    }
  }
  GC_enable();
}

static void test_finalizer_order(void** state)
{
  (void)state;
  make_pairs(1);
  GC_gcollect();
  assert_in_range(finalized, MOST, MANY + 10);
  GC_gcollect();
  assert_true(finalized >= 2 * MOST);

  make_pairs(0);
  GC_gcollect();
  assert_true(finalized >= 2 * MOST);
}

static void count_if_intact(void* object, void* data)
{
  (void)data;
  void* const* const words = object;
  finalized += words[0] == object && words[2] == (char*)object + 9;
}

__attribute__((noinline)) static void make_pairs_that_point_to_themselves(void)
{
  for (int i = 0; i < MANY; ++i) {
    void* next = NULL;
    for (int depth = 0; depth < 2; ++depth) {
      void** const words = GC_MALLOC(3U * sizeof(void*));
      words[0] = words;
      words[1] = next;
      words[2] = (char*)words + 9;
      GC_REGISTER_FINALIZER_IGNORE_SELF(words, count_if_intact, NULL, NULL, NULL);
      next = words;
    }
  }
}

static void test_finalizers_that_ignore_self_keep_their_order(void** state)
{
  (void)state;
  collect();
  collect();
  finalized = 0;
  make_pairs_that_point_to_themselves();
  GC_gcollect();
  assert_in_range(finalized, MOST, MANY);
  GC_gcollect();
  assert_in_range(finalized, 2 * MOST, 2 * MANY);
}

static void test_harmless_requests(void** state)
{
  (void)state;
  assert_true(GC_GNUC_PREREQ(4, 0) && !GC_GNUC_PREREQ(999, 0));
  GC_start_mark_threads();
  assert_false(GC_get_find_leak());
  assert_int_equal(GC_get_free_space_divisor(), 3U);
  GC_set_full_freq(7);
  assert_int_equal(GC_get_full_freq(), 7);
}

static void test_replacing_a_finalizer(void** state)
{
  GC_finalization_proc func = mark_finalized;
  void* data = state;
  Node* const node = make_list(3U);
  GC_register_finalizer(node, count_call, state, &func, &data);
  assert_true(!func && !data);
  GC_register_finalizer(node, NULL, NULL, &func, &data);
  assert_true(func == count_call && data == state);
  GC_register_finalizer(node, NULL, NULL, &func, &data);
  assert_true(!func && !data);
}

static void test_disappearing_links(void** state)
{
  (void)state;
  void** const links = unscanned();
  void** const kept = GC_MALLOC(MANY * sizeof(void*));
  for (int i = 0; i < MANY; ++i) {
    links[i] = make_list(3U);
    kept[i] = i % 2 ? links[i] : NULL;
    assert_int_equal(GC_GENERAL_REGISTER_DISAPPEARING_LINK(&links[i], links[i]),
                     GC_SUCCESS);
  }
  assert_int_equal(GC_general_register_disappearing_link(&links[1], links[1]),
                   GC_DUPLICATE);
  assert_int_equal(GC_move_disappearing_link(&links[1], &links[3]), GC_DUPLICATE);
  collect();

  int gone = 0;
  for (int i = 0; i < MANY; ++i) {
    assert_true(!kept[i] || links[i] == kept[i]);
    assert_int_equal(GC_unregister_disappearing_link(&links[i]), !!links[i]);
    gone += !links[i];
  }
  assert_in_range(gone, MOST - MANY / 2, MANY / 2);
  assert_int_equal(GC_move_disappearing_link(&links[1], &links[3]), GC_NOT_FOUND);
}

static void test_link_dies_with_its_holder(void** state)
{
  (void)state;
  void** const holders = unscanned();
  const Node* const target = make_list(1U);
  for (int i = 0; i < MANY; ++i) {
    holders[i] = GC_NEW_ATOMIC(void*);
    GC_general_register_disappearing_link(holders[i], target);
  }
  collect();
  int registered = 0;
  for (int i = 0; i < MANY; ++i) {
    registered += GC_unregister_disappearing_link(holders[i]);
  }
  assert_in_range(registered, 0, MANY - MOST);
  GC_reachable_here(target);
}

static size_t refused;

static void* refuse(size_t size)
{
  refused = size;
  return NULL;
}

static void test_running_out(void** state)
{
  (void)state;
  volatile size_t too_much = SIZE_MAX;
  GC_set_warn_proc(GC_ignore_warn_proc);
  GC_set_oom_fn(refuse);
  assert_null(GC_MALLOC(too_much));
  assert_int_equal(refused, too_much);
  assert_null(GC_MALLOC_ATOMIC(too_much / 4U));
  assert_int_equal(refused, too_much / 4U);

  const size_t limit = GC_get_heap_size() + GC_get_unmapped_bytes();
  GC_set_max_heap_size(limit);
  void** const kept = GC_MALLOC((limit / MIB + 1U) * sizeof(void*));
  size_t count = 0U;
  while (count <= limit / MIB && (kept[count] = GC_MALLOC_ATOMIC(MIB))) {
    ++count;
  }
  assert_true(count > 10U && count <= limit / MIB && refused == MIB);
  memset(kept, 0, count * sizeof(void*));
  GC_gcollect();
  assert_non_null(GC_MALLOC_ATOMIC(MIB));
  GC_reachable_here(kept);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_stack_and_static_data_are_roots),
      cmocka_unit_test(test_pointer_past_the_end_counts),
      cmocka_unit_test(test_heap_follows_the_live_data),
      cmocka_unit_test(test_base_size_and_strings),
      cmocka_unit_test(test_realloc_keeps_contents_and_kind),
      cmocka_unit_test(test_uncollectable_lives_until_freed),
      cmocka_unit_test(test_added_roots),
      cmocka_unit_test(test_atomic_memory_holds_nothing),
      cmocka_unit_test(test_allocation_runs_finalizers),
      cmocka_unit_test(test_finalizers_on_demand),
      cmocka_unit_test(test_finalizer_order),
      cmocka_unit_test(test_finalizers_that_ignore_self_keep_their_order),
      cmocka_unit_test(test_harmless_requests),
      cmocka_unit_test(test_replacing_a_finalizer),
      cmocka_unit_test(test_disappearing_links),
      cmocka_unit_test(test_link_dies_with_its_holder),
      cmocka_unit_test(test_disabling_nests),
      cmocka_unit_test(test_running_out),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
