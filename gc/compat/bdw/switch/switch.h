// Switching stacks with no system call, which swapcontext() makes for the signal mask.
// Each processor has a file of its own.

#ifndef TACET_BDW_SWITCH_H
#define TACET_BDW_SWITCH_H

#include <tacet/bdw_thread.h>

/// Pushes the registers that a callee must keep, leaves the stack pointer in `*from`,
/// and goes on with the stack `to`. The floating-point mode stays the thread's.
TACET_BDW_HIDDEN void tacet_bdw_switch(void** from, void* to);

/// Returns a stack below `top`, which is aligned to 16 bytes, on which a switch calls
/// `func(data)`. That must not return.
void* tacet_bdw_new_frame(void* top, void (*func)(void*), void* data);

#endif
