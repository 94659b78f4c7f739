// Vectors of eight samples, and the choice of instructions at run time.

#ifndef TACET_DSP_SIMD_H
#define TACET_DSP_SIMD_H

#include <stdint.h>
#include <string.h>

// Functions that take vectors are always inlined, so their calling convention is moot.
#pragma GCC diagnostic ignored "-Wpsabi"

#define INLINE static inline __attribute__((always_inline))

// The wide path leaves out fused multiply-add, so both give the same samples.
#ifdef __x86_64__
#  define WIDE __attribute__((target("avx2")))
#  define HAVE_WIDE() __builtin_cpu_supports("avx2")
#else
#  define WIDE
#  define HAVE_WIDE() 0
#endif

/// Begins the definition of a function that is compiled twice and picks its own path.
/// A branch does the picking, since an ifunc would run before a sanitizer has started.
#define VECTORISED(name, parameters, arguments)                                        \
  void name parameters;                                                                \
  INLINE void name##_body parameters;                                                  \
  WIDE static void name##_wide parameters                                              \
  {                                                                                    \
    name##_body arguments;                                                             \
  }                                                                                    \
  __attribute__((noinline)) static void name##_narrow parameters                       \
  {                                                                                    \
    name##_body arguments;                                                             \
  }                                                                                    \
  void name parameters                                                                 \
  {                                                                                    \
    if (HAVE_WIDE()) {                                                                 \
      name##_wide arguments;                                                           \
    } else {                                                                           \
      name##_narrow arguments;                                                         \
    }                                                                                  \
  }                                                                                    \
  INLINE void name##_body parameters

#define LANES 8U

typedef float Floats __attribute__((vector_size(32)));
typedef int32_t Ints __attribute__((vector_size(32)));
typedef uint32_t Bits __attribute__((vector_size(32)));

#define LANE_INDEX ((Bits){0U, 1U, 2U, 3U, 4U, 5U, 6U, 7U})
#define SIGN_BIT 0x80000000U

/// Picks eight lanes by index from `a`, 0 to 7, and `b`, 8 to 15.
#ifdef __clang__
#  define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#  define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (Ints){__VA_ARGS__})
#endif

// A buffer's last few frames go through the same arithmetic as the rest, in a padded
// vector, so that no sample depends on where a block ends.

/// Loads a vector from a buffer that has `left` frames to go.
INLINE Floats load(const float* from, uint32_t left)
{
  Floats v;
  if (__builtin_expect(left >= LANES, 1)) {
    memcpy(&v, from, sizeof(v));
  } else {
    float padded[LANES] = {0.0F};
    for (uint32_t i = 0U; i < LANES - 1U; ++i) {
      padded[i] = i < left ? from[i] : 0.0F;
    }
    memcpy(&v, padded, sizeof(v));
  }
  return v;
}

/// Stores a vector in a buffer that has `left` frames to go.
INLINE void store(float* to, uint32_t left, Floats v)
{
  if (__builtin_expect(left >= LANES, 1)) {
    memcpy(to, &v, sizeof(v));
  } else {
    float padded[LANES];
    memcpy(padded, &v, sizeof(v));
    for (uint32_t i = 0U; i < LANES - 1U; ++i) {
      if (i < left) {
        to[i] = padded[i];
      }
    }
  }
}

/// What to do with a generated signal.
typedef enum {
  WRITE,
  MULTIPLY,
  ADD,
} Output;

INLINE void emit(Output how, float* to, uint32_t left, Floats v)
{
  store(to, left,
        how == WRITE ? v
        : how == ADD ? load(to, left) + v
                     : load(to, left) * v);
}

/// Converts lanes that hold signed integers.
INLINE Floats to_floats(Bits v)
{
  return __builtin_convertvector((Ints)v, Floats);
}

INLINE Floats magnitude(Floats v)
{
  return (Floats)((Bits)v & ~SIGN_BIT);
}

/// Negates the lanes of `v` in which the top bit of `sign` is set.
INLINE Floats with_sign(Floats v, Bits sign)
{
  return (Floats)((Bits)v ^ (sign & SIGN_BIT));
}

#endif
