/* Finalizers and weak references, named after the functions in gc/cycle/.
 *
 * There are two objects, of which the first may point to the second, and one page of
 * cells. The owner runs for ever, and takes over when it likes. The collector and the
 * janitor may stop at any step for any time. Getting a snapshot and handing over a verdict
 * are one step each, since collector.pml checks those.
 *
 * The assertions say that a finalizer runs at most once, on an object that is unreachable
 * and intact, and after its weak references are cleared. A weak reference never yields a
 * freed object, is never cleared while its target is reachable, and stays cleared.
 *
 * -DFINALIZERS and -DWEAK choose the kinds of cell, and with both there is one of each.
 * Then -DWITH_DATA makes the weak reference's target the finalizer's data. -DIN_PLACE marks
 * the heap itself. Each -DBUG_* must make an assertion fail.
 */

/* Sets of objects and cells are masks. */
#define FIRST 1
#define SECOND 2
#define OBJECTS 3
#define CELL(c) (4 << (c))
#define CELLS 12

byte taken;
byte roots; /* And local variables */
bool link;  /* FIRST points to SECOND */
#define CLOSURE(set, edge) ((set) | ((edge) && ((set) & FIRST) -> SECOND : 0))
#define REACHABLE CLOSURE(roots, link)

#define SPENT 0
#define IS_WEAK 1
#define CONDEMNED 2
#define ARMED 3
#define DUE 4
#define FINALIZING 5
#define CALLED_OFF 6
#define WEAKISH(c) (state[c] == IS_WEAK || state[c] == CONDEMNED)
byte state[2];
byte target[2]; /* 0 once it is of no more use */
bool has_data;  /* The finalizer in cell 0 has SECOND for its data */
#define DATA(c) (c == 0 && has_data -> SECOND : 0)
byte queue;
byte owed;    /* Cells whose finalizer has neither run nor been cancelled */
byte refused; /* Condemned cells for which tacet_weak_get() has returned null */

#define REPRIEVED 1
#define COMMITTED 2
byte sentence = REPRIEVED;

bool claimed, cancelled, taken_over; /* The handover word */
bool inside;                         /* The owner is in the middle of something */
bool moved = true;                   /* It has run since the gap began */

/* What a recheck finds: SECOND was stored since the snapshot. */
bool stored;
#if defined(WEAK) || defined(IN_PLACE)
#define RECHECKS true
#else
#define RECHECKS false
#endif

/* The collector's marker is 0 and the owner's is 1. */
#define COLLECTOR 0
#define OWNER 1
byte white[2];
byte spared;     /* The collector's: white ones among these are unsure */
bool image_link; /* The same */
bool grey;       /* The same: FIRST waits to be scanned in place */
bool marked;     /* The same: n_marked differs from marks_at_pass */
bool confirmed;  /* The same: it equals the count before the last recheck */
#define IS_DEAD(m, set) (white[m] & (set) & ~(m == COLLECTOR -> spared : 0))

#ifdef IN_PLACE
#define NOTE_MARKS(set) grey = grey || ((set) & FIRST); confirmed = confirmed && !(set);
#else
#define NOTE_MARKS(set)
#endif

/* A macro, since Spin cannot pass an expression in brackets to an inline. */
#define marker_mark(m, set) \
  if \
  :: m == OWNER -> white[m] = white[m] & ~CLOSURE(set, link) \
  :: m == COLLECTOR -> \
    NOTE_MARKS(white[m] & (set)) \
    marked = RECHECKS && (marked || (white[m] & (set))); \
    white[m] = white[m] & ~CLOSURE(white[m] & (set), image_link) \
  fi

inline spend(c) {
  state[c] = SPENT;
  target[c] = 0;
  has_data = has_data && c != 0;
  refused = refused & ~CELL(c)
}

/* So a finalizer finds its object intact, and a weak reference yields nothing freed. */
#define IS_WHOLE(c, dead) \
  (state[c] == SPENT || !(dead & (CELL(c) | DATA(c) | CLOSURE(target[c], link))))

inline verdict_apply(dead) {
  assert(!(REACHABLE & dead));
  assert(IS_WHOLE(0, dead) && IS_WHOLE(1, dead));
  link = link && !(dead & OBJECTS);
  taken = taken & ~dead
}

/* The passes. Each takes a marker and a cell, and skips a cell that is not in `todo`. */

inline mark_needs(m, c) {
  if
  :: (todo & CELL(c)) && state[c] >= ARMED ->
#ifdef BUG_CALLED_OFF_FORGOTTEN
    white[m] = white[m] & ~(state[c] == CALLED_OFF -> 0 : CELL(c));
#else
    white[m] = white[m] & ~CELL(c);
#endif
    marker_mark(m, DATA(c) | (state[c] == DUE || state[c] == FINALIZING -> target[c] : 0))
  :: else
  fi
}

inline finalizer_mark_needs(m, c) {
  d_step { mark_needs(m, c); todo = todo & ~CELL(c) }
}

inline finalizer_judge(m, c) {
  if
  :: d_step { (todo & CELL(c)) && state[c] == ARMED && IS_DEAD(m, target[c]);
      todo = todo & ~CELL(c)
    };
    if /* make_due() */
#ifdef BUG_DUE_BY_PLAIN_STORE
    :: state[c] = DUE;
#else
    :: d_step { state[c] == ARMED -> state[c] = DUE };
#endif
      queue = queue | CELL(c)
    :: state[c] != ARMED
    fi
  :: d_step { !((todo & CELL(c)) && state[c] == ARMED && IS_DEAD(m, target[c]));
#ifndef BUG_UNSURE_UNMARKED
      marker_mark(m, ((todo & CELL(c)) && state[c] == ARMED -> target[c] : 0));
#endif
      todo = todo & ~CELL(c)
    }
  fi
}

inline clear(c) {
  assert(!((REACHABLE | DATA(0)) & target[c]));
  spend(c)
}

/* One step: a sentence is forgotten only when no condemned cell is left. */
inline carry_out(c) {
  if
  :: (todo & CELL(c)) && state[c] == CONDEMNED && (sentence & COMMITTED) -> clear(c)
  :: else
  fi
}

inline weak_carry_out(m, c) {
  d_step { carry_out(c); todo = todo & ~CELL(c) }
}

inline weak_condemn(m, c) {
  d_step {
    if
    :: (todo & CELL(c)) && WEAKISH(c) && IS_DEAD(m, target[c]) ->
      state[c] = CONDEMNED;
      counted = true
    :: (todo & CELL(c)) && WEAKISH(c) && !IS_DEAD(m, target[c]) ->
#ifndef BUG_NO_ACQUITTAL
      state[c] = IS_WEAK;
#endif
      marker_mark(m, target[c])
    :: else
    fi;
    todo = todo & ~CELL(c)
  }
}

inline account_for_new_cell(m, c) {
  atomic {
#ifndef BUG_NEW_DATA_MISSED
    mark_needs(m, c);
#endif
    weak_condemn(m, c)
  }
}

inline weak_clear_if_dead(m, c) {
  d_step {
    carry_out(c);
    if
    :: WEAKISH(c) && IS_DEAD(m, target[c]) -> clear(c)
    :: else
    fi;
    todo = todo & ~CELL(c)
  }
}

inline weak_clear_or_mark(m, c) {
  d_step {
    mark_needs(m, c);
    carry_out(c);
    marker_mark(m, ((todo & CELL(c)) && WEAKISH(c) -> target[c] : 0));
    todo = todo & ~CELL(c)
  }
}

#include "cells_threads.pml"
