/* Dirty pages (gc/tracking/dirty_pages.c), and the changes to and from plain snapshots.
 *
 * There are two pages of one word each. The owner takes, writes and frees them for ever,
 * and the collector may stop at any step for any time. Either way may follow the other,
 * after a cycle that was finished or dropped, and the kernel may refuse a call.
 *
 * The assertions say that a snapshot's image has every pointer that the heap had in the
 * gap, that it is zero under the allocator's cursors, where a recheck must see any store
 * as a change, and that no page stays protected. Each -DBUG_* must make an assertion fail.
 */

#define N 2

byte word[N]; /* Null, or one of two pointers */
bool used[N];
bool in_cursor[N];    /* Taken, but not yet handed out */
bool is_protected[N]; /* The kernel's */
bool inside;
bool moved = true; /* The sequence has changed since the gap began */
bool cancelled;

byte image[N];
byte protected_pages;

#define ACT(guard, effect) d_step { guard -> effect; inside = true; moved = true }

inline write(page, value) {
  word[page] = value;
  in_cursor[page] = false;
  is_protected[page] = false
}

/* The owner frees during a snapshot only by taking over. A page that is zero already is
 * not written, neither then nor when it is taken again. */
inline free_page(page) {
  is_protected[page] = is_protected[page] && !word[page];
  word[page] = 0;
  used[page] = false;
  in_cursor[page] = false;
  cancelled = true
}

inline use(page) {
  if
  :: ACT(!used[page], used[page] = true; in_cursor[page] = true)
  :: ACT(used[page], write(page, 0))
  :: ACT(used[page], write(page, 1))
  :: ACT(used[page], write(page, 2))
  :: ACT(used[page], free_page(page))
  fi
}

active proctype owner() {
  do
  :: use(0)
  :: use(1)
  :: inside = false
  od
}

inline image_copy(page) {
  if
  :: used[page] -> image[page] = word[page]
  :: else
  fi
}

inline take_written(page) {
  if
  :: !is_protected[page] ->
#ifdef BUG_COPIED_BEFORE_PROTECTED
    image_copy(page);
    is_protected[page] = true
#else
    is_protected[page] = true; /* os_take_written() */
    image_copy(page)
#endif
  :: else
  fi;
  protected_pages = (protected_pages > page -> protected_pages : page + 1)
}

/* One step: a hot page, or the highest. The owner runs between steps. */
inline end() {
  if
  :: protected_pages > 0 -> is_protected[0] = false
  :: protected_pages > 0 ->
    protected_pages--;
#ifndef BUG_LEFT_PROTECTED
    is_protected[protected_pages] = false
#endif
  fi
}

#define IS_IN_IMAGE(page) (!word[page] || image[page] == word[page])

inline complete(page) {
#ifndef BUG_CURSORS_STALE
  image[page] = (dirty_way && in_cursor[page] -> 0 : image[page]);
#endif
  assert(IS_IN_IMAGE(page));
  assert(!in_cursor[page] || !image[page])
}

inline attempt() {
  d_step { !inside -> moved = false };
  if
#ifndef BUG_NO_LAST_PASS
  :: dirty_way -> take_written(0); take_written(1)
#else
  :: dirty_way
#endif
  :: else -> image_copy(0); image_copy(1)
  fi;
  d_step {
#ifdef BUG_LAST_PASS_UNCHECKED
    moved = false;
#endif
    if
    :: !moved && !cancelled -> complete(0); complete(1)
    :: else
    fi;
    moved = true
  }
}

active proctype collector() {
  bool dirty_way;
  do
  :: atomic { /* tracker_begin() and falls_to_owner() */
      cancelled = false;
      if
      :: dirty_way = true
      :: dirty_way = false
      fi
    };
    do /* prepare() takes cold and hot pages in any order, and any number of times */
    :: dirty_way -> take_written(0)
    :: dirty_way -> take_written(1)
    :: attempt()
    :: break /* It is done, cancelled, out of patience, or refused by the kernel */
    od;
    do /* tracker_end(), until it is done */
    :: dirty_way && protected_pages -> end()
#ifdef BUG_DROPPED_WHILE_ENDING
    :: cancelled -> break
#endif
    :: else -> break
    od;
    atomic {
      assert(!is_protected[0] && !is_protected[1]);
      dirty_way = false
    }
  od
}
