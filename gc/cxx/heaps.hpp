// Tells a collected object from memory that malloc() gave, by its address.

#ifndef TACET_CXX_HEAPS_HPP
#define TACET_CXX_HEAPS_HPP

#include <tacet/embed.h>

#include <cstdint>

namespace tacet::internal
{

/// Where the objects of one heap lie.
class Addresses
{
public:
  explicit Addresses(const TacetHeap* heap) noexcept
      : pointer_(tacet_space_range(heap, TACET_POINTER_SPACE)),
        atomic_(tacet_space_range(heap, TACET_ATOMIC_SPACE))
  {
  }

  bool hold(const void* object) const noexcept
  {
    return within(pointer_, object) || within(atomic_, object);
  }

private:
  static bool within(TacetRange range, const void* object) noexcept
  {
    return reinterpret_cast<std::uintptr_t>(object) -
               reinterpret_cast<std::uintptr_t>(range.start) <
           range.size;
  }

  TacetRange pointer_;
  TacetRange atomic_;
};

/// Returns whether `object` lies in any heap that this binary made. [any] [blocking]
bool is_collected(const void* object) noexcept;

} // namespace tacet::internal

#endif
