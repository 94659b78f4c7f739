// <gc.h> on the heaps of plugin instances.

#include <gc.h>
#include <tacet/bdw.h>
#include <tacet/tacet.h>

#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <time.h>

#include <cmocka.h>

#define INSTANCES 8

typedef struct Node {
  struct Node* next;
  size_t value;
} Node;

typedef struct {
  TacetHeap* heap;
  TacetBdw* bdw;
  TacetRunFunc func;
  size_t turns; ///< Those of the runtime in which all its data was intact.
  bool yielded;
} Instance;

static Node* in_static_data;
static atomic_int finalized;

static Node* make_list(size_t length)
{
  Node* list = NULL;
  for (size_t i = 1U; i <= length; ++i) {
    Node* const node = GC_NEW(Node);
    if (!node) {
      return NULL;
    }
    *node = (Node){list, i};
    list = node;
  }
  return list;
}

static bool is_intact(const Node* list, size_t length)
{
  for (; list && list->value == length; list = list->next) {
    --length;
  }
  return !list && !length;
}

/// Allocates several times the heap.
static bool turn_heap_over(void)
{
  bool intact = true;
  for (int i = 0; i < 500; ++i) {
    intact &= is_intact(make_list(50U), 50U);
  }
  return intact;
}

static void open_instance(Instance* instance)
{
  const TacetHeapOptions options = {.struct_size = sizeof(options),
                                    .pointer_bytes = 256U * 1024U,
                                    .atomic_bytes = 128U * 1024U};
  *instance = (Instance){0};
  assert_int_equal(tacet_heap_new(&options, &instance->heap), TACET_SUCCESS);
  assert_int_equal(tacet_bdw_new(instance->heap, 100000U, &instance->bdw),
                   TACET_SUCCESS);
}

static void close_instance(Instance* instance)
{
  assert_null(tacet_heap_check(instance->heap));
  tacet_bdw_free(instance->bdw);
  tacet_heap_free(instance->heap);
}

static void call_inside(void* data)
{
  Instance* const instance = data;
  assert_true(tacet_bdw_call(instance->bdw, instance->func, instance));
}

static void call(Instance* instance, TacetRunFunc func)
{
  instance->func = func;
  tacet_run(instance->heap, 0.001, call_inside, instance);
}

static void start(void* data)
{
  Instance* const instance = data;
  assert_int_equal(tacet_bdw_start(instance->bdw, instance->func, instance),
                   TACET_SUCCESS);
}

static void resume(void* data)
{
  Instance* const instance = data;
  instance->yielded = tacet_bdw_resume(instance->bdw);
}

static void open_runtime(Instance* instance, TacetRunFunc func)
{
  open_instance(instance);
  instance->func = func;
  tacet_run(instance->heap, 0.0, start, instance);
}

/// Keeps lists, and a number, in nothing but its stack and registers.
static void runtime(void* data)
{
  Instance* const instance = data;
  const Node* const old = make_list(100U);
  double number = 0.0;
  for (;;) {
    const Node* const young = make_list(100U);
    number += 0.5;
    tacet_bdw_yield(instance->bdw);
    instance->turns += is_intact(make_list(100U), 100U) && is_intact(young, 100U) &&
                       is_intact(old, 100U) && number * 2.0 > (double)instance->turns;
  }
}

static void* run_blocks(void* data)
{
  Instance* const instance = data;
  for (int i = 0; i < 50; ++i) {
    tacet_run(instance->heap, 0.001, resume, instance);
  }
  return NULL;
}

static void test_runtimes_run_in_parallel_and_change_threads(void** state)
{
  (void)state;
  Instance instances[INSTANCES];
  pthread_t threads[INSTANCES];
  for (int i = 0; i < INSTANCES; ++i) {
    open_runtime(&instances[i], runtime);
  }
  for (int round = 0; round < 6; ++round) {
    for (int i = 0; i < INSTANCES; ++i) {
      assert_false(pthread_create(&threads[i], NULL, run_blocks,
                                  &instances[(i + round) % INSTANCES]));
    }
    for (int i = 0; i < INSTANCES; ++i) {
      pthread_join(threads[i], NULL);
    }
  }
  for (int i = 0; i < INSTANCES; ++i) {
    assert_int_equal(instances[i].turns, 6 * 50 - 1);
    assert_true(tacet_stats(instances[i].heap)->collections > 5U);
    close_instance(&instances[i]);
  }
}

static void hungry_runtime(void* data)
{
  Instance* const instance = data;
  const Node* const list = make_list(100U);
  instance->turns =
      turn_heap_over() && is_intact(list, 100U) &&
      tacet_bdw_start(instance->bdw, runtime, data) == TACET_BAD_ARGUMENT &&
      !tacet_bdw_resume(instance->bdw) && turn_heap_over();
}

static void resume_holding_a_list(void* data)
{
  const Node* const list = make_list(100U);
  resume(data);
  assert_true(is_intact(list, 100U));
}

static void test_both_stacks_count_in_mid_block(void** state)
{
  (void)state;
  Instance instance;
  open_runtime(&instance, hungry_runtime);
  call(&instance, resume_holding_a_list);
  assert_true(instance.turns == 1U && !instance.yielded);
  call(&instance, resume);
  assert_false(instance.yielded);
  close_instance(&instance);
}

static void hoarding_runtime(void* data)
{
  Instance* const instance = data;
  const Node* const list = make_list(4500U);
  instance->turns += is_intact(list, 4500U);
  tacet_bdw_yield(instance->bdw);
  GC_reachable_here(list);
}

static void test_restarting_drops_the_old_stack(void** state)
{
  (void)state;
  Instance instance;
  open_runtime(&instance, hoarding_runtime);
  tacet_run(instance.heap, 0.001, resume, &instance);
  tacet_collect(instance.heap);
  const TacetSpaceStats* const space = tacet_stats(instance.heap)->spaces;
  assert_true(instance.turns == 1U && space->used >= 4500U * sizeof(Node));
  tacet_run(instance.heap, 0.001, start, &instance);
  tacet_collect(instance.heap);
  assert_true(space->used < 4500U * sizeof(Node));
  close_instance(&instance);
}

static void fill_static_data(void* data)
{
  (void)data;
  in_static_data = make_list(100U);
}

static void check_static_data(void* data)
{
  const Instance* const instance = data;
  assert_true(turn_heap_over() && is_intact(in_static_data, 100U));
  assert_null(make_list(100000U));
  assert_true(tacet_stats(instance->heap)->failed_allocations > 0U);
}

static void test_static_data_is_a_root(void** state)
{
  (void)state;
  Instance instance;
  open_instance(&instance);
  call(&instance, fill_static_data);
  tacet_collect(instance.heap);
  call(&instance, check_static_data);
  in_static_data = NULL;
  close_instance(&instance);
}

static void use_another_instance(void* data)
{
  (void)data;
  Node* const list = make_list(10U);
  Instance inner;
  open_instance(&inner);
  call(&inner, fill_static_data);
  assert_true(GC_is_heap_ptr(list) && !GC_is_heap_ptr(in_static_data));
  assert_true(GC_is_heap_ptr(GC_NEW(Node)));
  in_static_data = NULL;
  close_instance(&inner);
}

static void test_instances_nest(void** state)
{
  (void)state;
  Instance instance;
  open_instance(&instance);
  call(&instance, use_another_instance);
  close_instance(&instance);
}

static void count_call(void* object, void* data)
{
  (void)data;
  atomic_fetch_add(&finalized, is_intact(object, 10U));
}

static void make_finalizable(void* data)
{
  (void)data;
  Node* const list = make_list(10U);
  assert_non_null(list);
  GC_REGISTER_FINALIZER(list, count_call, NULL, NULL, NULL);
  GC_gcollect();
}

static void test_finalizers_run_once(void** state)
{
  (void)state;
  Instance instance;
  open_instance(&instance);
  for (int i = 0; i < 300; ++i) {
    call(&instance, make_finalizable);
  }
  for (int i = 0; i < 20000 && atomic_load(&finalized) < 250; ++i) {
    nanosleep(&(struct timespec){0, 1000000}, NULL);
  }
  assert_true(atomic_load(&finalized) >= 250);
  close_instance(&instance);
  assert_int_equal(atomic_load(&finalized), 300);
}

static void** links;

static void make_links(void* data)
{
  (void)data;
  links = GC_MALLOC_ATOMIC(100U * sizeof(void*));
  for (int i = 0; i < 100; ++i) {
    links[i] = make_list(10U);
    assert_int_equal(GC_general_register_disappearing_link(&links[i], links[i]),
                     GC_SUCCESS);
  }
}

static void read_links(void* data)
{
  Instance* const instance = data;
  make_list(100U);
  instance->turns = 0U;
  for (int i = 0; i < 100; ++i) {
    assert_true(!links[i] || is_intact(links[i], 10U));
    instance->turns += !!links[i];
  }
}

static void test_links_never_dangle(void** state)
{
  (void)state;
  Instance instance;
  open_instance(&instance);
  call(&instance, make_links);
  for (int i = 0; i < 200; ++i) {
    call(&instance, read_links);
    nanosleep(&(struct timespec){0, 500000}, NULL);
  }
  tacet_collect(instance.heap);
  call(&instance, read_links);
  assert_in_range(instance.turns, 0U, 5U);
  links = NULL;
  close_instance(&instance);
}

static void test_mistakes_are_refused(void** state)
{
  (void)state;
  const TacetHeapOptions options = {.struct_size = sizeof(options),
                                    .kind = TACET_REPLICATED_HEAP};
  TacetHeap* heap = NULL;
  TacetBdw* bdw = NULL;
  assert_int_equal(tacet_heap_new(&options, &heap), TACET_SUCCESS);
  assert_int_equal(tacet_bdw_new(heap, 0U, &bdw), TACET_BAD_ARGUMENT);
  tacet_heap_free(heap);

  assert_int_equal(tacet_heap_new(NULL, &heap), TACET_SUCCESS);
  assert_int_equal(tacet_bdw_new(heap, SIZE_MAX, &bdw), TACET_BAD_ARGUMENT);
  assert_null(bdw);
  assert_null(GC_MALLOC(1U)); // Outside a call.
  tacet_heap_free(heap);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_runtimes_run_in_parallel_and_change_threads),
      cmocka_unit_test(test_both_stacks_count_in_mid_block),
      cmocka_unit_test(test_restarting_drops_the_old_stack),
      cmocka_unit_test(test_static_data_is_a_root),
      cmocka_unit_test(test_instances_nest),
      cmocka_unit_test(test_finalizers_run_once),
      cmocka_unit_test(test_links_never_dangle),
      cmocka_unit_test(test_mistakes_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
