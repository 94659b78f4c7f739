// One buffer that moves while its owner writes it: cycle/copier.c and heap/mover.c.
//
// A chunk is one value, and its copy is a read and then a write, between which the thread
// may freeze. The owner may write in any block, help with the copy, or call the move off
// and give the destination to another object. Whenever the handle is flipped, the new
// place must hold the latest writes, and the other object must never be written.

#define N_CHUNKS 2
#define N_BLOCKS 5
#define FOREIGN 99

mtype = {NONE, OPTIMISTIC, RESTARTING, REPEATING, MOVED, ABANDONED, REUSED};

// The copier's word.
byte n_left;
bool claimed;

byte from[N_CHUNKS];
byte to[N_CHUNKS];
mtype stage = NONE;

inline copier_step(seen, value)
{
  atomic {
    seen = (claimed -> 0 : n_left)
  }
  atomic {
    if
    :: seen && n_left == seen && !claimed -> claimed = true
    :: else -> seen = 0
    fi
  }
  if
  :: seen ->
    value = from[seen - 1];
    to[seen - 1] = value;
    atomic {
      n_left = (n_left == seen -> seen - 1 : 0);
      claimed = false;
      seen = 0;
      value = 0
    }
  :: else
  fi
}

active proctype collector()
{
  byte seen, value;
end:
  do
  :: n_left && !claimed -> copier_step(seen, value)
  od
}

active proctype owner()
{
  byte block, i, seen, value, done, spoiled;
  bool was_claimed;
  bool written[N_CHUNKS];

  do
  :: block == N_BLOCKS || stage == MOVED || stage == REUSED -> break
  :: else ->
    block++;
    for (i : 0 .. N_CHUNKS - 1) {
      if
      :: from[i] = block; written[i] = true
      :: written[i] = false
      fi
    }

    // mover_end_block()
    if
    :: stage == NONE -> n_left = N_CHUNKS; stage = OPTIMISTIC
    :: stage == OPTIMISTIC || stage == RESTARTING || stage == REPEATING ->
      n_left = 0; stage = ABANDONED
    :: stage == ABANDONED ->
      if
#ifdef BUG_REUSE_UNDER_CLAIM
      :: true ->
#else
      :: !n_left && !claimed ->
#endif
        to[0] = FOREIGN; to[1] = FOREIGN; stage = REUSED
      :: else
      fi
    :: stage == OPTIMISTIC || stage == RESTARTING || stage == REPEATING ->
      // advance()
      if
      :: stage == OPTIMISTIC && (written[0] || written[1]) ->
        n_left = 0;
        stage = RESTARTING
      :: else
      fi;
      if
      :: stage == RESTARTING ->
        written[0] = false; written[1] = false;
        if
#ifdef BUG_NO_RESTART
        :: !n_left && !claimed -> stage = REPEATING
#elif defined(BUG_RESTART_UNDER_CLAIM)
        :: true -> n_left = N_CHUNKS; stage = REPEATING
#else
        :: !n_left && !claimed -> n_left = N_CHUNKS; stage = REPEATING
#endif
        :: else
        fi
      :: else
      fi;

      // keep_moving()
      if
      :: copier_step(seen, value)
      :: skip
      fi;

      // repeat_writes()
      if
      :: stage != RESTARTING ->
        atomic {
          done = n_left;
          was_claimed = claimed
        }
        if
        :: spoiled > done -> to[spoiled - 1] = from[spoiled - 1]; spoiled = 0
        :: else
        fi;
        for (i : 0 .. N_CHUNKS - 1) {
          if
#ifndef BUG_NO_REPEAT
          :: written[i] && i >= done -> to[i] = from[i]
#endif
#ifdef BUG_REPEAT_UNDER_CLAIM
          :: written[i] && was_claimed && i == done - 1 -> to[i] = from[i]
#else
          :: written[i] && was_claimed && i == done - 1 -> spoiled = done
#endif
          :: else
          fi
        }
        if
        :: !done ->
          assert(to[0] == from[0] && to[1] == from[1]);
          to[0] = FOREIGN; to[1] = FOREIGN; // As the next block writes them
          stage = MOVED
        :: else
        fi;
        done = 0;
        was_claimed = false
      :: else
      fi
    fi
  od;

  // Whatever the thread still does, it leaves the new contents alone.
  !claimed && (!n_left || (stage != MOVED && stage != REUSED));
  assert((stage != MOVED && stage != REUSED) || (to[0] == FOREIGN && to[1] == FOREIGN))
}
