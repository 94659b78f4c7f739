// Hints for the code that nearly every block runs.
//
// A block starts with cold caches and branch predictors, so that its time goes on jumps
// more than on instructions. These keep the usual path in one straight piece.

#ifndef TACET_BASE_HINTS_H
#define TACET_BASE_HINTS_H

#define RARELY(condition) __builtin_expect(!!(condition), 0)
#define USUALLY(condition) __builtin_expect(!!(condition), 1)

/// Lies beside the others of its kind, with all that it calls in its own file inlined.
#define USUAL_PATH __attribute__((hot, flatten))

/// Stays out of a usual path that calls it.
#define SIDE_PATH __attribute__((noinline))

#define UNROLLED _Pragma("GCC unroll 4")

#endif
