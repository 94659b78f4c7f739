// Presets and saved state for a whole chain.
//
// A state folder holds a preset bundle for each plugin: NAME.preset.lv2, and
// NAME-2.preset.lv2 for a second of that name.

#ifndef HOST_CHAIN_STATE_H
#define HOST_CHAIN_STATE_H

#include "chain.h"

/// Loads "[PLUGIN.]NAME".
bool chain_load_preset(Chain* chain, const char* text, Error* error);

bool chain_load_state(Chain* chain, const char* folder, Error* error);

/// Gives each plugin the state of its counterpart in a chain of the same plugins.
bool chain_copy_state(Chain* to, Chain* from, Error* error);

/// Fails if chain_save_state() is bound to, so that nobody finds out at the end.
bool chain_can_save_state(const char* folder, Error* error);

bool chain_save_state(Chain* chain, const char* folder, Error* error);

#endif
