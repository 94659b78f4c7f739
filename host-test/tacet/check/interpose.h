// Redirects the calls that loaded code makes to a function of another library.
//
// It rewrites offset tables. So, unlike a malloc defined in the executable, it
// costs the other commands nothing and works beside a sanitizer.

#ifndef TACET_CHECK_INTERPOSE_H
#define TACET_CHECK_INTERPOSE_H

#include <stddef.h>

typedef struct {
  const char* name;
  void (*function)(void);
} Substitute;

/// Makes a Substitute in which PREFIX_NAME stands in for NAME.
// clang-format off
#define SUBSTITUTE(prefix, name) {#name, (void (*)(void))prefix##_##name}
// clang-format on

typedef enum {
  INTERPOSE_LIBRARIES,  ///< A substitute can call the real function by its name.
  INTERPOSE_EVERYTHING, ///< The executable too, so a substitute needs dlsym().
} Reach;

/// Redirects what is loaded now, for good. Call it within a trial.
void interpose(Reach reach, const Substitute* substitutes, size_t count);

#endif
