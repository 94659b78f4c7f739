// Comparisons of a plugin with itself, which blame a habit only for what it changed.

#ifndef TACET_CHECK_COMPARE_H
#define TACET_CHECK_COMPARE_H

#include "rig.h"

/// The cause that is given when a plugin does not even agree with itself.
#define COMPARE_VARIES "the output differs from run to run"

/// The length of the music by which a plugin's usual level is judged.
#define USUAL_SECONDS 0.5

/// Fails the trial if the piece comes out differently a second time.
void compare_repeats(const Subject* subject);

/// As take_expect_same(), but a difference is held against the scene only if the plugin
/// otherwise repeats itself. Frees both takes.
float compare_takes(const Subject* subject, Take take, Take reference, float tolerance);

/// Fails the trial if these habits change any sample of the piece.
void compare_habits(const Subject* subject, Habits habits);

/// The peak of some music, on a fresh instance in a good host.
float usual_peak(const Subject* subject);

/// Fails the trial if that music is silent or blows up on `rig`, but not in a good
/// host.
void compare_level(Rig* rig, float usual);

#endif
