// A state saved as a preset bundle, with a copy of every file that it refers to.

#ifndef HOST_STATE_FOLDER_H
#define HOST_STATE_FOLDER_H

#include "instance.h"

/// Replaces an earlier state in `folder` only when the new one is complete.
/// May overlap instance_run().
bool state_save(Instance* instance, const char* folder, Error* error);

/// Restores from a folder that state_save() wrote, wherever it is now, and fails
/// unless the plugin takes all of it.  Must not overlap instance_run().
bool state_load(Instance* instance, const char* folder, Error* error);

#endif
