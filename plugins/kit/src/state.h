// Saving (state_save.c) and restoring (state_restore.c). Both are jobs, which never
// enter the instance's heap, so they may run beside run(), before activation, or with
// no run() to follow.
//
// The keys are the plugin's URI, "#" and one of these:
//   stateVersion    The version of the plugin's data.
//   state.partial   In a factory preset: what is not named is to be left alone.
//   SYMBOL          A parameter's value, a file's path, or data.
//   SYMBOL.file     The path of data that has a file of its own.
//   SYMBOL.origin   The absolute path, beside one that lilv may be unable to resolve.

#ifndef TACET_KIT_STATE_H
#define TACET_KIT_STATE_H

#include <tacet/lv2/plugin.h>

#include <lv2/state/state.h>

LV2_State_Status tacet_state_save(LV2_Handle instance, LV2_State_Store_Function store,
                                  LV2_State_Handle handle, uint32_t flags,
                                  const LV2_Feature* const* features);

LV2_State_Status tacet_state_restore(LV2_Handle instance,
                                     LV2_State_Retrieve_Function retrieve,
                                     LV2_State_Handle handle, uint32_t flags,
                                     const LV2_Feature* const* features);

static inline int32_t own_version(const TacetPlugin* plugin)
{
  return plugin->state_version ? (int32_t)plugin->state_version : 1;
}

#endif
