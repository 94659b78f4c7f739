#include "base/unchecked.h"

#include <string.h>

#ifndef __has_feature
#  define __has_feature(feature) 0 // NOLINT(*-reserved-identifier,cert-dcl*)
#endif

#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#  define WITH_ASAN 1
#  include <sanitizer/asan_interface.h>
#endif

#if defined(WITH_ASAN) || defined(__SANITIZE_THREAD__) ||                              \
    __has_feature(thread_sanitizer)

// The sanitizers intercept memcpy(), and volatile keeps the loop from becoming one.
__attribute__((no_sanitize("address", "thread"))) void
unchecked_copy(void* to, const void* from, size_t size)
{
  for (size_t i = 0U; i < size / sizeof(Word); ++i) {
    ((Word*)to)[i] = ((const volatile Word*)from)[i];
  }
}

__attribute__((no_sanitize("address", "thread"))) bool
unchecked_differ(const void* a, const void* b, size_t size)
{
  Word difference = 0U;
  for (size_t i = 0U; i < size / sizeof(Word); ++i) {
    difference |= ((const volatile Word*)a)[i] ^ ((const volatile Word*)b)[i];
  }
  return difference;
}

#else

void unchecked_copy(void* to, const void* from, size_t size)
{
  memcpy(to, from, size);
}

bool unchecked_differ(const void* a, const void* b, size_t size)
{
  return memcmp(a, b, size) != 0;
}

#endif

#ifdef WITH_ASAN

bool unchecked_has_side_frames(void)
{
  return __asan_get_current_fake_stack();
}

Words unchecked_side_frame(const Word* word)
{
  void* address = NULL;
  void* start = NULL;
  void* end = NULL;
  unchecked_copy(&address, word, sizeof(address));
  return __asan_addr_is_in_fake_stack(__asan_get_current_fake_stack(), address, &start,
                                      &end)
             ? words_in(start, (size_t)((char*)end - (char*)start))
             : (Words){NULL, 0U};
}

#else

bool unchecked_has_side_frames(void)
{
  return false;
}

Words unchecked_side_frame(const Word* word)
{
  (void)word;
  return (Words){NULL, 0U};
}

#endif
