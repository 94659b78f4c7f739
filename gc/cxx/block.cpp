// The linker sends every tacet_run() of the binary through here, the kit's included.

#include "block.hpp"

#include <tacet/cxx.hpp>

extern "C" decltype(tacet_run) __real_tacet_run, __wrap_tacet_run;

namespace tacet::internal
{

Seat seats[seat_count];

namespace
{

/// The threads that sit elsewhere than at home. Relaxed throughout: a thread needs to
/// see only its own part of the count.
std::atomic<unsigned> displaced;

/// Waits only while more threads than there are seats are in this binary's blocks.
Seat& sit_down(std::uintptr_t thread) noexcept
{
  const std::size_t home = home_of(thread);
  for (std::size_t i = home;; i = (i + 1) % seat_count) {
    // Acquire: the last occupant has finished with `block`.
    std::uintptr_t nobody = 0;
    if (seats[i].thread.compare_exchange_strong(
            nobody, thread, std::memory_order_acquire, std::memory_order_relaxed)) {
      if (i != home) {
        displaced.fetch_add(1, std::memory_order_relaxed);
      }
      seats[i].block = nullptr;
      return seats[i];
    }
  }
}

void stand_up(Seat& seat, std::uintptr_t thread) noexcept
{
  if (&seat != &seats[home_of(thread)]) {
    displaced.fetch_sub(1, std::memory_order_relaxed);
  }
  // Release: pairs with the next occupant's acquire.
  seat.thread.store(0, std::memory_order_release);
}

struct Call {
  Block block;
  TacetRunFunc func;
  void* data;
};

/// The collector's own code calls no `new`, but its callbacks may, such as a debug
/// heap's log. So the seat is held for no longer than the function runs.
void call_seated(void* data) noexcept
{
  Call& call = *static_cast<Call*>(data);
  Seat* const held = current_seat();
  Seat& seat = held ? *held : sit_down(this_thread());
  Block* const outer = std::exchange(seat.block, &call.block);

  call.func(call.data);

  if (call.block.paused) { // An exception_ptr has outlived the block
    tacet_pause_collection(call.block.heap, false);
  }
  seat.block = outer;
  if (!held) {
    stand_up(seat, this_thread());
  }
}

} // namespace

Seat* seat_away_from_home(std::uintptr_t thread) noexcept
{
  if (displaced.load(std::memory_order_relaxed)) {
    for (std::size_t n = 1; n < seat_count; ++n) {
      // Relaxed: only this thread can have written its own identity.
      Seat& seat = seats[(home_of(thread) + n) % seat_count];
      if (seat.thread.load(std::memory_order_relaxed) == thread) {
        return &seat;
      }
    }
  }
  return nullptr;
}

} // namespace tacet::internal

using namespace tacet::internal;

void __wrap_tacet_run(TacetHeap* heap, double seconds, TacetRunFunc func, void* data)
{
  Call call{{heap, Addresses(heap), 0, 0, false}, func, data};
  __real_tacet_run(heap, seconds, call_seated, &call);
}

TacetHeap* tacet::current_heap() noexcept
{
  const Block* const block = current_block();
  return block && !block->outside ? block->heap : nullptr;
}

tacet::Outside::Outside() noexcept
{
  step_outside();
}

tacet::Outside::~Outside()
{
  step_inside();
}
