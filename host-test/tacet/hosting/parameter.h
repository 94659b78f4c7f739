// Parameters: properties of a plugin that patch:Set messages change.

#ifndef HOST_PARAMETER_H
#define HOST_PARAMETER_H

#include "setting.h"
#include "value.h"

/// The URIs of a plugin's writable parameters.  The caller frees them.
LilvNodes* parameter_list(World* world, const LilvPlugin* plugin);

/// The URI of a parameter's atom type, or null.  The caller frees it.
LilvNode* parameter_type(World* world, const LilvNode* parameter);

/// The bounds and the unit of a numeric parameter.
Range parameter_range(World* world, const LilvNode* parameter);

/// The parameter with this URI or URI tail, or null.  The caller frees it.
LilvNode* parameter_find(const Instance* instance, const char* name);

/// Fills in a setting that gives `parameter` the value written in `text`.
bool parameter_parse(Setting* setting, const Instance* instance,
                     const LilvNode* parameter, const char* text, Error* error);

#endif
