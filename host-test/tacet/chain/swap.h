// Puts a new version of the watched plugin into a performance that is running.
//
// The main thread prepares all that points into the new version.  The audio thread
// exchanges it for what pointed into the old, which the main thread then frees.

#ifndef HOST_SWAP_H
#define HOST_SWAP_H

#include "performance.h"

/// Empty when zeroed.
typedef struct {
  Module* module;
  Schedule schedule;
  Meters meters;
  size_t changes_made; ///< Those that the module has been given
} Swap;

/// Gives the module the first `changes_made` of the timed changes, and activates it.
/// Main thread.  After a failure, call swap_destroy().
bool swap_prepare(Swap* swap, const Performance* performance, Module* module,
                  size_t changes_made, Error* error);

/// Audio thread, between blocks.  Realtime safe.
void swap_make(Swap* swap, Performance* performance);

/// Main thread, after swap_make().  Leaves the swap empty.
void swap_finish(Swap* swap, Performance* performance);

/// Frees all but the module.
void swap_destroy(Swap* swap);

#endif
