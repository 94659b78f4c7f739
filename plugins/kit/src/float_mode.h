// The processor's floating-point mode. While a plugin runs, denormals are flushed,
// rounding is to nearest and nothing traps; then the host gets its own mode back.

#ifndef TACET_KIT_FLOAT_MODE_H
#define TACET_KIT_FLOAT_MODE_H

#include <stdbool.h>
#include <stdint.h>

#if defined(__SSE2__)

typedef uint32_t FloatMode;

/// MXCSR: flush to zero, all exceptions masked, denormals are zero.
#  define AUDIO_FLOAT_MODE (0x8000U | 0x1F80U | 0x0040U)

/// The bits that record exceptions and control nothing.
#  define FLOAT_MODE_FLAGS 0x3FU

static inline FloatMode get_float_mode(void)
{
  FloatMode mode = 0U;
  __asm__ volatile("stmxcsr %0" : "=m"(mode) : : "memory");
  return mode;
}

static inline void set_float_mode(FloatMode mode)
{
  __asm__ volatile("ldmxcsr %0" : : "m"(mode) : "memory");
}

#elif defined(__aarch64__)

typedef uint64_t FloatMode;

/// FPCR: flush to zero.
#  define AUDIO_FLOAT_MODE (UINT64_C(1) << 24U)
#  define FLOAT_MODE_FLAGS 0U

static inline FloatMode get_float_mode(void)
{
  FloatMode mode = 0U;
  __asm__ volatile("mrs %0, fpcr" : "=r"(mode) : : "memory");
  return mode;
}

static inline void set_float_mode(FloatMode mode)
{
  __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory");
}

#else
#  error "Tacet's kit can flush denormals only on x86-64 and aarch64"
#endif

/// A change of mode stalls the processor, and many hosts have made it already.
static inline bool is_audio_float_mode(FloatMode mode)
{
  return (mode & ~(FloatMode)FLOAT_MODE_FLAGS) == AUDIO_FLOAT_MODE;
}

/// Returns the host's mode.
static inline FloatMode enter_audio_float_mode(void)
{
  const FloatMode host = get_float_mode();
  if (!is_audio_float_mode(host)) {
    set_float_mode(AUDIO_FLOAT_MODE | (host & FLOAT_MODE_FLAGS));
  }
  return host;
}

static inline void leave_audio_float_mode(FloatMode host)
{
  if (!is_audio_float_mode(host)) {
    set_float_mode(host);
  }
}

#endif
