/* The owner, the collector and the janitor of cells.pml, which includes this. */

#if defined(WEAK) && defined(FINALIZERS)
#define KIND(c) (c == 0 -> ARMED : IS_WEAK)
#elif defined(WEAK)
#define KIND(c) IS_WEAK
#else
#define KIND(c) ARMED
#endif

/* A weak cell is held until it is cleared. A finalizer's need not be held at all. */
#define HELD(c) (WEAKISH(c) -> CELL(c) : 0)
#define VIEW (taken & ~HELD(0) & ~HELD(1))

#define ACT(guard, effect) d_step { guard -> effect; moved = true }

inline cell_start(c, object) {
  d_step { !(taken & CELL(c)) && (roots & object) ->
    taken = taken | CELL(c);
    state[c] = KIND(c);
    target[c] = object;
    owed = owed | (KIND(c) == ARMED -> CELL(c) : 0);
    moved = true
  }
}

inline tacet_finalizer_cancel(c) {
  d_step { state[c] == ARMED || state[c] == DUE ->
    has_data = has_data && (c != 0 || state[c] == DUE);
    state[c] = (state[c] == DUE -> CALLED_OFF : SPENT);
    target[c] = 0;
    owed = owed & ~CELL(c);
    moved = true
  }
}

inline yield_target(c) {
  assert(target[c] && !(refused & CELL(c)));
  roots = roots | target[c]
}

inline tacet_weak_get(c) {
  if
  :: ACT(state[c] == IS_WEAK, yield_target(c))
  :: ACT(state[c] == CONDEMNED, inside = true);
    if /* weak_reprieve() */
    :: d_step { sentence & COMMITTED ->
        assert(!(REACHABLE & target[c]));
        refused = refused | (WEAKISH(c) -> CELL(c) : 0);
        inside = false
      }
    :: d_step { !(sentence & COMMITTED);
#ifndef BUG_READ_UNNOTICED
        sentence = REPRIEVED
#endif
      };
      d_step {
        if
#ifndef BUG_STATE_READ_ONCE
        :: !WEAKISH(c)
#endif
        :: else -> yield_target(c)
        fi;
        inside = false
      }
    fi
  fi
}

/* Variables that will not be read again rest at 0, which saves states. */
inline forget_marks() {
  white[COLLECTOR] = 0;
  spared = 0;
  image_link = false;
  grey = false;
  marked = false;
  confirmed = false;
  stored = false
}

#define OWNER_PASS(func) func(OWNER, 0); atomic { func(OWNER, 1); todo = CELLS }

inline handover_take() {
  cancelled = true;
  if
  :: !claimed -> forget_marks()
  :: else
  fi
}

inline heap_collect() {
  d_step {
    handover_take();
    inside = true;
    moved = true;
    taken_over = true;
    white[OWNER] = VIEW & ~REACHABLE;
#ifndef BUG_CLAIMED_CELLS_FREED
    white[OWNER] = white[OWNER] & ~(claimed -> CELLS : 0)
#endif
  };
#ifdef WEAK
  sentence = (sentence & COMMITTED -> COMMITTED : REPRIEVED);
#endif
#ifdef FINALIZERS
  OWNER_PASS(finalizer_mark_needs);
#endif
#ifdef WEAK
  OWNER_PASS(weak_clear_if_dead);
#endif
#ifdef FINALIZERS
  OWNER_PASS(finalizer_judge);
#ifndef BUG_NO_NEW_NEEDS
  OWNER_PASS(finalizer_mark_needs);
#endif
#endif
  d_step {
    verdict_apply(white[OWNER]);
    white[OWNER] = 0;
    taken_over = false;
    inside = false
  }
}

active proctype owner() {
  byte todo = CELLS; /* A slot that is not taken is spent */
  do
  :: ACT(!(taken & FIRST), taken = taken | FIRST; roots = roots | FIRST)
  :: ACT(!(taken & SECOND), taken = taken | SECOND; roots = roots | SECOND)
  :: ACT(roots & FIRST, roots = roots & ~FIRST)
  :: ACT(roots & SECOND, roots = roots & ~SECOND)
  :: ACT((roots & FIRST) && link, roots = OBJECTS)
  :: ACT((roots & FIRST) && link, link = false)
  :: ACT(roots == OBJECTS, link = true; stored = RECHECKS && (white[COLLECTOR] & SECOND))
#ifdef WITH_DATA
  :: atomic { roots == OBJECTS && !(taken & CELL(0)) ->
      has_data = true;
      cell_start(0, FIRST)
    }
#else
  :: cell_start(0, FIRST)
  :: cell_start(1, FIRST)
#endif
  :: cell_start(1, SECOND)
  :: tacet_finalizer_cancel(0)
  :: tacet_finalizer_cancel(1)
  :: tacet_weak_get(0)
  :: tacet_weak_get(1)
  :: heap_collect()
  :: d_step { handover_take() } /* A pause, or parcels that are given up */
  od
}

inline handover_unclaim() {
  claimed = false;
  if
  :: cancelled -> forget_marks()
  :: else
  fi
}

/* visit_page() reads the taken bits and then claims. A takeover between the two makes the
 * claim fail, so they can be one step. The first release had them the other way round. */
#ifdef BUG_BITS_AFTER_CLAIM
#define READ_BITS_LATE todo = taken & CELLS;
#else
#define READ_BITS_LATE
#endif
#define VISIT_PAGE(func) \
  if \
  :: d_step { !cancelled -> todo = taken & CELLS; claimed = true }; \
    READ_BITS_LATE \
    func(COLLECTOR, 0); \
    atomic { func(COLLECTOR, 1); handover_unclaim() } \
  :: cancelled \
  fi

inline recheck() {
  marker_mark(COLLECTOR, roots | (stored -> SECOND : 0));
  stored = false
}

/* What trace_step() does after each pass. */
#ifdef IN_PLACE
inline drain() {
  do
  :: d_step { grey -> grey = false; marker_mark(COLLECTOR, (link -> SECOND : 0)) }
#ifdef BUG_NO_FIXPOINT
  :: d_step { !grey && !confirmed && !inside -> recheck(); confirmed = true }
#else
  :: d_step { !grey && !confirmed && !inside -> confirmed = true; recheck() }
#endif
  :: !grey && (confirmed || cancelled) -> break
  od;
  skip
}
#define DRAIN drain()
#else
#define DRAIN /* Marking an image is part of marker_mark() */
#endif

inline decide() {
  d_step { !inside -> moved = false }; /* gap_try() */
#ifndef BUG_NEW_CELLS_MISSED
  VISIT_PAGE(account_for_new_cell); /* trace_open() */
#endif
  d_step { counted = false; sentence = (sentence & COMMITTED -> sentence : 0) };
  if
  :: d_step { !moved && !cancelled ->
#ifndef BUG_NO_RECHECK
      recheck();
#endif
      moved = true
    };
    if /* trace_close() */
    :: !marked && !cancelled -> sentence = (sentence -> sentence : COMMITTED)
    :: else
    fi
  :: moved
  fi
}

active proctype collector() {
  byte todo;
  bool counted;
  do
  :: atomic { !taken_over && !inside -> /* handover_begin(), the snapshot and its view */
      cancelled = false;
      white[COLLECTOR] = VIEW;
#ifndef IN_PLACE
      image_link = link;
#endif
      marker_mark(COLLECTOR, roots);
      marked = false;
      if
      :: spared = white[COLLECTOR] & FIRST
      :: skip
      fi
    };
    DRAIN;
#ifdef FINALIZERS
    VISIT_PAGE(finalizer_mark_needs);
    DRAIN;
#endif
#ifdef WEAK
#ifndef BUG_SENTENCE_NOT_CARRIED_OUT
    if
    :: sentence & COMMITTED -> VISIT_PAGE(weak_carry_out)
    :: else
    fi;
#endif
    if
    :: !cancelled -> sentence = REPRIEVED /* weak_forget_sentence() */
    :: else
    fi;
    do
    :: marked = false;
      VISIT_PAGE(weak_condemn);
      DRAIN;
      if
      :: d_step { counted && !marked -> counted = false };
        decide();
        if
        :: sentence & COMMITTED -> break
        :: else -> DRAIN;
        fi
      :: d_step { counted && marked -> counted = false }
      :: atomic { counted = false; break } /* There are none, or it has tried enough */
      fi
    od;
    do
    :: marked = false;
      VISIT_PAGE(weak_clear_or_mark);
      DRAIN;
      if
#if defined(IN_PLACE) && !defined(BUG_CLEARS_ONCE)
      :: marked /* A reader may have moved what a target pointed to into a new cell */
#endif
      :: else -> break
      fi
    od;
#endif
#ifdef FINALIZERS
    VISIT_PAGE(finalizer_judge);
    DRAIN;
    VISIT_PAGE(finalizer_mark_needs);
    DRAIN;
#endif
    atomic { cancelled || !inside ->
      todo = (cancelled -> 0 : white[COLLECTOR] & ~spared);
      verdict_apply(todo);
      todo = 0;
      forget_marks()
    }
  od
}

#ifdef FINALIZERS
inline finalize(c) {
  if
  :: d_step { (todo & CELL(c)) && state[c] == DUE -> state[c] = FINALIZING };
    d_step {
      assert(owed & CELL(c));
      assert(target[c] && !(REACHABLE & target[c]));
      assert(!WEAKISH(1 - c) || target[1 - c] != target[c]);
      owed = owed & ~CELL(c);
      spend(c);
      todo = todo & ~CELL(c)
    }
  :: d_step { (todo & CELL(c)) && state[c] != DUE ->
      assert(state[c] == CALLED_OFF);
      spend(c);
      todo = todo & ~CELL(c)
    }
  fi
}

active proctype janitor() { /* finalizers_run() */
  byte todo;
  do
  :: d_step { queue && !todo -> todo = queue; queue = 0 }
  :: finalize(0)
  :: finalize(1)
  od
}
#endif
