// AddressSanitizer's interface. It is weak, since the sanitizer may come with a plugin.

#ifndef TACET_BASE_SANITIZER_H
#define TACET_BASE_SANITIZER_H

#include <stdbool.h>
#include <stddef.h>

#ifndef __has_feature
#  define __has_feature(feature) 0
#endif

#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#  define BUILT_WITH_ASAN true
#else
#  define BUILT_WITH_ASAN false
#endif

#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#  define BUILT_WITH_TSAN true
#else
#  define BUILT_WITH_TSAN false
#endif

#define IF_LOADED __attribute__((weak, visibility("default")))

IF_LOADED void __asan_poison_memory_region(const volatile void* start, size_t size);
IF_LOADED void __asan_unpoison_memory_region(const volatile void* start, size_t size);
IF_LOADED void __asan_set_error_report_callback(void (*callback)(const char* report));
IF_LOADED void* __asan_get_report_address(void);
IF_LOADED void* __asan_get_current_fake_stack(void);
IF_LOADED void* __asan_addr_is_in_fake_stack(void* stack, void* address, void** start,
                                             void** end);

static inline bool asan_is_loaded(void)
{
  return __asan_poison_memory_region != NULL;
}

#endif
