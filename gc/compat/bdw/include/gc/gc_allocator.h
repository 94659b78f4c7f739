// libgc's allocators for the standard containers, on Tacet. They need C++11, and follow
// the rules of <gc.h>.

#ifndef TACET_GC_GC_ALLOCATOR_H
#define TACET_GC_GC_ALLOCATOR_H

#include "gc.h"

#ifdef __cplusplus

#  include <cstddef>
#  include <new>
#  include <type_traits>
#  include <utility>

/// Its name also keeps the symbols below from meeting those of libgc's headers.
inline namespace tacet_bdw
{

inline void* GC_or_bad_alloc(void* memory)
{
  if (!memory) {
#  if defined(__cpp_exceptions) && !defined(GC_NEW_ABORTS_ON_OOM)
    throw std::bad_alloc();
#  else
    GC_abort_on_oom();
#  endif
  }
  return memory;
}

template <class T>
struct GC_is_pointer_free : std::is_arithmetic<T> {
};

/// Lets arrays of `T`, which must hold no pointer into the heap, go unscanned.
#  define GC_DECLARE_PTRFREE(T)                                                        \
    template <>                                                                        \
    struct GC_is_pointer_free<T> : std::true_type {                                    \
    }

template <class T, bool collectable>
struct GC_basic_allocator {
  using value_type = T;
  using pointer = T*;
  using const_pointer = const T*;
  using reference = typename std::add_lvalue_reference<T>::type;
  using const_reference = typename std::add_lvalue_reference<const T>::type;
  using size_type = std::size_t;
  using difference_type = std::ptrdiff_t;

  template <class U>
  struct rebind {
    using other = GC_basic_allocator<U, collectable>;
  };

  GC_basic_allocator() = default;

  template <class U>
  GC_basic_allocator(const GC_basic_allocator<U, collectable>&) noexcept
  {
  }

  size_type max_size() const noexcept
  {
    return PTRDIFF_MAX / sizeof(T);
  }

  T* allocate(size_type count, const void* = nullptr)
  {
    // Any address within an object keeps it, and GC_free() takes any.
    const size_type slack = alignof(T) > TACET_GRANULE ? alignof(T) - 1U : 0U;
    const size_type size = count <= max_size() ? count * sizeof(T) + slack : SIZE_MAX;
    void* const memory =
        GC_is_pointer_free<T>::value
            ? (collectable ? GC_malloc_atomic(size)
                           : GC_malloc_atomic_uncollectable(size))
            : (collectable ? GC_malloc(size) : GC_malloc_uncollectable(size));
    const auto address = reinterpret_cast<uintptr_t>(GC_or_bad_alloc(memory));
    return static_cast<T*>(
        static_cast<void*>(static_cast<char*>(memory) + (-address & slack)));
  }

  void deallocate(T* objects, size_type) noexcept
  {
    GC_free(objects);
  }

  template <class U, class... Arguments>
  void construct(U* place, Arguments&&... arguments)
  {
    ::new (const_cast<void*>(static_cast<const void*>(place)))
        U(std::forward<Arguments>(arguments)...);
  }

  template <class U>
  void destroy(U* object)
  {
    object->~U();
  }

  template <class U>
  bool operator==(const GC_basic_allocator<U, collectable>&) const noexcept
  {
    return true;
  }

  template <class U>
  bool operator!=(const GC_basic_allocator<U, collectable>&) const noexcept
  {
    return false;
  }
};

/// Its memory is collected, so the container must itself lie where the collector looks.
template <class T>
using gc_allocator = GC_basic_allocator<T, true>;

template <class T>
using gc_allocator_ignore_off_page = gc_allocator<T>;

/// Its memory is a root until the container frees it.
template <class T>
using traceable_allocator = GC_basic_allocator<T, false>;

} // namespace tacet_bdw

#endif
#endif
