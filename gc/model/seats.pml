/* The table in which a C++ thread finds its block: gc/cxx/block.cpp.
 *
 * All threads have the same home, and there are fewer seats than threads. A thread
 * must find its own block while it is in one, and none otherwise.
 */

#define SEATS 2
#define THREADS 3
#define NONE 255

byte occupant[SEATS];
byte block[SEATS];
byte displaced;

inline look()
{
  found = NONE;
  if
  :: occupant[0] == me -> found = 0
  :: else ->
    if
    :: displaced > 0 ->
      if
      :: occupant[1] == me -> found = 1
      :: else
      fi
    :: else
    fi
  fi
}

active [THREADS] proctype Thread()
{
  byte me = _pid + 1;
  byte seat;
  byte found;

  do
  :: look();
    assert(found == NONE);

    seat = 0;
    do
#ifdef BUG_TAKEN_IN_TWO_STEPS
    :: occupant[seat] == 0 -> occupant[seat] = me; break
#else
    :: atomic { occupant[seat] == 0 -> occupant[seat] = me }; break
#endif
    :: occupant[seat] != 0 -> seat = (seat + 1) % SEATS
    od;
#ifdef BUG_FLAG_FOR_COUNT
    displaced = (seat != 0);
#else
    displaced = displaced + (seat != 0);
#endif
    block[seat] = me;

    look();
    assert(found == seat && block[found] == me);

#ifdef BUG_LEFT_TOO_SOON
    occupant[seat] = 0;
#endif
    block[seat] = 0;
#ifndef BUG_FLAG_FOR_COUNT
    displaced = displaced - (seat != 0);
#endif
    occupant[seat] = 0
  od
}
