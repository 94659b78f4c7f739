// The picture in the looper's window: the loop, and where it is playing.

#ifndef TACET_LOOPER_PICTURE_H
#define TACET_LOOPER_PICTURE_H

#include "deck.h"

#include <tacet/lv2/picture.h>

/// [audio]
void draw_deck(const Deck* deck, double rate, TacetPicture* picture);

#endif
