// SPDX-License-Identifier: ISC

// Presets and saved state: control values, and what the plugin itself stores.
//
// Restoring may schedule work, and must not overlap instance_run().  Saving may.

#ifndef HOST_STATE_H
#define HOST_STATE_H

#include "instance.h"

/// Captures the state in memory.  Free it with lilv_state_free().
LilvState* state_capture(Instance* instance, Error* error);

void state_restore(Instance* instance, const LilvState* state);

/// Restores the preset with this label (in either case) or URI.
bool state_load_preset(Instance* instance, const char* name, Error* error);

/// Saves to a new `folder`, with a copy of every file that the state refers to.
bool state_save(Instance* instance, const char* folder, Error* error);

/// Restores from a folder that state_save() wrote, wherever it is now.
bool state_load(Instance* instance, const char* folder, Error* error);

#endif
