// The ranges and controls that Tacet's own plugins have in common.

#ifndef TACET_PLUGINS_HOUSE_CONTROLS_H
#define TACET_PLUGINS_HOUSE_CONTROLS_H

#include <tacet/lv2/plugin.h>

#define PERCENT(normal) TACET_RANGE(0, normal, 100), .unit = LV2_UNITS__pc
#define SECONDS(low, normal, high)                                                     \
  TACET_RANGE(low, normal, high), .flags = TACET_LOGARITHMIC, .unit = LV2_UNITS__s

/// The controls of a TacetMaster. Adding one here would renumber any that follow.
#define MASTER_CONTROLS(Type)                                                          \
  TACET_CONTROL(Type, reverb, "Reverb", PERCENT(20), .group = "Output",                \
                .comment = "At 0 the reverb is off and costs nothing."),               \
      TACET_CONTROL(Type, reverb_time, "Reverb time", SECONDS(0.2F, 1.6F, 20),         \
                    .group = "Output", .comment = "The time to fall by 60 dB."),       \
      TACET_CONTROL(Type, reverb_damping, "Reverb damping", PERCENT(50),               \
                    .group = "Output", .comment = "How much sooner the treble dies."), \
      TACET_CONTROL(Type, volume, "Volume", TACET_RANGE(-60, 0, 12),                   \
                    .unit = LV2_UNITS__db, .group = "Output",                          \
                    .comment = "Peaks above -2 dBFS are rounded off.")

#endif
