// The ranges that Tacet's own plugins have in common.

#ifndef TACET_PLUGINS_HOUSE_CONTROLS_H
#define TACET_PLUGINS_HOUSE_CONTROLS_H

#include <tacet/lv2/plugin.h>

#define PERCENT(normal) TACET_RANGE(0, normal, 100), .unit = LV2_UNITS__pc
#define SECONDS(low, normal, high)                                                     \
  TACET_RANGE(low, normal, high), .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__s

#endif
