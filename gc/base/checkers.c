#include "base/checkers.h"

#include "base/sanitizer.h"

#include <stdatomic.h>
#include <stdint.h>

/// The numbers of valgrind's client requests, which are part of its ABI. With these
/// here, the library need not have been built where valgrind was installed.
typedef enum {
  REQUEST_MALLOCLIKE_BLOCK = 0x1301,
  REQUEST_FREELIKE_BLOCK = 0x1302,
  REQUEST_CHANGE_ERR_DISABLEMENT = 0x1801,
  REQUEST_MAKE_MEM_NOACCESS = 0x4D430000,
  REQUEST_MAKE_MEM_DEFINED = 0x4D430002,
} Request;

/// Rotations that add up to nothing tell valgrind that a request follows. A processor
/// runs straight through them, and so does a tool that does not know the request: the
/// answer is then 0.
static uintptr_t ask_valgrind(Request request, uintptr_t first, uintptr_t second)
{
  const uintptr_t is_zeroed = 1U;
  const uintptr_t words[] = {request, first, second, 0U, is_zeroed, 0U};
#if defined(__x86_64__)
  uintptr_t answer = 0U;
  __asm__ volatile("rolq $3, %%rdi; rolq $13, %%rdi; rolq $61, %%rdi; rolq $51, %%rdi;"
                   "xchgq %%rbx, %%rbx"
                   : "+d"(answer)
                   : "a"(words)
                   : "cc", "memory");
  return answer;
#elif defined(__aarch64__)
  register uintptr_t answer __asm__("x3") = 0U;
  register const uintptr_t* arguments __asm__("x4") = words;
  __asm__ volatile("ror x12, x12, #3; ror x12, x12, #13; ror x12, x12, #51;"
                   "ror x12, x12, #61; orr x10, x10, x10"
                   : "+r"(answer)
                   : "r"(arguments)
                   : "cc", "memory");
  return answer;
#else
  (void)words;
  return 0U;
#endif
}

/// A collector that is itself built with the sanitizer reads whole slots under its
/// eyes.
static bool uses_asan(void)
{
  return !BUILT_WITH_ASAN && asan_is_loaded();
}

bool checkers_present(void)
{
  // A profiler such as callgrind does not answer this, and sees an ordinary heap.
  const char probe = 0;
  return uses_asan() || ask_valgrind(REQUEST_MAKE_MEM_DEFINED, (uintptr_t)&probe, 1U);
}

static void forbid(const void* start, size_t size)
{
  (void)ask_valgrind(REQUEST_MAKE_MEM_NOACCESS, (uintptr_t)start, size);
  if (uses_asan()) {
    __asan_poison_memory_region(start, size);
  }
}

void checkers_note_birth(const void* start, size_t size, size_t room)
{
  (void)ask_valgrind(REQUEST_MALLOCLIKE_BLOCK, (uintptr_t)start, size);
  forbid((const char*)start + size, room - size);
}

void checkers_note_death(const void* start, size_t room)
{
  (void)ask_valgrind(REQUEST_FREELIKE_BLOCK, (uintptr_t)start, 0U);
  forbid(start, room);
}

void checkers_allow(const void* start, size_t size)
{
  (void)ask_valgrind(REQUEST_MAKE_MEM_DEFINED, (uintptr_t)start, size);
  if (uses_asan()) {
    __asan_unpoison_memory_region(start, size);
  }
}

void checkers_look_away(bool away)
{
  (void)ask_valgrind(REQUEST_CHANGE_ERR_DISABLEMENT, away ? 1U : UINTPTR_MAX, 0U);
}

/// Relaxed: it points to code, and publishes no data.
static void (*_Atomic explainer)(const void* address);

static void after_report(const char* report)
{
  (void)report;
  void (*const explain)(const void*) =
      atomic_load_explicit(&explainer, memory_order_relaxed);
  if (explain) {
    explain(__asan_get_report_address());
  }
}

void checkers_on_report(void (*explain)(const void* address))
{
  if (uses_asan()) {
    atomic_store_explicit(&explainer, explain, memory_order_relaxed);
    __asan_set_error_report_callback(explain ? after_report : NULL);
  }
}
