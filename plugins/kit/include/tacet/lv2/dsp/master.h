// The last stage of a stereo instrument: reverb, volume and a soft clipper.

#ifndef TACET_LV2_DSP_MASTER_H
#define TACET_LV2_DSP_MASTER_H

#include <tacet/attributes.h>
#include <tacet/heap.h>

#include <stdint.h>

TACET_BEGIN_DECLS

typedef struct TacetMaster TacetMaster;

/// Returns a stage that is dry and at 0 dB. It owns a TacetReverb, and so, unlike the
/// other blocks, is in the pointer space. [inside] [realtime]
TacetMaster* tacet_master_new(TacetHeap* heap, double rate);

/// Glides to a volume in decibels. Before the first frame, and after a reset, this and
/// the next function act at once. [owner] [realtime]
void tacet_master_set_volume(TacetMaster* master, float db);

/// Glides to an `amount` of reverb from 0, where it is off and costs nothing, to 1. The
/// rest is as for tacet_reverb_set(). [owner] [realtime]
void tacet_master_set_reverb(TacetMaster* master, float amount, float seconds,
                             float damping);

/// Processes `left` and `right` in place. [owner] [realtime]
void tacet_master_process(TacetMaster* master, float* left, float* right,
                          uint32_t frames);

/// Fades the reverb's tail out within 20 ms, as for all-sound-off. [owner] [realtime]
void tacet_master_hush(TacetMaster* master);

/// Forgets all past sound at once, and keeps the settings. [owner] [realtime]
void tacet_master_reset(TacetMaster* master);

TACET_END_DECLS

#endif
