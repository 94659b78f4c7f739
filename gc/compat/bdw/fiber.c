#include "fiber.h"

#include "switch/switch.h"

#include <tacet/embed.h>

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

/// Below the limit: for a collection, a signal handler and the C library.
#define RESERVE_BYTES ((size_t)64U * 1024U)
#define GUARD_BYTES ((size_t)64U * 1024U)
#define MOST_STACK_BYTES ((size_t)1U << 30U)

// The sanitizers must be told of a switch. These are null unless one is linked.
#define WEAK __attribute__((weak, visibility("default")))
WEAK void __sanitizer_start_switch_fiber(void** fake, const void* bottom, size_t size);
WEAK void __sanitizer_finish_switch_fiber(void* fake, const void** bottom,
                                          size_t* size);
WEAK void __asan_unpoison_memory_region(const volatile void* start, size_t size);
WEAK void* __tsan_get_current_fiber(void);
WEAK void* __tsan_create_fiber(unsigned flags);
WEAK void __tsan_destroy_fiber(void* fiber);
WEAK void __tsan_switch_to_fiber(void* fiber, unsigned flags);

/// One of the two stacks.
typedef struct {
  void* pointer;   ///< While it is suspended.
  const char* top; ///< Null if the collector is not to scan it.
  struct {
    const void* bottom;
    size_t size;
    void* fake_stack;
    void* fiber;
  } sanitizer;
} Side;

typedef enum {
  ENDED,
  SUSPENDED,
  RUNNING
} State;

struct Fiber {
  TacetHeap* heap;
  char* mapping; ///< The guard, the reserve and the stack proper, from low to high.
  size_t mapped;
  const void* root;
  Side own;
  Side caller;
  State state;
  TacetRunFunc func;
  void* data;
};

static TacetStatus map_stack(Fiber* fiber, size_t stack_bytes)
{
  const size_t size = RESERVE_BYTES + stack_bytes + -stack_bytes % GUARD_BYTES;
  fiber->mapped = GUARD_BYTES + size;
  fiber->mapping = mmap(NULL, fiber->mapped, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
  if (fiber->mapping == MAP_FAILED) {
    return TACET_NO_MEMORY;
  }
  char* const bottom = fiber->mapping + GUARD_BYTES;
  madvise(fiber->mapping, GUARD_BYTES, MADV_DONTNEED);
  mprotect(fiber->mapping, GUARD_BYTES, PROT_NONE);
  mlock(bottom, size); // Where the limit allows; the heap warns if it does not.

  fiber->own =
      (Side){.top = bottom + size, .sanitizer = {.bottom = bottom, .size = size}};
  return TACET_SUCCESS;
}

/// Drops what the sanitizers know of the frames that were on the stack.
static void forget_frames(Fiber* fiber)
{
  if (__asan_unpoison_memory_region) {
    __asan_unpoison_memory_region(fiber->own.sanitizer.bottom,
                                  fiber->own.sanitizer.size);
  }
  if (fiber->own.sanitizer.fiber) {
    __tsan_destroy_fiber(fiber->own.sanitizer.fiber);
  }
}

TacetStatus tacet_fiber_new(TacetHeap* heap, size_t stack_bytes, Fiber** fiber)
{
  if (stack_bytes > MOST_STACK_BYTES) {
    return TACET_BAD_ARGUMENT;
  }
  Fiber* const made = malloc(sizeof(Fiber));
  if (!made) {
    return TACET_NO_MEMORY;
  }
  *made = (Fiber){.heap = heap, .root = made};
  TacetStatus status = map_stack(made, stack_bytes);
  if (status) {
    free(made);
    return status;
  }
  status = tacet_add_root(heap, made->root, 0U);
  if (status) {
    tacet_fiber_free(made);
    return status;
  }
  *fiber = made;
  return TACET_SUCCESS;
}

void tacet_fiber_free(Fiber* fiber)
{
  if (fiber) {
    tacet_remove_root(fiber->heap, fiber->root);
    forget_frames(fiber);
    munmap(fiber->mapping, fiber->mapped);
    free(fiber);
  }
}

/// Makes the live part of `side` the root, or nothing if `side` is null.
static void hold(Fiber* fiber, const Side* side)
{
  const bool live = side && side->top;
  const void* const start = live ? side->pointer : fiber;
  tacet_move_root(fiber->heap, fiber->root, start,
                  live ? (uintptr_t)side->top - (uintptr_t)start : 0U);
  fiber->root = start;
}

static void arrive(Fiber* fiber, const Side* here, Side* left)
{
  if (__sanitizer_finish_switch_fiber) {
    __sanitizer_finish_switch_fiber(here->sanitizer.fake_stack, &left->sanitizer.bottom,
                                    &left->sanitizer.size);
  }
  hold(fiber, fiber->state == ENDED ? NULL : left);
}

static void jump(Fiber* fiber, Side* from, Side* to)
{
  if (__sanitizer_start_switch_fiber) {
    __sanitizer_start_switch_fiber(&from->sanitizer.fake_stack, to->sanitizer.bottom,
                                   to->sanitizer.size);
  }
  if (__tsan_switch_to_fiber) {
    from->sanitizer.fiber = __tsan_get_current_fiber();
    __tsan_switch_to_fiber(to->sanitizer.fiber, 0U);
  }
  tacet_bdw_switch(&from->pointer, to->pointer);
  arrive(fiber, from, to);
}

static void run(void* data)
{
  Fiber* const fiber = data;
  arrive(fiber, &fiber->own, &fiber->caller);
  fiber->func(fiber->data);
  fiber->state = ENDED;
  jump(fiber, &fiber->own, &fiber->caller);
}

bool tacet_fiber_start(Fiber* fiber, TacetRunFunc func, void* data)
{
  if (fiber->state == RUNNING) {
    return false;
  }
  forget_frames(fiber);
  fiber->own.sanitizer.fiber = __tsan_create_fiber ? __tsan_create_fiber(0U) : NULL;

  // A word above the frame holds `data`, which may be an object, for the whole run.
  void** const top = (void**)(void*)(fiber->mapping + fiber->mapped) - 2;
  top[0] = data;
  fiber->own.pointer = tacet_bdw_new_frame(top, run, fiber);
  fiber->func = func;
  fiber->data = data;
  fiber->state = SUSPENDED;
  hold(fiber, &fiber->own);
  return true;
}

bool tacet_fiber_resume(Fiber* fiber)
{
  if (fiber->state != SUSPENDED) {
    return false;
  }
  fiber->caller.top = tacet_swap_stack(fiber->heap, fiber->own.top);
  if (!fiber->caller.top) {
    tacet_swap_stack(fiber->heap, NULL); // The caller's locals cannot be found.
  }
  fiber->state = RUNNING;
  jump(fiber, &fiber->caller, &fiber->own);
  tacet_swap_stack(fiber->heap, fiber->caller.top);
  return fiber->state == SUSPENDED;
}

bool tacet_fiber_yield(Fiber* fiber)
{
  if (fiber->state != RUNNING) {
    return false;
  }
  fiber->state = SUSPENDED;
  jump(fiber, &fiber->own, &fiber->caller);
  return true;
}

const void* tacet_fiber_limit(const Fiber* fiber)
{
  return fiber->mapping + GUARD_BYTES + RESERVE_BYTES;
}
