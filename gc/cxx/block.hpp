// The block in which the calling thread is, if any.
//
// A plugin cannot keep that in thread-local storage: the dynamic kind calls malloc() on
// a thread's first use, and the static kind is a small reserve of the host's. So for
// the length of a block a thread takes a seat in a table. gc/model/ has its model.

#ifndef TACET_CXX_BLOCK_HPP
#define TACET_CXX_BLOCK_HPP

#include "heaps.hpp"

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace tacet::internal
{

/// A call of tacet_run(), on its thread's stack.
struct Block {
  TacetHeap* heap;
  Addresses addresses;
  unsigned outside;    ///< How many reasons there are for `new` to call malloc().
  unsigned exceptions; ///< How many were thrown in this block and still exist.
  bool paused;         ///< Whether they hold up collection.
};

struct alignas(64) Seat {
  std::atomic<std::uintptr_t> thread; ///< 0 while it is free.
  Block* block;                       ///< The innermost, for that thread alone.
};

inline constexpr unsigned seat_bits = 8;
inline constexpr std::size_t seat_count = std::size_t{1} << seat_bits;

extern Seat seats[seat_count];

inline std::uintptr_t this_thread() noexcept
{
  return reinterpret_cast<std::uintptr_t>(__builtin_thread_pointer());
}

inline std::size_t home_of(std::uintptr_t thread) noexcept
{
  return (std::uint64_t{thread} * 0x9E3779B97F4A7C15U) >> (64U - seat_bits);
}

/// Returns the seat of a thread that found its home taken, or null.
Seat* seat_away_from_home(std::uintptr_t thread) noexcept;

inline Seat* current_seat() noexcept
{
  // Relaxed: only this thread can have written its own identity.
  const std::uintptr_t thread = this_thread();
  Seat& home = seats[home_of(thread)];
  return __builtin_expect(home.thread.load(std::memory_order_relaxed) == thread, 1)
             ? &home
             : seat_away_from_home(thread);
}

inline Block* current_block() noexcept
{
  const Seat* const seat = current_seat();
  return seat ? seat->block : nullptr;
}

/// Makes `new` call malloc() until the matching step_inside().
inline void step_outside() noexcept
{
  if (Block* const block = current_block()) {
    ++block->outside;
  }
}

inline void step_inside() noexcept
{
  if (Block* const block = current_block()) {
    --block->outside;
  }
}

} // namespace tacet::internal

#endif
