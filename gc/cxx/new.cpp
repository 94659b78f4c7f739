// The binary's own operator new and operator delete.

#include "block.hpp"

#include <tacet/cxx.hpp>

#include <cstdlib>

using namespace tacet::internal;

namespace
{

constexpr std::size_t usual_alignment = __STDCPP_DEFAULT_NEW_ALIGNMENT__;
static_assert(usual_alignment <= TACET_GRANULE);

/// Leaves room for the spare byte and any alignment, and is refused by every heap.
constexpr std::size_t too_large = SIZE_MAX / 4;

/// An object gets a spare byte, since iterators may keep only a pointer to its end.
inline void* from_heap(TacetHeap* heap, TacetSpace space, std::size_t size,
                       std::size_t alignment) noexcept
{
  size = (size < too_large ? size : too_large) + 1;
  if (alignment <= TACET_GRANULE) {
    return tacet_alloc_in(heap, space, size);
  }
  if (alignment <= TACET_MAX_ALIGNMENT) {
    return tacet_alloc_aligned(heap, space, size, alignment);
  }
  char* const start = static_cast<char*>(tacet_alloc_in(heap, space, size + alignment));
  return start ? start + -reinterpret_cast<std::uintptr_t>(start) % alignment : nullptr;
}

/// A framework makes its buffers ahead, and the audio thread is the first to write to
/// them. One beyond this size may be meant to stay sparse.
constexpr std::size_t max_touched = 1U << 20U;
constexpr std::size_t least_page = 4096;

void touch_pages(void* object, std::size_t size) noexcept
{
  volatile char* const bytes = static_cast<char*>(object);
  for (std::size_t i = 0; i < size; i += least_page) {
    bytes[i] = 0;
  }
  bytes[size - 1] = 0;
}

/// As the standard library does it, so that the host's `delete` can free the result.
[[gnu::noinline]] void* from_system(std::size_t size, std::size_t alignment)
{
  size = size ? size : 1;
  for (;;) {
    void* object = nullptr;
    if (alignment <= usual_alignment ? (object = std::malloc(size)) != nullptr
                                     : !posix_memalign(&object, alignment, size)) {
      if (size <= max_touched) {
        touch_pages(object, size);
      }
      return object;
    }
    const std::new_handler handler = std::get_new_handler();
    if (!handler) {
      return nullptr;
    }
    handler();
  }
}

inline void* allocate(TacetSpace space, std::size_t size, std::size_t alignment)
{
  const Block* const block = current_block();
  return block && !block->outside ? from_heap(block->heap, space, size, alignment)
                                  : from_system(size, alignment);
}

void* try_to_allocate(std::size_t size, std::size_t alignment) noexcept
{
  try {
    return allocate(TACET_POINTER_SPACE, size, alignment);
  } catch (const std::bad_alloc&) { // From a new-handler, so never on a heap
    return nullptr;
  }
}

void free_if_foreign(void* /*token*/, void* object) noexcept
{
  if (!is_collected(object)) {
    std::free(object);
  }
}

/// Leaves the call of free() to the collector, unless the heap has no room for that.
bool free_later(const Block& block, void* object) noexcept
{
  if (block.outside || tacet_heap_kind(block.heap) == TACET_OFFLINE_HEAP) {
    return false;
  }
  void* const token = tacet_alloc_atomic(block.heap, 1);
  return token && tacet_finalizer_new(block.heap, token, free_if_foreign, object);
}

[[gnu::noinline]] void release_other(const Block* block, void* object) noexcept
{
  if (object && !(block && free_later(*block, object))) {
    free_if_foreign(nullptr, object);
  }
}

inline void release(void* object) noexcept
{
  const Block* const block = current_block();
  if (!block || !block->addresses.hold(object)) {
    release_other(block, object);
  }
}

} // namespace

void* tacet_cxx_allocate(TacetSpace space, std::size_t size, std::size_t alignment)
{
  return tacet::require(allocate(space, size, alignment));
}

// The standard library's other forms, such as those for arrays, call these.

void* operator new(std::size_t size)
{
  return tacet::require(allocate(TACET_POINTER_SPACE, size, usual_alignment));
}

void* operator new(std::size_t size, std::align_val_t alignment)
{
  return tacet_cxx_allocate(TACET_POINTER_SPACE, size, std::size_t(alignment));
}

void operator delete(void* object) noexcept
{
  release(object);
}

void operator delete(void* object, std::size_t /*size*/) noexcept
{
  release(object);
}

void operator delete(void* object, std::align_val_t /*alignment*/) noexcept
{
  release(object);
}

// Its nothrow forms would throw and catch, which is not realtime.

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept
{
  return try_to_allocate(size, usual_alignment);
}

void* operator new[](std::size_t size, const std::nothrow_t& /*tag*/) noexcept
{
  return try_to_allocate(size, usual_alignment);
}

void* operator new(std::size_t size, std::align_val_t alignment,
                   const std::nothrow_t& /*tag*/) noexcept
{
  return try_to_allocate(size, std::size_t(alignment));
}

void* operator new[](std::size_t size, std::align_val_t alignment,
                     const std::nothrow_t& /*tag*/) noexcept
{
  return try_to_allocate(size, std::size_t(alignment));
}
