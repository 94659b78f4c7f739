// Musical time: the host's transport, and tasks that wait for beats and bars.
//
// The host tells it to every plugin with MIDI input or TACET_TRANSPORT. Until it does,
// time rolls steadily from activation, in 4/4 at 120 beats a minute.
//
// The tasks that wait here run last in their frame, after its MIDI, so that a step sees
// the chord that starts on it.

#ifndef TACET_LV2_TIME_H
#define TACET_LV2_TIME_H

#include <tacet/attributes.h>
#include <tacet/lv2/kit.h>
#include <tacet/lv2/task.h>

#include <stdbool.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// A beat is the metre's own: in 6/8, an eighth note.
typedef struct {
  double tempo;         ///< Beats a minute, as they pass at the host's present speed.
  double beats_per_bar; ///< The metre's upper number.
  double beat_unit;     ///< Its lower number.
  double beat;          ///< Within the bar, from 0.
  int64_t bar;          ///< From 0.
  int64_t frame;        ///< On the host's timeline.
  bool rolling;
  bool from_host; ///< False while this is the steady default.
} TacetTime;

/// Returns the time at this task's turn or this block's first frame. A task that a beat
/// or bar has woken gets that line itself, not the nearest frame's. [audio]
TacetTime tacet_time(const TacetKit* kit);

/// Waits for the next line of a grid that starts anew with each bar, and has a line
/// `every` so many beats. The line may be in this frame, unless that woke the task. It
/// follows the host's jumps, and sleeps while the host is stopped unless the plugin is
/// TACET_FREE_RUNNING.
#define TACET_WAIT_BEAT(kit, task, every)                                              \
  TACET_SUSPEND(task, tacet_wake_on_beat((kit), (task), (every)))

/// The same for the start of the next bar whose number is a multiple of `every`.
#define TACET_WAIT_BAR(kit, task, every)                                               \
  TACET_SUSPEND(task, tacet_wake_on_bar((kit), (task), (every)))

/// Waits for a length of `beats`, and at least one frame. It follows the tempo, but
/// goes on through jumps and stops, so a note that it times always ends.
#define TACET_WAIT_BEATS(kit, task, beats)                                             \
  TACET_SUSPEND(task, tacet_wake_after_beats((kit), (task), (beats)))

/// What the waits are made of, like those of <tacet/lv2/task.h>. [audio]
void tacet_wake_on_beat(TacetKit* kit, TacetTask* task, double every);
void tacet_wake_on_bar(TacetKit* kit, TacetTask* task, uint32_t every);
void tacet_wake_after_beats(TacetKit* kit, TacetTask* task, double beats);

TACET_END_DECLS

#endif
