// Where the standard library keeps pointers that the collector cannot see.

#include "block.hpp"

#include <cxxabi.h>
#include <new>

using namespace tacet::internal;

extern "C" {
decltype(abi::__cxa_guard_acquire) __real___cxa_guard_acquire,
    __wrap___cxa_guard_acquire;
decltype(abi::__cxa_guard_release) __real___cxa_guard_release,
    __wrap___cxa_guard_release;
decltype(abi::__cxa_guard_abort) __real___cxa_guard_abort, __wrap___cxa_guard_abort;
decltype(abi::__cxa_allocate_exception) __real___cxa_allocate_exception,
    __wrap___cxa_allocate_exception;
decltype(abi::__cxa_free_exception) __real___cxa_free_exception,
    __wrap___cxa_free_exception;
}

// A function's static variable outlives the heap in whose block it is first reached, so
// its constructor allocates outside.

int __wrap___cxa_guard_acquire(abi::__guard* guard)
{
  const int must_construct = __real___cxa_guard_acquire(guard);
  if (must_construct) {
    step_outside();
  }
  return must_construct;
}

void __wrap___cxa_guard_release(abi::__guard* guard) noexcept
{
  step_inside();
  __real___cxa_guard_release(guard);
}

void __wrap___cxa_guard_abort(abi::__guard* guard) noexcept
{
  step_inside();
  __real___cxa_guard_abort(guard);
}

// An exception comes from malloc() but its message from the heap, so nothing is
// collected while one exists. std::bad_alloc is too small to hold a message, which
// lets its handler drop something and try again.

void* __wrap___cxa_allocate_exception(std::size_t size) noexcept
{
  if (Block* const block = current_block()) {
    ++block->exceptions;
    if (size > sizeof(std::bad_alloc)) {
      block->paused = true;
      tacet_pause_collection(block->heap, true);
    }
  }
  return __real___cxa_allocate_exception(size);
}

void __wrap___cxa_free_exception(void* exception) noexcept
{
  __real___cxa_free_exception(exception);
  Block* const block = current_block();
  if (block && block->exceptions && !--block->exceptions && block->paused) {
    block->paused = false;
    tacet_pause_collection(block->heap, false);
  }
}

/// Being hidden, it links only with a private libstdc++. A shared one would hand this
/// binary's objects to the host's `delete`.
[[gnu::visibility("hidden")]] void
free_emergency_pool() __asm__("_ZN9__gnu_cxx9__freeresEv");

/// libstdc++ sets 72 kB aside for exceptions, and would leak it on each unloading.
[[gnu::destructor(101)]] static void on_unload()
{
  free_emergency_pool();
}
