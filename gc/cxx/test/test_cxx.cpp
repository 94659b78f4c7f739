#include "../block.hpp"

#include <tacet/cxx.hpp>
#include <tacet/embed.h>

#include <atomic>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <sys/mman.h>
#include <thread>
#include <unistd.h>
#include <vector>

#include <csetjmp>
#include <cstdarg>
extern "C" {
#include <cmocka.h>

decltype(malloc) __real_malloc, __wrap_malloc;
decltype(free) __real_free, __wrap_free;
}

namespace
{

thread_local unsigned system_calls; ///< Of malloc() and free(), on this thread.
std::atomic<void*> watched;         ///< Cleared when it is freed.

constexpr double block = 64 / 48000.0;
constexpr char long_text[] = "a text that is too long to lie within a std::string";

struct Nothing {
};

TacetHeapOptions small_heap(uint32_t flags = 0)
{
  TacetHeapOptions options{};
  options.struct_size = sizeof(options);
  options.pointer_bytes = options.atomic_bytes = 1U << 20U;
  options.flags = flags;
  options.log = [](void*, const char*) {};
  return options;
}

bool is_in(TacetSpace space, const void* address)
{
  const TacetObject object = tacet_find_object(tacet::current_heap(), address);
  return object.start && object.space == space;
}

/// Runs `func` in a block of a debug heap, which poisons what it frees.
template <class Func>
void inside(Func func)
{
  tacet::Collected<Nothing> heap(small_heap(TACET_HEAP_DEBUG));
  assert_true(heap.run(block, [&](Nothing&) { func(); }));
}

/// Collects, once what earlier calls left on the stack is gone.
[[gnu::noinline]] void collect()
{
  char stack[16384];
  explicit_bzero(stack, sizeof(stack));
  tacet_collect(tacet::current_heap());
}

template <class State, class Done>
bool run_until(tacet::Collected<State>& heap, Done done)
{
  for (int i = 0; i < 30000 && !done(); ++i) {
    heap.run(block, [](State&) { (void)tacet_alloc(tacet::current_heap(), 4096); });
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return done();
}

struct Library {
  std::map<int, std::string> names;
  std::deque<std::function<std::size_t()>> calls;
  std::vector<std::shared_ptr<int>> numbers;
};

void containers_need_no_malloc(void**)
{
  tacet::Collected<Library> library(small_heap());
  const unsigned before = system_calls;
  for (int i = 0; i < 20000; ++i) {
    assert_true(library.run(block, [i](Library& self) {
      const std::string name = long_text + std::to_string(i);
      self.names[i % 50] = name;
      self.calls.emplace_back([name] { return name.size(); });
      self.numbers.push_back(std::make_shared<int>(i));
      if (i >= 50) {
        self.calls.pop_front();
        self.numbers.erase(self.numbers.begin());
      }
      (void)new std::vector<int>(100);
    }));
  }
  assert_int_equal(system_calls, before);
  assert_true(tacet_stats(library.heap())->collections > 5);
  library.run(0, [](Library& self) {
    for (int i = 0; i < 50; ++i) {
      assert_true(self.names[i] == long_text + std::to_string(19950 + i));
      assert_int_equal(self.calls[i](), self.names[i].size());
      assert_int_equal(*self.numbers[i], 19950 + i);
    }
  });
}

void a_pointer_to_the_end_keeps_an_object(void**)
{
  tacet::Collected<char*> end(small_heap(TACET_HEAP_DEBUG));
  for (const std::size_t size : {16U, 128U, 4096U, 65536U}) {
    end.run(block, [=](char*& self) {
      self = new char[size]{'x'};
      self += size;
    });
    end.run(block, [=](char*& self) { assert_int_equal(*(self - size), 'x'); });
  }
}

void every_alignment_is_kept(void**)
{
  const auto check = [] {
    for (std::size_t alignment = 1; alignment <= 8192; alignment *= 2) {
      void* const object = operator new(40, std::align_val_t(alignment));
      assert_int_equal(reinterpret_cast<uintptr_t>(object) % alignment, 0);
      std::memset(object, 1, 40);
      operator delete(object, std::align_val_t(alignment));
    }
  };
  inside(check);
  check();
}

void other_allocations_come_from_malloc(void**)
{
  const auto make_static = []() -> const std::string& {
    static const std::string text = long_text;
    return text;
  };
  std::string from_thread;
  std::string from_outside;
  inside([&] {
    assert_false(is_in(TACET_POINTER_SPACE, make_static().data()));
    assert_true(is_in(TACET_POINTER_SPACE, std::string(long_text).data()));
    const tacet::Outside outside;
    from_outside = long_text;
    std::thread([&] { from_thread = long_text; }).join();
  });
  assert_true(make_static() == long_text);
  assert_true(from_thread == long_text);
  assert_true(from_outside == long_text);
}

void a_static_that_throws_leaves_the_heap_current(void**)
{
  inside([] {
    try {
      static const int never = []() -> int { throw 1; }();
      (void)never;
    } catch (int) {
      assert_non_null(tacet::current_heap());
    }
  });
}

void a_collected_object_is_deleted_anywhere(void**)
{
  tacet::Collected<void*> first(small_heap());
  tacet::Collected<Nothing> second(small_heap());
  void* object = nullptr;
  first.run(block, [&](void*& root) { object = root = operator new(8); });
  watched = object;
  second.run(block, [=](Nothing&) { operator delete(object); });
  std::thread([=] { operator delete(object); }).join();
  operator delete(object);
  assert_non_null(watched.load());
}

void foreign_memory_is_freed_off_the_audio_thread(void**)
{
  tacet::Collected<Nothing> heap(small_heap());
  for (void* const object : {operator new(100), std::malloc(1U << 20U)}) {
    watched = object;
    const unsigned before = system_calls;
    heap.run(block, [=](Nothing&) { operator delete(object); });
    assert_true(run_until(heap, [] { return !watched; }));
    assert_int_equal(system_calls, before);
  }
}

void samples_lie_in_the_atomic_space(void**)
{
  inside([] {
    const tacet::AtomicVector<float> vector(1000, 0.5F);
    const std::deque<float, tacet::AtomicAllocator<float>> deque(5000, 0.25F);
    collect();
    assert_true(is_in(TACET_ATOMIC_SPACE, vector.data()));
    for (const float& sample : deque) {
      assert_true(is_in(TACET_ATOMIC_SPACE, &sample) && sample == 0.25F);
    }
  });
  assert_true(tacet::AtomicVector<float>(10, 1.0F).back() == 1.0F);
}

struct Resource {
  std::string name = long_text;
  std::atomic<int>* closed = nullptr;

  ~Resource()
  {
    *closed += name == long_text ? 1 : 100;
  }
};

void destructors_run_once_for_those_who_ask(void**)
{
  std::atomic<int> closed = 0;
  {
    tacet::Collected<Resource*> heap(small_heap());
    heap.run(block, [&](Resource*& kept) {
      (new Resource)->closed = &closed;
      tacet::make_finalized<Resource>()->closed = &closed;
      kept = tacet::make_finalized<Resource>();
      kept->closed = &closed;
    });
    assert_true(run_until(heap, [&] { return closed > 0; }));
    assert_int_equal(closed, 1);
  }
  assert_int_equal(closed, 2);
}

void a_full_heap_throws_and_recovers(void**)
{
  using Hoard = std::vector<std::vector<char>>;
  tacet::Collected<Hoard> hoard(small_heap());
  assert_false(hoard.run(block, [](Hoard& self) {
    for (;;) {
      self.emplace_back(10000);
    }
  }));
  assert_true(hoard.run(block, [](Hoard& self) {
    const unsigned before = system_calls;
    assert_null(operator new(2U << 20U, std::nothrow));
    assert_null(operator new[](SIZE_MAX / 2, std::nothrow));
    assert_int_equal(system_calls, before);
    assert_true(self.size() > 50);
    self = Hoard();
  }));
  assert_true(hoard.run(block, [](Hoard& self) { self.emplace_back(10000); }));
}

[[gnu::noinline]] void throw_text()
{
  throw std::runtime_error(long_text);
}

void an_exception_keeps_its_message(void**)
{
  tacet::Collected<Nothing> heap(small_heap());
  const auto make_garbage = [] {
    for (int i = 0; i < 100000; ++i) {
      if (void* const object = operator new(80, std::nothrow)) {
        std::memset(object, 1, 80);
      }
    }
  };
  heap.run(block, [&](Nothing&) {
    try {
      throw_text();
    } catch (const std::exception& error) {
      collect();
      make_garbage();
      assert_string_equal(error.what(), long_text);
    }
    collect();
    const uint64_t failures = tacet_stats(heap.heap())->failed_allocations;
    make_garbage();
    assert_int_equal(tacet_stats(heap.heap())->failed_allocations, failures);
  });
}

void a_heap_that_cannot_be_used_says_so(void**)
{
  std::string said;
  TacetHeapOptions options = small_heap();
  options.kind = TACET_REPLICATED_HEAP;
  options.log_data = &said;
  options.log = [](void* to, const char* line) {
    *static_cast<std::string*>(to) = line;
  };
  tacet::Collected<Nothing> heap(options);
  assert_false(bool(heap));
  assert_false(heap.run(block, [](Nothing&) { fail(); }));
  assert_non_null(std::strstr(said.c_str(), "write barrier"));
  assert_false(bool(tacet::Collected<std::vector<char>>(small_heap(), 2U << 20U)));
}

void blocks_nest_even_when_another_thread_has_the_seat(void**)
{
  using namespace tacet::internal;
  Seat& home = seats[home_of(this_thread())];
  for (const uintptr_t other : {1U, 0U}) {
    home.thread = other;
    inside([] {
      TacetHeap* const outer = tacet::current_heap();
      inside([=] {
        assert_true(tacet::current_heap() && tacet::current_heap() != outer);
      });
      assert_true(outer && tacet::current_heap() == outer);
    });
    assert_null(tacet::current_heap());
    assert_int_equal(home.thread, other);
  }
}

void what_a_framework_made_ahead_is_resident(void** /*state*/)
{
  constexpr std::size_t size = 1U << 20U; // So large that malloc() maps fresh pages
  const std::unique_ptr<char[]> events(new char[size]);
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t offset = reinterpret_cast<uintptr_t>(events.get()) % page;
  std::vector<unsigned char> pages((offset + size + page - 1) / page);
  assert_int_equal(mincore(events.get() - offset, offset + size, pages.data()), 0);
  for (const unsigned char flags : pages) {
    assert_true(flags & 1U);
  }
}

} // namespace

void* __wrap_malloc(std::size_t size) noexcept
{
  ++system_calls;
  return __real_malloc(size);
}

void __wrap_free(void* object) noexcept
{
  ++system_calls;
  void* expected = object;
  watched.compare_exchange_strong(expected, nullptr);
  __real_free(object);
}

int main()
{
  const CMUnitTest tests[] = {
      cmocka_unit_test(what_a_framework_made_ahead_is_resident),
      cmocka_unit_test(containers_need_no_malloc),
      cmocka_unit_test(a_pointer_to_the_end_keeps_an_object),
      cmocka_unit_test(every_alignment_is_kept),
      cmocka_unit_test(other_allocations_come_from_malloc),
      cmocka_unit_test(a_static_that_throws_leaves_the_heap_current),
      cmocka_unit_test(a_collected_object_is_deleted_anywhere),
      cmocka_unit_test(foreign_memory_is_freed_off_the_audio_thread),
      cmocka_unit_test(samples_lie_in_the_atomic_space),
      cmocka_unit_test(destructors_run_once_for_those_who_ask),
      cmocka_unit_test(a_full_heap_throws_and_recovers),
      cmocka_unit_test(an_exception_keeps_its_message),
      cmocka_unit_test(a_heap_that_cannot_be_used_says_so),
      cmocka_unit_test(blocks_nest_even_when_another_thread_has_the_seat),
  };
  return cmocka_run_group_tests(tests, nullptr, nullptr);
}
