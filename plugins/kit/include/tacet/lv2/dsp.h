// All the DSP blocks.
//
// A block is one pointer-free object in the atomic space, so nothing frees it and its
// functions need no barrier. Its constructor returns null if the heap is full.
//
// Every function takes any number of frames, and the result does not depend on how a
// stretch of audio is cut into calls. Buffers need no alignment, and an input may be
// the same buffer as an output. Settings out of range, or NaN, are clamped. `rate` is
// in frames per second, and times are in seconds.

#ifndef TACET_LV2_DSP_H
#define TACET_LV2_DSP_H

#include <tacet/lv2/dsp/adsr.h>
#include <tacet/lv2/dsp/delay.h>
#include <tacet/lv2/dsp/envelope.h>
#include <tacet/lv2/dsp/filter.h>
#include <tacet/lv2/dsp/master.h>
#include <tacet/lv2/dsp/mix.h>
#include <tacet/lv2/dsp/noise.h>
#include <tacet/lv2/dsp/osc.h>
#include <tacet/lv2/dsp/pluck.h>
#include <tacet/lv2/dsp/ramp.h>
#include <tacet/lv2/dsp/reverb.h>
#include <tacet/lv2/dsp/tape_delay.h>

#endif
