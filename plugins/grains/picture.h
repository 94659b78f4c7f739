// The picture in the window of `grains`: the source, and the grains on it.

#ifndef TACET_GRAINS_PICTURE_H
#define TACET_GRAINS_PICTURE_H

#include <tacet/lv2/picture.h>

/// The plugin's `draw`. A grain's height is its place from right to left.
void draw_cloud(TacetKit* kit, void* instance, TacetPicture* picture);

#endif
