// Stops a thread of the runtime dead at a chosen step, as a starved scheduler could.

#ifndef TACET_TEST_FREEZER_H
#define TACET_TEST_FREEZER_H

#include "base/probe.h"

#include <stdbool.h>

/// Freezes the thread that next reaches `step`.
void freeze_at(Step step);

bool is_frozen(void);

void thaw(void);

#endif
