// The addresses of one heap, of which only a part has memory behind it.

#ifndef TACET_OS_RESERVATION_H
#define TACET_OS_RESERVATION_H

#include "base/bits.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum {
  RESERVE_FIXED,   ///< All will be used.
  RESERVE_GROWING, ///< An audio thread may come to touch any of it.
  RESERVE_OFFLINE, ///< It is never locked.
} ReserveFor;

typedef struct {
  Block mapping;
  Block rest;  ///< Empty but after os_keep_only().
  char* start; ///< Of the usable part, on a huge page's boundary.
  ReserveFor purpose;
  bool open;   ///< If not, each part needs os_open() before it is touched.
  bool locked; ///< Every page is locked as it is touched.
} Reservation;

/// Returns how many addresses one more heap may take, and leave the host enough.
size_t os_address_share(void);

size_t os_physical_bytes(void);

bool os_reserve(Reservation* reservation, size_t size, ReserveFor purpose);

/// Releases all but what lies before `end`, and `rest`, which lies after it. Only once.
void os_keep_only(Reservation* reservation, const char* end, Block rest);

void os_release(Reservation reservation);

/// Touches an open range and locks it. Returns false if the lock is refused.
bool os_make_ready(const Reservation* reservation, void* start, size_t size);

/// Gives back the memory of a range, and its part of the limit on locks.
void os_give_back(const Reservation* reservation, void* start, size_t size);

#endif
