// The host's transport, carried on from its latest word, and the frames on which beats
// and bars fall.

#ifndef TACET_KIT_TRANSPORT_H
#define TACET_KIT_TRANSPORT_H

#include <tacet/lv2/time.h>

#include <stdbool.h>
#include <stdint.h>

/// The keys of a time:Position that the kit reads.
typedef enum {
  POSITION_FRAME,
  POSITION_SPEED,
  POSITION_BAR,
  POSITION_BAR_BEAT,
  POSITION_BEAT,
  POSITION_BEATS_PER_BAR,
  POSITION_BEAT_UNIT,
  POSITION_TEMPO,
  POSITION_ARDOUR, ///< A key of its own, which tells that the host is Ardour.
  POSITION_KEY_COUNT,
} PositionKey;

/// A place in the music.
typedef struct {
  double bar; ///< A whole number.
  double beat;
} Place;

typedef struct {
  uint64_t anchor; ///< The frame at which the next three held.
  Place place;
  double host_frame;
  double elapsed; ///< Beats since activation, which never jump or stop.

  double tempo;      ///< As the host gave it.
  double tempo_unit; ///< The note that it counts, or 0 for the metre's own.
  double speed;
  double beats_per_bar;
  double beat_unit;
  double beats_per_frame;
  bool moving; ///< `place` advances.
  bool from_host;
  bool has_bars;        ///< The host has given its place in bars or beats.
  bool whole_fractions; ///< It has shown that it counts the part of a beat properly.
} Transport;

typedef enum {
  CUE_BEAT,
  CUE_BAR,
  CUE_LENGTH,
} CueKind;

/// What a task waits for in musical time.
typedef struct {
  Place place; ///< Of the line. For a length, `beat` is a value of `elapsed`.
  float every;
  uint8_t kind; ///< A CueKind.
} Cue;

/// Returns to the steady default.
void tacet_transport_reset(TacetKit* kit);

/// Takes the host's word. Values that it left out are NaN, and others may be mended.
void tacet_transport_receive(TacetKit* kit, double values[POSITION_KEY_COUNT]);

/// Returns a cue for the end of a length that begins `offset` frames from now.
Cue tacet_cue_after(const TacetKit* kit, double offset, double beats);

/// Points a cue at its first line that lies more than `offset` frames from now.
void tacet_cue_aim(const TacetKit* kit, Cue* cue, double offset);

/// Returns the frames from now to a cue, which are infinite if it sleeps.
double tacet_cue_distance(const TacetKit* kit, const Cue* cue);

/// Returns the frames by which a host's position may be out.
double tacet_transport_slack(const TacetKit* kit);

#endif
