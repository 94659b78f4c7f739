/* Growth and shrinking: the frontier and the loan of gc/space/supply.c, over the pool of
 * gc/space/pool.c.
 *
 * The owner takes and frees pages for ever. The keeper may stop at any step for any time,
 * and what it reads of the pool may be out of date by its next. The assertions say that
 * nothing in use is discarded, that the owner touches only open pages and is never refused
 * one that is not on loan, and that a page below the frontier costs it no fault. Each
 * -DBUG_* must make an assertion fail.
 */

#define N 3

/* Sets of pages are masks. */
#define PAGE(p) (1 << (p))
#define BELOW(p) (PAGE(p) - 1)
#define LOAN (BELOW(loan_end) & ~BELOW(loan_first))

byte used, holes, extent; /* The pool */
#define POOL (holes | (BELOW(N) & ~BELOW(extent)))

byte n_open;
byte backed; /* What the kernel has memory behind */
byte ready;
byte frontier;

mtype = {LOAN_NONE, LOAN_ASKED, LOAN_GRANTED, LOAN_RETURNED};
mtype loan = LOAN_NONE;
byte loan_first, loan_end;

inline pool_withhold(first, end) {
  if
  :: first >= extent -> holes = holes | (BELOW(first) & ~BELOW(extent)); extent = end
  :: else -> holes = holes & ~(BELOW(end) & ~BELOW(first))
  fi
}

inline pool_give_run(first, end) {
  holes = holes | (BELOW(end) & ~BELOW(first));
  do
  :: extent && (holes & PAGE(extent - 1)) -> extent--; holes = holes & ~PAGE(extent)
  :: else -> break
  od;
  skip
}

inline add_span(page) {
  d_step { (POOL & BELOW(page + 1)) == PAGE(page) -> /* pool_find() and may_take() */
    counted = page >= frontier;
    n_open = (counted && n_open <= page -> page + 1 : n_open) /* supply_outrun() */
  };
  d_step {
    assert(page < n_open && !(used & PAGE(page)));
    assert(counted || (backed & PAGE(page)));
    pool_withhold(page, page + 1);
    used = used | PAGE(page);
    backed = backed | PAGE(page);
    counted = false
  }
}

inline close_span(page) {
  d_step { used & PAGE(page) -> used = used & ~PAGE(page); pool_give_run(page, page + 1) }
}

inline end_loan() {
  loan_first = 0;
  loan_end = 0;
  loan = LOAN_NONE
}

inline supply_lend() {
  if
#ifdef BUG_GRANTED_UNSEEN
  :: loan == LOAN_ASKED ->
#else
  :: d_step { loan == LOAN_ASKED && (used & LOAN) -> end_loan() }
  :: loan == LOAN_ASKED && !(used & LOAN) ->
#endif
#ifndef BUG_NOT_WITHHELD
    d_step { pool_withhold(loan_first, loan_end) };
#endif
    loan = LOAN_GRANTED
  :: d_step { loan == LOAN_RETURNED -> pool_give_run(loan_first, loan_end) };
    atomic { end_loan() }
  fi
}

active proctype owner() {
  bool counted; /* It knows that it may take a fault */
  do
  :: add_span(0)
  :: add_span(1)
  :: add_span(2)
  :: close_span(0)
  :: close_span(1)
  :: close_span(2)
  :: supply_lend()
  :: assert((POOL | used | (loan == LOAN_NONE -> 0 : LOAN)) == BELOW(N) && !(POOL & used))
  od
}

inline give_back() {
  d_step { assert(!(used & LOAN)); backed = backed & ~LOAN }; /* tables_give_back() */
#ifndef BUG_STILL_READY
  ready = ready & ~LOAN;
#endif
  loan = LOAN_RETURNED
}

inline advance() {
  atomic {
    select(goal : 0 .. N); /* frontier_for(), whatever it has read */
    goal = (goal < frontier -> frontier : goal)
  };
#ifndef BUG_ADVANCES_OVER_LOAN
  goal = ((loan == LOAN_ASKED || loan == LOAN_GRANTED) && goal > loan_first
          -> loan_first : goal);
#endif
  n_open = (n_open < goal -> goal : n_open); /* open_ahead_of() */
#ifdef BUG_FRONTIER_FIRST
  frontier = (goal < frontier -> frontier : goal);
#endif
  pages = (BELOW(goal) | used) & ~ready; /* ready_pages() */
  d_step { assert(pages <= BELOW(n_open)); backed = backed | pages };
  d_step { ready = ready | pages; pages = 0 };
  d_step { frontier = (goal < frontier -> frontier : goal); goal = 0 }
}

/* It may ask for any open pages beyond the frontier, since those that it saw idle may be
 * in use by now. */
inline review() {
  atomic {
    select(goal : 0 .. N);
#ifndef BUG_FRONTIER_STAYS
    frontier = (goal < frontier -> goal : frontier)
#endif
  };
  atomic {
    if
    :: goal < n_open ->
      select(loan_first : goal .. n_open - 1);
      select(loan_end : loan_first + 1 .. n_open);
      loan = LOAN_ASKED
    :: skip
    fi;
    goal = 0
  }
}

active proctype keeper() { /* supply_keep() */
  byte goal, pages;
  do
  :: if
#ifdef BUG_GRANT_NOT_AWAITED
    :: loan == LOAN_ASKED || loan == LOAN_GRANTED -> give_back()
#else
    :: loan == LOAN_GRANTED -> give_back()
#endif
    :: else
    fi;
    advance();
    if
    :: loan == LOAN_NONE -> review()
    :: skip
    fi
  od
}
