/* Marking while the owner runs on: in place by the collector (gc/tracking/in_place.c), and
 * in parcels by the owner (gc/cycle/takeover.c and gc/tracking/owner.c).
 *
 * There are two objects with a pointer each. The collector may stop at any step for any
 * time, even with a claim or in the middle of the log. The assertions say that nothing
 * reachable is freed or zeroed, and that every recheck but the last leaves fewer white
 * objects, so that marking ends however hard the owner works.
 *
 * With -DOWN_COPY the heap has no barrier, and parcels mark a copy. The collector is then
 * only a thread that writes to its image and zeroes garbage. Each -DBUG_* must make an
 * assertion fail.
 */

/* Sets of objects are masks, and so is a pointer. */
#define OBJECTS 3
#define FIELDS(edges, set) (((set) & 1 -> edges[0] : 0) | ((set) & 2 -> edges[1] : 0))
#define REACHABLE (roots | FIELDS(next, roots))

byte taken;
byte roots; /* And local variables */
byte next[2];
bool inside;

byte claim; /* The handover word, with the next two */
bool cancelled, taken_over;

/* Each part of the log holds one record, so that it fills at once. */
byte record;     /* The collector's part */
bool published;  /* store_log_position() is past the record */
bool overflowed; /* Since the last store_log_publish() */
bool lost;       /* store_log_losses() differs from the collector's count */
bool diverted;
byte own_record;
bool own_overflowed;

typedef Marker {
  byte white;
  byte grey;
  bool confirmed; /* Nothing has been marked since the last recheck began */
  byte n_rechecks
};
Marker cycle, parcels;

#ifdef OWN_COPY
byte image[2];
#ifdef BUG_IMAGE_SHARED
#define own_image image
#else
byte own_image[2];
#endif
#else
#define own_image next
#endif

#define marker_mark(m, set) \
  m.confirmed = m.confirmed && !(m.white & (set)); \
  m.grey = m.grey | (m.white & (set)); \
  m.white = m.white & ~m.grey

#define scan(m, edges, o) m.grey = m.grey & ~o; marker_mark(m, edges[o - 1])

inline begin_recheck(m) {
  m.confirmed = true;
  m.n_rechecks++;
  assert(m.n_rechecks <= 3) /* One more than there are objects */
}

inline forget(m) {
  m.white = 0;
  m.grey = 0;
  m.confirmed = false;
  m.n_rechecks = 0
}

inline zero(dead) {
  assert(!(REACHABLE & dead));
  next[0] = (dead & 1 -> 0 : next[0]);
  next[1] = (dead & 2 -> 0 : next[1])
}

inline tacet_store(o, value) {
  next[o - 1] = value;
#ifndef OWN_COPY
  if
  :: diverted && !own_record -> own_record = value
  :: diverted && own_record -> own_overflowed = true
  :: !diverted && !record -> record = value
  :: !diverted && record -> overflowed = true
  fi
#endif
}

inline store_log_publish() {
  published = record;
#ifndef BUG_LOSS_UNNOTICED
  lost = lost || overflowed;
#endif
  overflowed = false
}

inline takeover_begin() {
  cancelled = true;
  taken_over = true;
  forget(cycle); /* It can make no more use of its marks */
#ifdef BUG_CLAIM_IGNORED
  parcels.white = taken;
#else
  parcels.white = taken & ~claim; /* takeover_take_snapshot(), and the view */
#endif
  marker_mark(parcels, roots);
#ifdef OWN_COPY
  own_image[0] = next[0];
  own_image[1] = next[1]
#elif !defined(BUG_NOT_DIVERTED)
  diverted = true
#endif
}

inline takeover_end() {
  forget(parcels);
  diverted = false; /* store_log_renew() */
  own_record = 0;
  own_overflowed = false;
#ifdef OWN_COPY
  own_image[0] = 0;
  own_image[1] = 0;
#else
  lost = true;
#endif
  taken_over = false
}

#ifdef BUG_OWN_LOSS_UNNOTICED
#define OWN_LOG_IS_WHOLE true
#else
#define OWN_LOG_IS_WHOLE !own_overflowed
#endif

#ifdef OWN_COPY
#define PARCELS_ARE_DONE (taken_over && !parcels.grey)
#else
#define PARCELS_ARE_DONE (taken_over && !parcels.grey && parcels.confirmed)
#endif

inline store_log_mark_diverted() {
  marker_mark(parcels, own_record);
  own_record = 0
}

#define ACT(guard, effect) d_step { guard -> effect; inside = true }
#define PARCEL(guard, effect) d_step { !inside && (guard) -> effect }

active proctype owner() {
  do
  :: ACT(!(taken & 1), taken = taken | 1; roots = roots | 1)
  :: ACT(!(taken & 2), taken = taken | 2; roots = roots | 2)
  :: ACT(true, roots = roots & 1)
  :: ACT(true, roots = roots & 2)
  :: ACT(true, roots = REACHABLE; assert(!(roots & ~taken)))
  :: ACT(roots == OBJECTS, tacet_store(1, 2))
  :: ACT(roots == OBJECTS, tacet_store(2, 1))
  :: ACT(roots & 1, next[0] = 0) /* The record of a null only fills the log */
  :: ACT(roots & 2, next[1] = 0)
  :: d_step { inside -> /* leave() */
      if
      :: !diverted -> store_log_publish()
      :: else
      fi;
      inside = false
    }

  /* heap_step_in() and heap_pay_parcel(), in strides. */
  :: PARCEL(!taken_over, takeover_begin())
  :: PARCEL(parcels.grey & 1, scan(parcels, own_image, 1))
  :: PARCEL(parcels.grey & 2, scan(parcels, own_image, 2))
#ifndef OWN_COPY
  :: PARCEL(taken_over && OWN_LOG_IS_WHOLE, store_log_mark_diverted())
  :: PARCEL(taken_over && OWN_LOG_IS_WHOLE && !parcels.grey && !parcels.confirmed,
            begin_recheck(parcels); store_log_mark_diverted(); marker_mark(parcels, roots))
#endif
  :: PARCEL(PARCELS_ARE_DONE,
            zero(parcels.white); taken = taken & ~parcels.white; takeover_end())
  :: PARCEL(taken_over, takeover_end()) /* Stores were lost, or it is given up */
  od
}

/* It reads a record in one step, and releases it in another. */
inline mark_log() {
  if
  :: d_step { published -> marker_mark(cycle, record) };
    d_step { record = 0; published = false }
  :: !published
  fi
}

inline sweep() {
  if
  :: atomic { !cancelled -> claim = cycle.white };
    d_step { zero(claim); claim = 0 };
    d_step { cancelled || !inside -> /* Posted and applied: see collector.pml */
      taken = taken & ~cycle.white;
      forget(cycle)
    }
  :: cancelled
  fi
}

#ifdef OWN_COPY
active proctype collector() {
  do
  :: d_step { !taken_over && !inside ->
      cancelled = false;
      cycle.white = taken & ~REACHABLE
    };
    image[0] = next[0];
    image[1] = next[1];
    sweep();
    atomic { image[0] = 0; image[1] = 0 }
  od
}
#else
#define NEEDS_RECHECK (!cycle.grey && !cycle.confirmed)

active proctype collector() {
  do
  :: atomic { !taken_over && !inside -> /* handover_begin(), skip_log() and the view */
      cancelled = false;
      lost = false;
      record = 0;
      published = false;
      cycle.white = taken;
      marker_mark(cycle, roots)
    };
    do
    :: d_step { cycle.grey & 1 -> scan(cycle, next, 1) }
    :: d_step { cycle.grey & 2 -> scan(cycle, next, 2) }
    :: mark_log() /* tracker_keep_up() */
    :: d_step { !cancelled && !inside && !lost && NEEDS_RECHECK -> /* In a gap */
        begin_recheck(cycle);
#ifndef BUG_LOG_NOT_RECHECKED
        marker_mark(cycle, record);
#endif
        record = 0;
        published = false;
#ifndef BUG_ROOTS_NOT_RECHECKED
        marker_mark(cycle, roots)
#endif
      }
    :: !cycle.grey && cycle.confirmed -> sweep(); break
    :: atomic { lost || cancelled -> forget(cycle); break }
    od
  od
}
#endif
