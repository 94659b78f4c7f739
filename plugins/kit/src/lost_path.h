// Finds the files that lilv loses from the states of release 0.1.
//
// That release stored a relative path with a colon as a Path. lilv 0.24 writes it as
// <take%2012:30.wav>, and on reading takes what is before the colon for a scheme. It
// then gives the plugin a URID, or no value at all. The name is still in the Turtle,
// and the file is beside it.

#ifndef TACET_KIT_LOST_PATH_H
#define TACET_KIT_LOST_PATH_H

#include "transfer.h"

/// Sets `name` to the relative path that the state's own state.ttl gives the property.
/// Returns false if there is none. [job]
bool tacet_find_lost_path(const Transfer* transfer, const Property* property,
                          Path* name);

#endif
