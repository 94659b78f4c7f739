// Lets a plugin's old versions ring out beside the one that has taken their place.
//
// The audio input is crossfaded to the new version.  New notes go to it alone, while
// an old one keeps its notes until their keys and pedals are let go.

#ifndef HOST_HANDOVER_H
#define HOST_HANDOVER_H

#include "module.h"

#define MAX_RINGING 4U

typedef struct Handover Handover;

/// An old version rings for at most `ring_seconds` once it holds no note.
Handover* handover_new(double rate, double ring_seconds, Error* error);

/// Frees the old versions too.  Null is allowed.
void handover_free(Handover* handover);

// The rest is for the audio thread, and realtime safe.

/// Takes over `old`, whose successor runs from the next block.  There must be fewer
/// than MAX_RINGING; if that makes so many, the oldest fades out now.
void handover_begin(Handover* handover, Module* old);

/// Completes module_feed() for the newest version.
void handover_lead_in(Handover* handover, Module* newest, const Block* block);

/// Runs the old versions, adds their sound to `mix`, and lists their MIDI outputs in
/// `midi`.  Returns how many those are.
size_t handover_ring_out(Handover* handover, Block* block, const Bus* mix,
                         const Port** midi);

/// Gives up an old version that has rung out, or returns null.
Module* handover_take_silent(Handover* handover);

#endif
