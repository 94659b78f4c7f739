// The cast: Tacet's own plugins, each with the file that it needs.

#ifndef TACET_STAGE_CAST_H
#define TACET_STAGE_CAST_H

#include "check/rig.h"
#include "check/trial.h"

/// Ends with null.
extern const char* const cast_names[];

#define CAST_SIZE 9U

/// In front of a name: the plugin as it was released. It needs the target `released`.
#define CAST_RELEASED "released/"

/// Finds a plugin within a trial, by short name or as a test bundle. Its log is kept.
Subject cast_member(const char* name);

/// Counts the lines that have been logged so far with `words` in them.
unsigned cast_logged(const char* words);

/// Loads a plugin's binary until the end of the trial, and makes no instance.
void cast_load(const Subject* subject);

/// Runs a trial, and prints its verdict with `name` unless it passed in silence.
bool cast_trial(TrialFunc scene, const char* name);

/// Runs a trial for each plugin, which is given its name. Returns the failures.
unsigned cast_trial_each(TrialFunc scene);

#endif
