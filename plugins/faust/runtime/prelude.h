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

#endif
