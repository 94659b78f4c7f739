// Stands between lilv and a plugin's save() and restore().
//
// lilv drops the status that those return, and would then save or use half a state.

#ifndef HOST_STATE_PROXY_H
#define HOST_STATE_PROXY_H

#include "instance.h"

#include <lv2/state/state.h>

/// Where the files of a state are.
typedef struct {
  LV2_State_Map_Path map_path;   ///< Given to the plugin in place of lilv's
  LV2_State_Make_Path make_path; ///< Only for a state that is being saved to a folder
} StateFiles;

/// Makes the paths within `folder` relative to it, and copies no file.
StateFiles state_files_within(const Path* folder);

typedef struct {
  LilvInstance lilv; ///< To give to lilv
  Instance* instance;
  StateFiles* files; ///< Or null, to leave them to lilv
  LV2_State_Store_Function store;
  LV2_State_Retrieve_Function retrieve;
  LV2_State_Handle state;
  size_t retrieved; ///< Values that the plugin asked for and got, counting any repeats
  bool stored;      ///< The plugin had something to save
  LV2_State_Status status;
} StateProxy;

void state_proxy_init(StateProxy* proxy, Instance* instance, StateFiles* files);

/// Fails if the plugin did.  A state that is `empty` may lack what it asked for.
bool state_proxy_check(const StateProxy* proxy, bool empty, Error* error);

#endif
