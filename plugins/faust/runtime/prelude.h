// What Faust's C expects of the file that includes it.

#ifndef TACET_FAUST_PRELUDE_H
#define TACET_FAUST_PRELUDE_H

#include "program.h"

#include <math.h>
#include <stdlib.h>

static inline int min(int a, int b)
{
  return b < a ? b : a;
}

static inline int max(int a, int b)
{
  return b > a ? b : a;
}

// On x86 the C library's are calls, and these are one instruction. Faust writes a
// constant limit first, so a NaN still gives way to it.

static inline float faust_fminf(float a, float b)
{
  return b < a ? b : a;
}

static inline float faust_fmaxf(float a, float b)
{
  return b > a ? b : a;
}

#define fminf faust_fminf
#define fmaxf faust_fmaxf

#if defined(__x86_64__)
#  define FAUST_WIDE __attribute__((target("avx2,fma")))
#  define FAUST_HAVE_WIDE                                                              \
    (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#else
#  define FAUST_WIDE
#  define FAUST_HAVE_WIDE 0
#endif

#define FAUST_PARAMETERS                                                               \
  void *restrict state, int count, const float *const *inputs, float *const *outputs

/// Begins the definition of a class's `compute`, which is compiled a second time for
/// newer processors, since a bundle must run on older ones too.
#define FAUST_COMPUTE(name)                                                            \
  static inline __attribute__((always_inline)) void name##_body(FAUST_PARAMETERS);     \
  FAUST_WIDE static void name##_wide(FAUST_PARAMETERS)                                 \
  {                                                                                    \
    name##_body(state, count, inputs, outputs);                                        \
  }                                                                                    \
  static void name##_narrow(FAUST_PARAMETERS)                                          \
  {                                                                                    \
    name##_body(state, count, inputs, outputs);                                        \
  }                                                                                    \
  static void name(FAUST_PARAMETERS)                                                   \
  {                                                                                    \
    (FAUST_HAVE_WIDE ? name##_wide : name##_narrow)(state, count, inputs, outputs);    \
  }                                                                                    \
  static inline void name##_body(FAUST_PARAMETERS)

#endif
