// Presets and saved state: control values, and what the plugin itself stores.
//
// Restoring may schedule work, and must not overlap instance_run().  Saving may.

#ifndef HOST_STATE_H
#define HOST_STATE_H

#include "instance.h"

/// Captures the state in memory.  Free it with lilv_state_free().
LilvState* state_capture(Instance* instance, Error* error);

void state_restore(Instance* instance, const LilvState* state);

/// The URIs of a plugin's presets, with their data loaded.  The caller frees them.
LilvNodes* state_presets(World* world, const LilvPlugin* plugin);

/// Restores the preset with this label (in either case) or URI.
bool state_load_preset(Instance* instance, const char* name, Error* error);

/// Saves a preset bundle, with a copy of every file that the state refers to.
/// An earlier state in `folder` is replaced only when the new one is complete.
bool state_save(Instance* instance, const char* folder, Error* error);

/// Restores from a folder that state_save() wrote, wherever it is now.
bool state_load(Instance* instance, const char* folder, Error* error);

#endif
