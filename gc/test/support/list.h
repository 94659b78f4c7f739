// A long list in a root, as live data that is dear to mark and easy to check.

#ifndef TACET_TEST_LIST_H
#define TACET_TEST_LIST_H

#include "support/rig.h"

/// Makes a list of `bytes` as set-up work, in a root of its own.
void list_build(Rig* rig, void** root, size_t bytes);

/// Moves the list's first links to the far side of a later one, by way of a local
/// variable, and replaces one with a new object. The rig must be inside.
void list_stir(Rig* rig, void** root);

/// Asserts that it has all its links, and that each is intact.
void list_verify(void* const* root, size_t bytes);

#endif
