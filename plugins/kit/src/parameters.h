// Controls with TACET_PARAMETER, which are patch messages and state instead of ports.

#ifndef TACET_KIT_PARAMETERS_H
#define TACET_KIT_PARAMETERS_H

#include "transfer.h"

/// Handles patch:Get of one parameter, or with 0 of all. [audio]
void tacet_parameters_get(TacetKit* kit, LV2_URID urid);

/// Handles patch:Set, in its own frame. [audio]
void tacet_parameters_set(TacetKit* kit, LV2_URID urid, const LV2_Atom* value);

/// Takes the values that were restored, and returns whether any is new. [audio]
bool tacet_parameters_receive(TacetKit* kit);

/// Sends the host what it is owed, and returns whether that all fitted. [audio]
bool tacet_parameters_report(TacetKit* kit);

/// [job]
LV2_State_Status tacet_parameters_save(const Transfer* transfer);

/// Those that the state lacks return to their initial values, unless `partial`. [job]
LV2_State_Status tacet_parameters_restore(Transfer* transfer, bool partial);

#endif
