// How <gc.h> finds the calling thread's heap. Not for direct use.
//
// Thread-local storage will not do in a plugin: the dynamic kind is allocated with
// malloc() on a thread's first use, and the static kind is a small reserve of the host
// that unloading does not always give back. So threads take a seat in a table, by the
// hash of their thread pointer.

#ifndef TACET_BDW_THREAD_H
#define TACET_BDW_THREAD_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stddef.h>
#include <stdint.h>

TACET_BEGIN_DECLS

#define TACET_BDW_HIDDEN __attribute__((visibility("hidden")))
#define TACET_BDW_SEAT_BITS 8U

#if defined(__x86_64__)
#  define TACET_BDW_READ_THREAD "mov %%fs:0, %0"
#elif defined(__aarch64__)
#  define TACET_BDW_READ_THREAD "mrs %0, tpidr_el0"
#else
#  error "tacet-bdw supports x86-64 and AArch64"
#endif

typedef struct __attribute__((aligned(32))) {
  uintptr_t thread;     ///< Atomic; 0 while the seat is free.
  TacetHeap* heap;      ///< Null while allocation must go out of line.
  struct TacetBdw* bdw; ///< Like `heap`, read by the seated thread alone.
} TacetBdwSeat;

extern TACET_BDW_HIDDEN TacetBdwSeat tacet_bdw_seats[1U << TACET_BDW_SEAT_BITS];

/// Volatile, since a function that yields may go on in another thread.
static inline uintptr_t tacet_bdw_thread(void)
{
  uintptr_t thread = 0U;
  __asm__ __volatile__(TACET_BDW_READ_THREAD : "=r"(thread));
  return thread;
}

/// Mixes an address into the high bits, one to one.
static inline uint64_t tacet_bdw_hash(uintptr_t address)
{
  return address * UINT64_C(0x9E3779B97F4A7C15);
}

static inline size_t tacet_bdw_first_seat(uintptr_t thread)
{
  return tacet_bdw_hash(thread) >> (64U - TACET_BDW_SEAT_BITS);
}

/// Returns the heap for inline allocation, or null.
static inline TacetHeap* tacet_bdw_inline_heap(void)
{
  const uintptr_t thread = tacet_bdw_thread();
  const TacetBdwSeat* const seat = &tacet_bdw_seats[tacet_bdw_first_seat(thread)];

  // Relaxed: only this thread can have written its own identity.
  return __atomic_load_n(&seat->thread, __ATOMIC_RELAXED) == thread ? seat->heap : NULL;
}

TACET_END_DECLS

#endif
