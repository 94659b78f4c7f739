// A binary that exports more than its entry point.

#include <lv2/core/lv2.h>

#include <stddef.h>

LV2_SYMBOL_EXPORT const LV2_Descriptor* stray_function(uint32_t index);

const LV2_Descriptor* stray_function(uint32_t index)
{
  return lv2_descriptor(index);
}

LV2_SYMBOL_EXPORT const LV2_Descriptor* lv2_descriptor(uint32_t index)
{
  (void)index;
  return NULL;
}
