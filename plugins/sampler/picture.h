// The picture in the sampler's window: the waveform, its loop and the playheads.

#ifndef TACET_SAMPLER_PICTURE_H
#define TACET_SAMPLER_PICTURE_H

#include "playhead.h"

#include <tacet/lv2/picture.h>

/// The most voices that are looked at for one picture.
#define DRAWN_VOICES 32U

/// Draws `sample`, which may be null, with the loop between two fractions of its own
/// loop. If they are equal there is none. [audio]
void draw_file(TacetPicture* picture, const TacetSample* sample, float from, float to);

/// [audio]
void draw_playhead(TacetPicture* picture, const TacetSample* sample,
                   const Playhead* head);

#endif
