// The memory behind a space: kept ready ahead of the owner, and given back once idle.
//
// A page is ready when it and its entries in the tables are touched and locked. The
// keeper, an ordinary thread, makes every page ready up to a frontier, below which the
// owner finds the room that it has asked for. That changes no contents, so it needs no
// turn. Giving pages back does: the keeper asks to borrow them, and the owner takes
// them out of its pool meanwhile. A keeper that never runs costs page faults, nothing
// else.

#ifndef TACET_SPACE_SUPPLY_H
#define TACET_SPACE_SUPPLY_H

#include "space/pool.h"
#include "space/tables.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// Each store is a release and each load an acquire: the range and its pages change
/// hands with it.
typedef enum {
  LOAN_NONE,
  LOAN_ASKED,    ///< By the keeper. The owner grants it, or sets LOAN_NONE.
  LOAN_GRANTED,  ///< By the owner.
  LOAN_RETURNED, ///< By the keeper.
} LoanState;

/// What the owner asks for, in pages.
typedef struct {
  size_t run;  ///< Empty ones in a row.
  size_t room; ///< Empty ones in all.
} Wish;

/// But for the loan all is relaxed: a stale figure only moves the frontier a little.
typedef struct {
  // Written by the keeper, and read for every span.
  atomic_size_t frontier;
  atomic_size_t full_at; ///< The pages in use at which no ready one is left.

  // Written by the owner.
  atomic_size_t n_used;
  atomic_size_t run;
  atomic_size_t room;
  atomic_size_t outrun_end;  ///< Of the pages that it ever took unready.
  atomic_size_t recent_peak; ///< Of the pages in use.
  atomic_bool stale;         ///< The keeper must look, though no page was taken.
  atomic_bool in_review;     ///< It should also look for pages to give back.
  uint64_t n_faults;
  uint64_t* all_faults; ///< The heap's count.
  bool refused;         ///< The system had no memory for a span.

  alignas(CACHE_LINE) _Atomic(LoanState) loan;
  size_t loan_first;
  size_t loan_count;
  atomic_size_t n_resident; ///< Both add to it.

  // The keeper's.
  atomic_size_t seen_used;

  atomic_size_t high_water; ///< Tables that are not sparse are ready up to here.
  size_t n_furnished;       ///< How far a newly wanted table has come.
  unsigned furnishing;
  atomic_bool unlocked; ///< A lock was refused.

  Tables tables;
} Supply;

static inline size_t supply_figure(const atomic_size_t* figure)
{
  return atomic_load_explicit(figure, memory_order_relaxed);
}

static inline void supply_set_figure(atomic_size_t* figure, size_t value)
{
  atomic_store_explicit(figure, value, memory_order_relaxed);
}

// The owner's side, which is realtime.

/// Prepares to take pages beyond the frontier. Returns false if the system has none.
bool supply_outrun(Supply* supply, Pool* pool, size_t first, size_t count);

void supply_wish(Supply* supply, Wish wish);

/// Lets the keeper give back what `recent_peak` pages in use would not need.
void supply_review(Supply* supply, size_t recent_peak);

/// Grants a loan or takes one back, and returns whether more of that may be near.
bool supply_lend(Supply* supply, Pool* pool);

/// Returns the bytes of memory that the space and its tables have.
size_t supply_footprint(const Supply* supply);

// The keeper's side.

/// Cheap, and for any thread.
bool supply_needs_care(const Supply* supply, const Pool* pool);

/// Returns whether a review or a loan is under way. For any thread.
bool supply_is_shrinking(const Supply* supply);

/// Does a few milliseconds of work.
void supply_keep(Supply* supply, Pool* pool);

#endif
