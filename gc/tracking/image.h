// A copy of the pointer space: making it, and finding what has changed since.

#ifndef TACET_TRACKING_IMAGE_H
#define TACET_TRACKING_IMAGE_H

#include "marker/marker.h"
#include "space/space.h"

#include <stddef.h>

/// Copies the used pages from `*page` up to `end`, or about `budget` bytes of them.
void image_copy(char* image, const Space* space, size_t* page, size_t end,
                size_t budget);

/// Marks what the same pages point to now and did not in the marker's image.
void image_mark_changes(Marker* marker, size_t* page, size_t end, size_t budget);

#endif
