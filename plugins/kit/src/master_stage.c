#include "instance.h"

bool tacet_master_stage_init(TacetKit* kit)
{
  const TacetPlugin* const plugin = kit->plugin;
  for (size_t i = 0; i < plugin->controls.count; ++i) {
    const TacetControl* const first = &plugin->controls.items[i];
    if (first->flags & TACET_OF_MASTER_STAGE) {
      kit->roots.master = (MasterStage){
          .block = tacet_master_new(kit->heap, kit->rate),
          .controls = (const void*)((const char*)kit->self + first->offset),
      };
      return kit->roots.master.block;
    }
  }
  return true;
}

void tacet_master_stage_follow(const MasterStage* stage)
{
  const TacetMasterStage* const controls = stage->controls;
  tacet_master_set_volume(stage->block, controls->volume);
  tacet_master_set_reverb(stage->block, controls->reverb / 100, controls->reverb_time,
                          controls->reverb_damping / 100);
}
