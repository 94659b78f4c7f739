// The master stage of a stereo instrument: reverb, volume and a soft clipper.
//
// A plugin that lists these controls gets the stage, which the kit runs after `process`
// and hushes on all-sound-off.
//
//   typedef struct { float cutoff; TacetMasterStage master; } Synth;
//
//   static const TacetControl controls[] = {
//       TACET_CONTROL(Synth, cutoff, ...),
//       TACET_MASTER_STAGE(Synth, master),
//   };

#ifndef TACET_LV2_MASTER_STAGE_H
#define TACET_LV2_MASTER_STAGE_H

#include <tacet/attributes.h>
#include <tacet/lv2/control.h>

TACET_BEGIN_DECLS

/// The values of the stage's controls, whose symbols are these names.
typedef struct {
  float reverb;         ///< Per cent.
  float reverb_time;    ///< Seconds.
  float reverb_damping; ///< Per cent.
  float volume;         ///< Decibels.
} TacetMasterStage;

/// Part of the macro below, and not for use by itself.
#define TACET_MASTER_CONTROL(Type, field, member, label, low, normal, high,            \
                             more_flags, unit_uri, help)                               \
  {                                                                                    \
    .symbol = #member,                                                                 \
    .offset = TACET_FIELD(Type, field, TacetMasterStage) +                             \
              offsetof(TacetMasterStage, member),                                      \
    .kind = TACET_PLAIN_CONTROL, .name = (label), TACET_RANGE(low, normal, high),      \
    .flags = TACET_OF_MASTER_STAGE | (more_flags), .unit = (unit_uri),                 \
    .group = "Output", .comment = (help)                                               \
  }

/// Declares the four controls. There will never be more, so others may follow them.
#define TACET_MASTER_STAGE(Type, field)                                                \
  TACET_MASTER_CONTROL(Type, field, reverb, "Reverb", 0, 20, 100, 0U, LV2_UNITS__pc,   \
                       "At 0 the reverb is off and costs nothing."),                   \
      TACET_MASTER_CONTROL(Type, field, reverb_time, "Reverb time", 0.2F, 1.6F, 20,    \
                           TACET_LOGARITHMIC, LV2_UNITS__s,                            \
                           "The time to fall by 60 dB."),                              \
      TACET_MASTER_CONTROL(Type, field, reverb_damping, "Reverb damping", 0, 50, 100,  \
                           0U, LV2_UNITS__pc, "How much sooner the treble dies."),     \
      TACET_MASTER_CONTROL(Type, field, volume, "Volume", -60, 0, 12, 0U,              \
                           LV2_UNITS__db, "Peaks above -2 dBFS are rounded off.")

TACET_END_DECLS

#endif
