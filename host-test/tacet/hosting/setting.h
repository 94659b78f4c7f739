// "[PLUGIN.]NAME=VALUE": a value for a control port or a parameter.

#ifndef HOST_SETTING_H
#define HOST_SETTING_H

#include "instance.h"

#include <lv2/atom/atom.h>

typedef struct {
  const Instance* instance;
  Port* port;        ///< The control, or the port that takes `message`
  float value;       ///< For a control
  LV2_Atom* message; ///< For a parameter, a patch:Set; else null
  char* path;        ///< The file that the parameter names, or null
} Setting;

/// Finds what `text` means among `count` instances.  PLUGIN is a name, a URI or a
/// position from 1.  On failure there is nothing to destroy.
bool setting_parse(Setting* setting, Instance* const* instances, size_t count,
                   const char* text, Error* error);

/// Finds the CV input "[PLUGIN.]NAME".
Port* setting_find_cv(Instance* const* instances, size_t count, const char* name,
                      Error* error);

void setting_destroy(Setting* setting);

/// Takes effect at the start of the next run, so must precede that run's events.
/// Returns false if the port is full.  Realtime safe.
bool setting_apply(const Setting* setting);

/// Whether the first `length` bytes of `text` name the instance at `index`.
bool names_instance(const char* text, size_t length, const Instance* instance,
                    size_t index);

#endif
