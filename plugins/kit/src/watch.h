// What a plugin tells a window that watches it: its picture, and why a file failed.
//
// A watch runs out unless it is renewed. So a window that has closed, or crashed,
// leaves no cost, and several can watch at once. Apart from the failures, which come
// through their properties' mailboxes, all of this is the audio thread's.

#ifndef TACET_KIT_WATCH_H
#define TACET_KIT_WATCH_H

#include <tacet/lv2/kit.h>
#include <tacet/lv2/picture.h>

#include <lv2/urid/urid.h>

#include <stdbool.h>
#include <stdint.h>

/// The room that a message needs for a whole picture.
#define PICTURE_MESSAGE_BYTES (sizeof(TacetPicture) + 256U)

typedef struct {
  uint64_t frames_left; ///< 0 while nobody watches.
  uint64_t frames_to_report;
  bool afresh; ///< The window has yet to see a picture.

  struct {
    LV2_URID watch;
    LV2_URID afresh;
    LV2_URID picture;
    LV2_URID kind;
    LV2_URID caption;
    LV2_URID markers;
    LV2_URID points;
    LV2_URID failure;
  } urids;

  TacetPicture drawn;
  TacetPicture sent;
} Watch;

/// [blocking]
void tacet_watch_init(Watch* watch, const LV2_URID_Map* map);

/// Handles the message TACET_WINDOW__Watch. [audio]
void tacet_watch_renew(TacetKit* kit, bool afresh);

/// Ends a call of run() during a watch, after all other messages have had room. [audio]
void tacet_watch_report(TacetKit* kit);

#endif
