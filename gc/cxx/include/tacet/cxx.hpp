// C++17 on a collected heap. Link with `pkg-config --libs tacet-cxx`.
//
// Within tacet_run(), `new` allocates on that heap, and so do the standard containers,
// strings and std::function. Anywhere else it calls malloc(). `delete` takes either
// kind on any thread, and is never needed for the first. A full heap throws
// std::bad_alloc, and throwing is not [realtime].
//
// Memory from malloc() keeps nothing alive. So whatever a block adds to must itself be
// on the heap or in a root.

#ifndef TACET_CXX_HPP
#define TACET_CXX_HPP

#include <tacet/tacet.h>

#include <cstddef>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

/// The parts of the templates below that are compiled already. Not for direct use.
extern "C" {
void* tacet_cxx_allocate(TacetSpace space, std::size_t size, std::size_t alignment);
TacetStatus tacet_cxx_heap_new(const TacetHeapOptions* options, const void* root,
                               TacetHeap** heap);
}

namespace tacet
{

/// Returns the heap on which `new` allocates, or null. [any] [realtime]
TacetHeap* current_heap() noexcept;

/// While one exists, `new` on its thread calls malloc(), as for something that a
/// library will keep. It must end in the call that made it. [any] [realtime]
class Outside
{
public:
  Outside() noexcept;
  ~Outside();
  Outside(const Outside&) = delete;
  Outside& operator=(const Outside&) = delete;
};

/// Returns `object`, or throws as `new` would if it is null, which is how the C
/// functions tell of a full heap. [any] [realtime]
template <class T>
T* require(T* object)
{
  return object ? object : throw std::bad_alloc();
}

/// Puts a container's elements in the atomic space, which is never copied or scanned,
/// so they must hold no pointers. The container's own nodes go where `new` puts them.
template <class T, class Element = T>
struct AtomicAllocator {
  static_assert(std::is_trivially_copyable_v<Element> && !std::is_pointer_v<Element>,
                "The atomic space keeps nothing alive: it is for numbers");

  using value_type = T;

  template <class Other>
  struct rebind {
    using other = AtomicAllocator<Other, Element>;
  };

  AtomicAllocator() = default;

  template <class Other>
  AtomicAllocator(const AtomicAllocator<Other, Element>& /*other*/) noexcept
  {
  }

  T* allocate(std::size_t count)
  {
    std::size_t size = 0;
    // NOLINTNEXTLINE(bugprone-sizeof-expression): a container may ask for pointers
    if (__builtin_mul_overflow(count, sizeof(T), &size)) {
      throw std::bad_array_new_length();
    }
    const TacetSpace space =
        std::is_same_v<T, Element> ? TACET_ATOMIC_SPACE : TACET_POINTER_SPACE;
    return static_cast<T*>(tacet_cxx_allocate(space, size, alignof(T)));
  }

  void deallocate(T* elements, std::size_t /*count*/) noexcept
  {
    ::operator delete(elements);
  }

  template <class Other>
  bool operator==(const AtomicAllocator<Other, Element>& /*other*/) const noexcept
  {
    return true;
  }

  template <class Other>
  bool operator!=(const AtomicAllocator<Other, Element>& /*other*/) const noexcept
  {
    return false;
  }
};

/// A vector for samples.
template <class T>
using AtomicVector = std::vector<T, AtomicAllocator<T>>;

/// Like `new T(args...)`, but the destructor runs once the object is garbage, or when
/// the heap is freed. Never delete the result. The destructor runs on the collector's
/// thread and may block, but must change nothing that is still in use, and must not
/// unlink a member that it goes on using, as reset() on a smart pointer does. Throws
/// std::bad_alloc where there is no current heap. [inside] [realtime]
template <class T, class... Args>
T* make_finalized(Args&&... args)
{
  TacetHeap* const heap = require(current_heap());
  T* const object = new T(std::forward<Args>(args)...);
  const auto destroy = [](void* dead, void* /*data*/) { static_cast<T*>(dead)->~T(); };
  if (!tacet_finalizer_new(heap, object, destroy, nullptr)) {
    delete object;
    throw std::bad_alloc();
  }
  return object;
}

/// Calls `func()` as a block of `seconds` on `heap`, like tacet_run(). Returns false if
/// it ended with an exception, which must never leave a block. [owner] [realtime]
template <class Func>
bool run(TacetHeap* heap, double seconds, Func&& func) noexcept
{
  struct Call {
    Func& func;
    bool finished;
  } call{func, false};

  const auto inside = [](void* data) {
    Call& self = *static_cast<Call*>(data);
    try {
      self.func();
      self.finished = true;
    } catch (...) {
      self.finished = false;
    }
  };
  tacet_run(heap, seconds, inside, &call);
  return call.finished;
}

/// A heap with one `State` in it, which keeps alive all that it reaches. It is how a
/// plugin of another framework gets a heap for its process callback.
template <class State>
class Collected
{
public:
  /// Makes the heap, and in it `State(args...)`. It does not throw: see operator bool.
  /// [any] [blocking]
  template <class... Args>
  explicit Collected(const TacetHeapOptions& options, Args&&... args) noexcept
  {
    if (tacet_cxx_heap_new(&options, &state_, &heap_) == TACET_SUCCESS) {
      // NOLINTNEXTLINE(bugprone-unhandled-exception-at-new): run() catches
      tacet::run(heap_, 0.0, [&] { state_ = new State(std::forward<Args>(args)...); });
      tacet_prepare(heap_);
    }
  }

  /// The same with the default options. `name` is for messages. [any] [blocking]
  template <class... Args>
  explicit Collected(const char* name, Args&&... args) noexcept
      : Collected(options_for(name), std::forward<Args>(args)...)
  {
  }

  /// Destroys the state, then the heap. [owner] [blocking]
  ~Collected()
  {
    run(0.0, [](State& state) { state.~State(); });
    tacet_heap_free(heap_);
  }

  Collected(const Collected&) = delete;
  Collected& operator=(const Collected&) = delete;

  /// False if the heap could not be made or the state's constructor threw. [any]
  /// [realtime]
  explicit operator bool() const noexcept
  {
    return state_ != nullptr;
  }

  /// Calls `func(state)` as a block that makes `seconds` of audio, or 0 for set-up
  /// work. Returns false if it threw or there is no state. [owner] [realtime]
  template <class Func>
  bool run(double seconds, Func&& func) noexcept
  {
    return state_ && tacet::run(heap_, seconds, [&] { func(*state_); });
  }

  /// Returns the heap, for the C functions, or null. [any] [realtime]
  TacetHeap* heap() const noexcept
  {
    return heap_;
  }

private:
  static TacetHeapOptions options_for(const char* name) noexcept
  {
    TacetHeapOptions options{};
    options.struct_size = sizeof(options);
    options.name = name;
    return options;
  }

  TacetHeap* heap_ = nullptr;
  State* state_ = nullptr; ///< The root.
};

} // namespace tacet

#endif
