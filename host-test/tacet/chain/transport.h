// Tells plugins the tempo and the position, at the start and whenever those do not
// follow from what they were last told.
//
// It rolls along a timeline from frame 0, until another transport leads it.  All but
// transport_init() is realtime safe.  `now` is a count of the frames run.

#ifndef HOST_TRANSPORT_H
#define HOST_TRANSPORT_H

#include "timeline.h"

#include "hosting/world.h"

#include <lv2/atom/forge.h>

#define POSITION_KEYS 8

typedef struct {
  bool rolling;
  int64_t frame;
  bool has_beats; ///< Or else the timeline gives them
  Beats beats;
} Position;

typedef struct {
  const Timeline* timeline;
  double rate;
  bool is_known;     ///< There is something to tell
  bool is_due;       ///< It must be told in the next block
  Position position; ///< As it was at `since`
  uint64_t since;
  const Section* section; ///< That was last told

  LV2_Atom_Forge forge;
  LV2_URID type;
  LV2_URID keys[POSITION_KEYS];
  _Alignas(8) uint8_t message[256];
} Transport;

/// Unless it `is_known`, plugins are told nothing until another transport leads.
void transport_init(Transport* transport, World* world, const Timeline* timeline,
                    double rate, bool is_known);

/// Takes the position of another transport.  Its beats may be off by `slack`.
void transport_follow(Transport* transport, uint64_t now, const Position* position,
                      double slack);

/// The time:Position for a block that starts now, or null if none is needed.
const LV2_Atom* transport_take(Transport* transport, uint64_t now);

/// The frames until the next change of tempo or metre, or else `frames`.
uint32_t transport_steady_frames(const Transport* transport, uint64_t now,
                                 uint32_t frames);

#endif
