// A picture: a small curve with markers, which a plugin shows in its window.
//
// The plugin's `draw` fills it on the audio thread, 25 times a second and only while a
// window watches. The kit sends what has changed as a message.

#ifndef TACET_LV2_PICTURE_H
#define TACET_LV2_PICTURE_H

#include <tacet/attributes.h>
#include <tacet/lv2/kit.h>
#include <tacet/lv2/sample.h>
#include <tacet/lv2/sound.h>

#include <stdint.h>

TACET_BEGIN_DECLS

#define TACET_PICTURE_POINTS 400U
#define TACET_PICTURE_MARKERS 128U

typedef enum {
  TACET_WAVEFORM, ///< Peaks from 0 to 1, shown on both sides of the middle.
  TACET_LINE,     ///< Heights from 0 at the bottom to 1 at the top.
} TacetCurveKind;

typedef enum {
  TACET_CURSOR, ///< A bright line at `x`, such as a playhead.
  TACET_RULE,   ///< A faint line at `x`, behind the rest.
  TACET_REGION, ///< A shaded stretch that starts at `x` and is `value` wide.
  TACET_DOT,    ///< A dot at `x` and `y`, whose strength is `value`, from 0 to 1.
  TACET_PIN,    ///< A stem from the middle to `x` and `y`, labelled with `value`.
} TacetMarkerKind;

/// `x` runs from 0 at the left to 1, and `y` from 0 at the bottom to 1.
typedef struct {
  TacetMarkerKind kind;
  float x;
  float y;
  float value;
} TacetMarker;

/// It starts zeroed. Before each `draw` the markers are removed, and the rest stays as
/// it was left, so a curve can be made a part at a time.
typedef struct {
  TacetCurveKind kind;
  uint32_t n_points; ///< They are spread over the whole width.
  uint32_t n_markers;
  uint32_t next_point; ///< Where tacet_draw_waveform() goes on.
  float points[TACET_PICTURE_POINTS];
  TacetMarker markers[TACET_PICTURE_MARKERS];
  char caption[128]; ///< UTF-8.
} TacetPicture;

/// Adds a marker, unless there are TACET_PICTURE_MARKERS already. [audio]
void tacet_draw_marker(TacetPicture* picture, TacetMarker marker);

/// Sets the caption to as much of `text` as fits. [audio]
void tacet_draw_caption(TacetPicture* picture, const char* text);

/// Returns the greatest magnitude in `count` frames of `source`, from `first` on.
typedef float (*TacetPeakFunc)(const void* source, uint64_t first, uint32_t count);

/// Renews a tenth of the waveform of `frames` frames, and the next tenth on the next
/// call. However long the source is, `peak` is asked for at most 160 stretches of 64
/// frames. No frames leave no curve. [audio]
void tacet_draw_waveform(TacetPicture* picture, uint64_t frames, TacetPeakFunc peak,
                         const void* source);

/// Like tacet_draw_waveform(), for the two channels of `sample`, which may be null.
/// [audio]
void tacet_draw_sample(TacetPicture* picture, const TacetSample* sample);

/// Returns the sounding voice that is next after `sound` in age, or with null the
/// oldest. Returns null after the last. [audio]
const TacetSound* tacet_next_voice(const TacetKit* kit, const TacetSound* sound);

// The messages between a plugin and its window, for authors who write their own. All
// are atom objects.

#define TACET_WINDOW_PREFIX "urn:tacet:window#"

/// To the plugin, which then reports for TACET_WATCH_SECONDS of audio. With `afresh`,
/// of any value, it begins by sending all that it has.
#define TACET_WINDOW__Watch TACET_WINDOW_PREFIX "Watch"
#define TACET_WINDOW__afresh TACET_WINDOW_PREFIX "afresh"
#define TACET_WATCH_SECONDS 3.0

/// From the plugin. `kind` is an Int and `caption` a String. `markers` is a Vector of
/// four Floats for each. `points`, another, is left out while it stays the same.
#define TACET_WINDOW__Picture TACET_WINDOW_PREFIX "Picture"
#define TACET_WINDOW__kind TACET_WINDOW_PREFIX "kind"
#define TACET_WINDOW__caption TACET_WINDOW_PREFIX "caption"
#define TACET_WINDOW__markers TACET_WINDOW_PREFIX "markers"
#define TACET_WINDOW__points TACET_WINDOW_PREFIX "points"

/// From the plugin. `patch:value` is a String that says why the latest file for
/// `patch:property` did not load, and is empty if it did.
#define TACET_WINDOW__Failure TACET_WINDOW_PREFIX "Failure"

TACET_END_DECLS

#endif
