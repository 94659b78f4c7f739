#include "base/unchecked.h"

#include "base/sanitizer.h"

#include <string.h>

#define UNWATCHED __attribute__((no_sanitize("address", "thread")))

/// The sanitizers intercept memcpy() and memcmp(), also for code built without them.
/// Volatile keeps the loops below from becoming those.
static bool is_watched(void)
{
  return BUILT_WITH_TSAN || asan_is_loaded();
}

UNWATCHED void unchecked_copy(void* to, const void* from, size_t size)
{
  if (!is_watched()) {
    memcpy(to, from, size);
    return;
  }
  for (size_t i = 0U; i < size / sizeof(Word); ++i) {
    ((Word*)to)[i] = ((const volatile Word*)from)[i];
  }
}

UNWATCHED bool unchecked_differ(const void* a, const void* b, size_t size)
{
  if (!is_watched()) {
    return memcmp(a, b, size) != 0;
  }
  Word difference = 0U;
  for (size_t i = 0U; i < size / sizeof(Word); ++i) {
    difference |= ((const volatile Word*)a)[i] ^ ((const volatile Word*)b)[i];
  }
  return difference;
}

UNWATCHED size_t unchecked_find(const Word* words, size_t count, Word low, Word high)
{
  size_t i = 0U;
  while (i < count && ((const volatile Word*)words)[i] - low >= high - low) {
    ++i;
  }
  return i;
}

bool unchecked_has_side_frames(void)
{
  return asan_is_loaded() && __asan_get_current_fake_stack();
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
