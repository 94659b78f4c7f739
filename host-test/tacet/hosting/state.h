// Presets and saved state: control values, and what the plugin itself stores.
//
// Restoring may schedule work, and must not overlap instance_run().  Saving may.

#ifndef HOST_STATE_H
#define HOST_STATE_H

#include "state_proxy.h"

/// Captures the state in memory.  Free it with lilv_state_free().
LilvState* state_capture(Instance* instance, Error* error);

/// Restores as most hosts do, whatever the plugin answers.
void state_restore(Instance* instance, const LilvState* state);

/// The same two, with the caller's `files`, or lilv's if that is null.
LilvState* state_capture_with(Instance* instance, StateFiles* files, Error* error);
bool state_restore_with(Instance* instance, const LilvState* state, StateFiles* files,
                        Error* error);

/// Captures only what the plugin stores, and so reads no control while it runs.
LilvState* state_capture_stored(Instance* instance, StateFiles* files, Error* error);

/// Restores, and fails too if the next save would lack any of the state.
bool state_restore_whole(Instance* instance, const LilvState* state, StateFiles* files,
                         Error* error);

/// The URIs of a plugin's presets, with their data loaded.  The caller frees them.
LilvNodes* state_presets(World* world, const LilvPlugin* plugin);

/// The preset with this label (in either case) or URI.  Free it with lilv_state_free().
LilvState* state_find_preset(const Instance* instance, const char* name, Error* error);

#endif
