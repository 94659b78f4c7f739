// The picture in the tuning's window: one period of the scale.

#ifndef TACET_TUNING_PICTURE_H
#define TACET_TUNING_PICTURE_H

#include "scala.h"

#include <tacet/lv2/picture.h>

/// Gives each degree a pin, whose height is its distance from the nearest semitone.
/// `scale` may be null. [audio]
void draw_scale(const Scale* scale, TacetPicture* picture);

#endif
