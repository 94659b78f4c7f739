// libgc's base classes and placements for `new`, on Tacet. They need C++11, and follow
// the rules of <gc.h>. Plain `new` of other classes is left alone.

#ifndef TACET_GC_GC_CPP_H
#define TACET_GC_GC_CPP_H

#include "gc_allocator.h"

#ifdef __cplusplus

#  ifdef GC_NAMESPACE
#    define GC_NS_QUALIFY(name) boehmgc::name
namespace boehmgc
{
#  else
#    define GC_NS_QUALIFY(name) name
#  endif

/// Its name keeps the symbols below from meeting those of libgc's headers.
inline namespace tacet_bdw_classes
{

enum GCPlacement {
  UseGC,
#  ifndef GC_NAME_CONFLICT
  GC = UseGC,
#  endif
  NoGC,            ///< A root until it is deleted.
  PointerFreeGC,   ///< Collected, and not scanned.
  PointerFreeNoGC, ///< Neither.
};

using GCCleanUpFunc = void (*)(void* object, void* data);

inline void* GC_new_placed(std::size_t size, GCPlacement placement)
{
  return GC_or_bad_alloc(placement == UseGC           ? GC_malloc(size)
                         : placement == PointerFreeGC ? GC_malloc_atomic(size)
                         : placement == NoGC          ? GC_malloc_uncollectable(size)
                                             : GC_malloc_atomic_uncollectable(size));
}

#  define TACET_GC_OPERATORS(new_kind, delete_kind)                                    \
    static void* operator new_kind(std::size_t size, GCPlacement placement)            \
    {                                                                                  \
      return GC_new_placed(size, placement);                                           \
    }                                                                                  \
    static void* operator new_kind(std::size_t size)                                   \
    {                                                                                  \
      return GC_new_placed(size, UseGC);                                               \
    }                                                                                  \
    static void* operator new_kind(std::size_t, void* place) noexcept                  \
    {                                                                                  \
      return place;                                                                    \
    }                                                                                  \
    static void operator delete_kind(void* object) noexcept                            \
    {                                                                                  \
      GC_free(object);                                                                 \
    }                                                                                  \
    static void operator delete_kind(void* object, GCPlacement) noexcept               \
    {                                                                                  \
      GC_free(object);                                                                 \
    }                                                                                  \
    static void operator delete_kind(void*, void*) noexcept                            \
    {                                                                                  \
    }

/// What derives from this is collected, without its destructor. `delete` is optional.
class gc
{
public:
  TACET_GC_OPERATORS(new, delete)
  TACET_GC_OPERATORS(new[], delete[])
};

#  undef TACET_GC_OPERATORS

/// What derives from this, or has it as a member, is destroyed when it is collected. It
/// is for ordinary programs: a destructor does what a plugin's finalizer must not.
class gc_cleanup : public virtual gc
{
public:
  gc_cleanup()
  {
    // Of several in one object, the first keeps the finalizer.
    GC_finalization_proc func = nullptr;
    void* data = nullptr;
    if (char* const start = static_cast<char*>(GC_base(this))) {
      void* const offset =
          reinterpret_cast<void*>(reinterpret_cast<char*>(this) - start);
      GC_register_finalizer_ignore_self(start, destroy, offset, &func, &data);
      if (func) {
        GC_register_finalizer_ignore_self(start, func, data, nullptr, nullptr);
      }
    }
  }

  gc_cleanup(const gc_cleanup&) : gc_cleanup()
  {
  }

  gc_cleanup& operator=(const gc_cleanup&)
  {
    return *this;
  }

  virtual ~gc_cleanup()
  {
    GC_register_finalizer_ignore_self(this, nullptr, nullptr, nullptr, nullptr);
  }

private:
  static void destroy(void* start, void* offset)
  {
    char* const self =
        static_cast<char*>(start) + reinterpret_cast<std::size_t>(offset);
    static_cast<gc_cleanup*>(static_cast<void*>(self))->~gc_cleanup();
  }
};

} // namespace tacet_bdw_classes

#  ifdef GC_NAMESPACE
} // namespace boehmgc
#  endif

/// Places any type, as in `new (UseGC) T`. `cleanup` is its finalizer.
inline void* operator new(std::size_t size, GC_NS_QUALIFY(GCPlacement) placement,
                          GC_NS_QUALIFY(GCCleanUpFunc) cleanup = nullptr,
                          void* data = nullptr)
{
  void* const object = GC_new_placed(size, placement);
  if (cleanup && placement == GC_NS_QUALIFY(UseGC)) {
    GC_register_finalizer_ignore_self(object, cleanup, data, nullptr, nullptr);
  }
  return object;
}

inline void* operator new[](std::size_t size, GC_NS_QUALIFY(GCPlacement) placement,
                            GC_NS_QUALIFY(GCCleanUpFunc) cleanup = nullptr,
                            void* data = nullptr)
{
  return operator new(size, placement, cleanup, data);
}

// For constructors that throw

inline void operator delete(void* object, GC_NS_QUALIFY(GCPlacement),
                            GC_NS_QUALIFY(GCCleanUpFunc), void*) noexcept
{
  GC_free(object);
}

inline void operator delete[](void* object, GC_NS_QUALIFY(GCPlacement),
                              GC_NS_QUALIFY(GCCleanUpFunc), void*) noexcept
{
  GC_free(object);
}

#endif
#endif
