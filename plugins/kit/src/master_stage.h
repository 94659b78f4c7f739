// The master stage, for a plugin that lists its controls.

#ifndef TACET_KIT_MASTER_STAGE_H
#define TACET_KIT_MASTER_STAGE_H

#include <tacet/lv2/dsp/master.h>
#include <tacet/lv2/kit.h>
#include <tacet/lv2/master_stage.h>

/// Part of the roots. Both are null in a plugin without the stage.
typedef struct {
  TacetMaster* block;
  const TacetMasterStage* controls;
} MasterStage;

/// Returns false if the heap has no room for the stage.
bool tacet_master_stage_init(TacetKit* kit);

/// Takes up the controls.
void tacet_master_stage_follow(const MasterStage* stage);

#endif
