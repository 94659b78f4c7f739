// A plugin without the kit, which copies its input (port 0) to its output (port 1).

#ifndef TACET_BENCH_BARE_H
#define TACET_BENCH_BARE_H

#include <lv2/core/lv2.h>

extern const LV2_Descriptor bare_descriptor;

#endif
