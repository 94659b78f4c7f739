/* The snapshot, sweep and takeover protocol, named after the functions in gc/cycle/ and
 * gc/tracking/.
 *
 * The owner runs for ever and changes a graph of N objects at will. Each object has a span
 * of its own and one pointer. The collector thread may stop at any step for any time, since
 * nothing here is fair. The assertions say that nothing reachable is freed or zeroed, that
 * memory comes back zeroed, and that the owner's collection frees all garbage but the one
 * claimed object. The owner never waits.
 *
 * -DREPLICATED swaps the snapshot for a replica and a store log. Each -DBUG_* removes one
 * safeguard, and must make an assertion fail.
 */

#define N 2
#define NIL 0 /* Objects are 1 to N */

/* The heap, which only the owner changes but for zeroing. */
byte root;
byte next[N + 1];
bool intact[N + 1]; /* Stands for the object's contents */
bool taken[N + 1];
bool dirty[N + 1];

/* The sequence, as the collector can observe it. Dead flags rest at true. */
bool inside;                /* It is odd */
bool moved = true;          /* It has changed since sequence_of() */
bool stamped[N + 1] = true; /* The span's stamp is above the snapshot's sequence */

/* The handover word. */
bool posted, cancelled, taken_over;
byte claim;

mtype = {REQUEST_NONE, REQUEST_ASKED, REQUEST_SERVING, REQUEST_SERVED};
mtype request = REQUEST_NONE;

/* The snapshot buffer or the replica, and the cycle's marker. */
byte image_root;
byte image[N + 1];
bool white[N + 1];

/* The store log holds one record, so that it fills at once. */
byte log_slot, log_value;
bool log_published, log_full;
bool lost; /* store_log_losses() differs from the replica's count */
bool snapshot_has_record;

#define REACHES(r, edges, o) ((r) == (o) || ((r) != NIL && edges[r] == (o)))
#define REACHABLE(o) REACHES(root, next, o)
#define WORD_IS_ZERO (!posted && !cancelled && !taken_over && claim == NIL)

inline check_reachable() {
  assert(!REACHABLE(1) || (taken[1] && intact[1]));
  assert(!REACHABLE(2) || (taken[2] && intact[2]))
}

inline note_sequence() {
  moved = false;
  stamped[1] = false;
  stamped[2] = false
}

inline tacet_stored(slot) {
#ifdef REPLICATED
  if
  :: log_slot == NIL -> log_slot = slot; log_value = next[slot]
  :: else -> log_full = true
  fi
#else
  skip
#endif
}

inline declare_loss() {
#ifndef BUG_LOSS_UNNOTICED
  lost = lost || log_full;
#endif
  log_full = false
}

inline store_log_publish() {
#ifdef BUG_LOSS_BEFORE_POSITION
  atomic { declare_loss() };
#endif
#ifdef REPLICATED
  log_published = log_slot != NIL;
  atomic { declare_loss() };
#endif
  skip
}

inline space_take_slot(o) {
  atomic {
    !taken[o];
    if
    :: dirty[o] -> next[o] = NIL; intact[o] = false; dirty[o] = false
    :: else
    fi;
    assert(next[o] == NIL && !intact[o]);
#ifndef BUG_NO_STAMP
    stamped[o] = true
#endif
  };
  atomic { taken[o] = true; intact[o] = true; held = o }
}

inline verdict_apply() {
  if
  :: posted ->
    if
    :: white[1] -> taken[1] = false; white[1] = false
    :: else
    fi;
    if
    :: white[2] -> taken[2] = false; white[2] = false
    :: else
    fi;
    posted = false /* handover_accept() */
  :: else
  fi
}

inline sweep_until(o) {
  if
  :: taken[o] && !REACHABLE(o) && kept != o ->
#ifdef REPLICATED
    next[o] = NIL; intact[o] = false;
#else
    dirty[o] = true;
#endif
    taken[o] = false
  :: else
  fi
}

inline heap_collect() {
  atomic { /* handover_take() */
    taken_over = true;
#ifndef BUG_NO_CANCEL
    cancelled = true;
#endif
#ifndef BUG_CLAIM_IGNORED
    kept = claim
#endif
  };
  atomic { /* The collector, being cancelled, can make no use of what it sees meanwhile */
    verdict_apply();
    sweep_until(1);
    sweep_until(2);
    assert(kept == 1 || taken[1] == REACHABLE(1));
    assert(kept == 2 || taken[2] == REACHABLE(2));
    kept = NIL;
#ifdef REPLICATED
    lost = true /* store_log_renew() */
#endif
  };
  taken_over = false /* handover_give_back() */
}

inline gap_serve() {
  if
  :: atomic { request == REQUEST_ASKED -> request = REQUEST_SERVING };
    atomic { /* attempt() */
      image_root = root;
#ifdef REPLICATED
      snapshot_has_record = log_published;
#else
      image[1] = next[1];
      image[2] = next[2];
#endif
      note_sequence();
      moved = true;
      request = REQUEST_SERVED
    }
  :: skip /* The block was slow, or the last one paid */
  fi
}

active proctype owner() {
  byte held; /* A local variable */
  byte kept;
  do
  :: atomic { inside = true; moved = true }; /* mutator_open() */
    do
    :: space_take_slot(1)
    :: space_take_slot(2)
    :: held = root
    :: atomic { held != NIL -> assert(taken[held] && intact[held]); held = next[held] }
    :: root = held
    :: atomic { root != NIL -> next[root] = held; tacet_stored(root) }
    :: atomic { root != NIL -> next[root] = NIL; tacet_stored(root) }
    :: atomic { held = NIL; check_reachable(); break } /* safe_point() */
    od;
    store_log_publish();
    if
    :: atomic { verdict_apply() }
    :: heap_collect()
    :: skip
    fi;
    gap_serve();
    atomic { check_reachable(); inside = false } /* mutator_close() */
  od
}

inline replay() {
  image[log_slot] = log_value;
  log_slot = NIL;
  log_value = NIL;
  log_published = false
}

inline catch_up() {
  if
  :: atomic { lost ->
      lost = false;
      if
      :: log_published -> log_slot = NIL; log_value = NIL; log_published = false
      :: else
      fi
    };
    image[1] = next[1]; /* copy_on(), while the owner runs */
    image[2] = next[2]
  :: atomic { !lost && log_published -> replay() }
  :: else
  fi
}

inline gap_try() {
  atomic { !inside -> note_sequence() }; /* sequence_of() */
#ifdef REPLICATED
  atomic { image_root = root; snapshot_has_record = log_published };
#else
  image_root = root; /* attempt() */
  image[1] = next[1];
  image[2] = next[2];
#endif
  atomic { /* mutator_is_still() */
#ifdef BUG_COPY_UNCHECKED
    moved = false;
#endif
    ok = !moved;
    moved = true
  }
}

inline gap_ask_owner() {
  request = REQUEST_ASKED;
  atomic { /* end_request() */
    request != REQUEST_SERVING -> ok = request == REQUEST_SERVED;
    request = REQUEST_NONE
  }
}

inline view_span(o) {
  white[o] = taken[o];
  /* A spared span is as good as marked to the sweep. Marking touches only the collector's
   * own memory, so it needs no step of its own. */
  atomic {
    white[o] = white[o] && !stamped[o] && !REACHES(image_root, image, o);
    stamped[o] = true
  }
}

inline forget_image() {
#ifndef REPLICATED
  image[1] = NIL;
  image[2] = NIL;
#endif
  skip
}

inline zero_some(o) {
  if
  :: atomic { ok && white[o] && WORD_IS_ZERO -> claim = o }; /* handover_claim() */
    atomic { assert(!REACHABLE(o)); next[o] = NIL; intact[o] = false };
    atomic {
      claim = NIL; /* handover_unclaim() */
#ifdef REPLICATED
      image[o] = NIL
#endif
    }
  :: atomic { ok && white[o] && !WORD_IS_ZERO ->
      ok = false;
      white[1] = false;
      white[2] = false
    }
  :: !ok || !white[o]
  fi
}

active proctype collector() {
  bool ok;
  do
  ::
#ifdef REPLICATED
    catch_up();
#endif
    atomic { !posted && !taken_over -> cancelled = false }; /* handover_begin() */
    if /* capture() */
    :: gap_try()
    :: gap_ask_owner()
    fi;
#ifdef REPLICATED
    atomic { /* complete() */
      ok = ok && !lost;
      if
      :: ok && snapshot_has_record -> replay()
      :: else
      fi;
      snapshot_has_record = false
    };
#endif
    if
    :: ok ->
      view_span(1);
      view_span(2);
      atomic { image_root = NIL; forget_image() };
      zero_some(1);
      zero_some(2)
    :: else
    fi;
    atomic {
      if
      :: ok && WORD_IS_ZERO -> posted = true /* handover_post() */
      :: else -> white[1] = false; white[2] = false
      fi;
      ok = false;
      image_root = NIL;
      stamped[1] = true;
      stamped[2] = true;
      forget_image()
    }
  od
}
