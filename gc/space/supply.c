#include "space/supply.h"

#include "base/probe.h"
#include "os/memory.h"

#define FRONTIER_GRAIN 4U
#define STEP_PAGES (4U * MIB / PAGE_BYTES)

/// Where memory is not open from the start, at least this much is, past the frontier.
#define OPEN_AHEAD_PAGES (16U * MIB / PAGE_BYTES)

/// What a heap has once needed it keeps, up to this much, for the next passage.
#define KEPT_PAGES (MIB / PAGE_BYTES)

#define LEAST_SPARSE_ENTRY_BYTES 32U

#define MIN_LOAN_PAGES 16U
#define MAX_LOAN_PAGES (32U * MIB / PAGE_BYTES)

static bool is_set(const atomic_bool* flag)
{
  return atomic_load_explicit(flag, memory_order_relaxed);
}

static void set_flag(atomic_bool* flag, bool value)
{
  atomic_store_explicit(flag, value, memory_order_relaxed);
}

/// Relaxed: these bitmaps steer the keeper and count faults, and guard no data.
static uint64_t bits_of(const _Atomic uint64_t* word)
{
  return atomic_load_explicit(word, memory_order_relaxed);
}

static uint64_t add_bits(_Atomic uint64_t* word, uint64_t mask)
{
  return mask & ~atomic_fetch_or_explicit(word, mask, memory_order_relaxed);
}

static uint64_t remove_bits(_Atomic uint64_t* word, uint64_t mask)
{
  return mask & atomic_fetch_and_explicit(word, ~mask, memory_order_relaxed);
}

/// Returns how many of the pages were not resident before.
static size_t note_resident(Supply* supply, PageGroup* group, uint64_t mask)
{
  const size_t count = count_bits(add_bits(&group->resident, mask));
  atomic_fetch_add_explicit(&supply->n_resident, count, memory_order_relaxed);
  return count;
}

static unsigned table_bits(const atomic_uint* bits)
{
  return atomic_load_explicit(bits, memory_order_relaxed); // See tables_want()
}

static LoanState loan_state(const Supply* supply)
{
  return atomic_load_explicit(&supply->loan, memory_order_acquire);
}

static void set_loan_state(Supply* supply, LoanState state)
{
  atomic_store_explicit(&supply->loan, state, memory_order_release);
}

static bool open_ahead_of(Tables* tables, size_t end)
{
  return tables_open(tables, end + min_size(max_size(end / 2U, OPEN_AHEAD_PAGES),
                                            4U * OPEN_AHEAD_PAGES)) ||
         tables_open(tables, end);
}

bool supply_outrun(Supply* supply, Pool* pool, size_t first, size_t count)
{
  Tables* const tables = &supply->tables;
  const size_t end = first + count;
  if (end > tables_n_open(tables) && !open_ahead_of(tables, end)) {
    supply->refused = true;
    return false;
  }
  if (tables->reservation->purpose == RESERVE_OFFLINE) {
    supply_set_figure(&supply->frontier, tables_n_open(tables)); // It has no keeper
    return true;
  }
  for (size_t i = first / WORD_BITS; i < words_for(end); ++i) {
    const uint64_t mask = range_mask(i, first, end);
    if (mask & ~bits_of(&pool->groups[i].resident)) {
      const size_t n_fresh = note_resident(supply, &pool->groups[i], mask);
      supply_set_figure(&supply->outrun_end,
                        max_size(end, supply_figure(&supply->outrun_end)));
      supply->n_faults += n_fresh;
      *supply->all_faults += n_fresh;
      set_flag(&supply->stale, true);
    }
  }
  return true;
}

void supply_wish(Supply* supply, Wish wish)
{
  if (wish.run > supply_figure(&supply->run) ||
      wish.room > supply_figure(&supply->room)) {
    set_flag(&supply->stale, true);
  }
  supply_set_figure(&supply->run, wish.run);
  supply_set_figure(&supply->room, wish.room);
}

void supply_review(Supply* supply, size_t recent_peak)
{
  supply_set_figure(&supply->recent_peak, recent_peak);
  const size_t needed = recent_peak + supply_figure(&supply->room) + KEPT_PAGES;
  if (supply->tables.grows && supply_figure(&supply->n_resident) > needed) {
    set_flag(&supply->in_review, true);
  }
}

bool supply_lend(Supply* supply, Pool* pool)
{
  const LoanState state = loan_state(supply);
  if (state == LOAN_ASKED) {
    const size_t end = supply->loan_first + supply->loan_count;
    size_t first = supply->loan_first;
    const bool empty = !pool_next_used(pool, &first, end);
    if (empty) {
      pool_withhold(pool, supply->loan_first, supply->loan_count);
    }
    set_loan_state(supply, empty ? LOAN_GRANTED : LOAN_NONE);
  } else if (state == LOAN_RETURNED) {
    pool_give_run(pool, supply->loan_first, supply->loan_count, false);
    set_loan_state(supply, LOAN_NONE);
  }
  return supply_is_shrinking(supply);
}

bool supply_is_shrinking(const Supply* supply)
{
  return loan_state(supply) != LOAN_NONE || is_set(&supply->in_review);
}

size_t supply_footprint(const Supply* supply)
{
  const Tables* const tables = &supply->tables;
  size_t bytes = 0U;
  for (unsigned rest = table_bits(&tables->supplied); rest; rest &= rest - 1U) {
    const Table* const table = &tables->list[lowest_bit(rest)];
    const bool sparse = table->shape.flags & TABLE_SPARSE;
    const size_t n_pages =
        supply_figure(sparse ? &supply->n_resident : &supply->high_water);
    bytes += table_part(table, 0U, n_pages).size;
  }
  return bytes;
}

bool supply_needs_care(const Supply* supply, const Pool* pool)
{
  const Tables* const tables = &supply->tables;
  const LoanState loan = loan_state(supply);
  if (is_set(&supply->stale) || loan == LOAN_GRANTED ||
      (loan == LOAN_NONE && is_set(&supply->in_review)) ||
      table_bits(&tables->wanted) != table_bits(&tables->supplied)) {
    return true;
  }
  const size_t n_used = supply_figure(&supply->n_used);
  const size_t frontier = supply_figure(&supply->frontier);
  return frontier < tables->n_pages && n_used != supply_figure(&supply->seen_used) &&
         (n_used + supply_figure(&supply->room) > frontier ||
          pool_extent(pool) + supply_figure(&supply->run) > frontier);
}

/// Returns the lowest frontier below which the allocator finds what is wished for.
static size_t frontier_for(const Pool* pool, Wish wish)
{
  const size_t extent = pool_extent(pool);
  for (size_t page = 0U;;) {
    size_t used = page;
    const size_t count = pool_next_used(pool, &used, max_size(extent, page));
    const size_t n_empty = count ? used - page : SIZE_MAX;
    if (n_empty >= max_size(wish.run, wish.room)) {
      const size_t end = page + max_size(wish.run, wish.room);
      return min_size(round_up(end, FRONTIER_GRAIN), pool->n_pages);
    }
    wish = (Wish){n_empty >= wish.run ? 0U : wish.run, excess(wish.room, n_empty)};
    page = used + count;
  }
}

static void make_ready(Supply* supply, unsigned tables, size_t first, size_t end)
{
  probe(STEP_READYING);
  if (!tables_make_ready(&supply->tables, tables, first, end)) {
    set_flag(&supply->unlocked, true);
  }
}

/// Readies the pages below `frontier` and those in use, and returns how far it came.
static size_t ready_pages(Supply* supply, Pool* pool, size_t frontier)
{
  const size_t end = max_size(frontier, pool_extent(pool));
  size_t n_done = 0U;
  for (size_t i = 0U; i < words_for(end); ++i) {
    PageGroup* const group = &pool->groups[i];
    uint64_t rest =
        (mask_below(i, frontier) | pool_used(pool, i)) & ~bits_of(&group->ready);
    if (rest && n_done >= STEP_PAGES) {
      return i * WORD_BITS;
    }
    while (rest) {
      const size_t first = i * WORD_BITS + lowest_bit(rest);
      const size_t count = low_ones(rest >> lowest_bit(rest));
      const uint64_t mask = range_mask(i, first, first + count);
      make_ready(supply, table_bits(&supply->tables.supplied) | supply->furnishing,
                 first, first + count);
      (void)add_bits(&group->ready, mask);
      (void)note_resident(supply, group, mask);
      rest &= ~mask;
      n_done += count;
    }
  }
  // Every page up to the highest has been ready, or the owner would not have got there.
  supply_set_figure(&supply->high_water,
                    max_size(supply_figure(&supply->high_water), frontier));
  return SIZE_MAX;
}

static void set_frontier(Supply* supply, const Pool* pool, size_t frontier)
{
  size_t n_beyond = 0U;
  for (size_t i = frontier / WORD_BITS; i < words_for(pool_extent(pool)); ++i) {
    n_beyond += count_bits(pool_used(pool, i) & ~mask_below(i, frontier));
  }
  // Release: an owner that stays below the frontier does not look whether it is open.
  atomic_store_explicit(&supply->frontier, frontier, memory_order_release);
  supply_set_figure(&supply->full_at, frontier + n_beyond);
}

static void advance(Supply* supply, Pool* pool)
{
  set_flag(&supply->stale, false);
  supply_set_figure(&supply->seen_used, supply_figure(&supply->n_used));
  const Wish wish = {supply_figure(&supply->run), supply_figure(&supply->room)};
  size_t frontier =
      max_size(frontier_for(pool, wish), supply_figure(&supply->frontier));
  const LoanState loan = loan_state(supply);
  if (loan == LOAN_ASKED || loan == LOAN_GRANTED) {
    frontier = min_size(frontier, supply->loan_first); // They are yet to be given back
  }
  (void)open_ahead_of(&supply->tables, max_size(frontier, pool_extent(pool)));
  frontier = min_size(frontier, tables_n_open(&supply->tables));

  const size_t reached = ready_pages(supply, pool, frontier);
  if (reached != SIZE_MAX) {
    set_flag(&supply->stale, true);
  }
  set_frontier(supply, pool,
               max_size(min_size(frontier, reached), supply_figure(&supply->frontier)));
}

/// Gives newly wanted tables their memory for the pages that are ready already.
static void furnish(Supply* supply, const Pool* pool)
{
  Tables* const tables = &supply->tables;
  if (!supply->furnishing) {
    supply->furnishing = table_bits(&tables->wanted) & ~table_bits(&tables->supplied);
    supply->n_furnished = 0U;
  }
  const size_t end = max_size(supply_figure(&supply->high_water), pool_extent(pool));
  size_t page = supply->n_furnished;
  for (size_t n_done = 0U; supply->furnishing && page < end && n_done < STEP_PAGES;
       page += WORD_BITS) {
    const uint64_t ready = bits_of(&pool->groups[page / WORD_BITS].ready);
    if (ready) {
      make_ready(supply, supply->furnishing, page + lowest_bit(ready),
                 page + WORD_BITS - high_ones(~ready));
      n_done += WORD_BITS;
    }
  }
  supply->n_furnished = page;
  if (page >= end) {
    atomic_fetch_or_explicit(&tables->supplied, supply->furnishing,
                             memory_order_relaxed);
    supply->furnishing = 0U;
  }
}

static bool is_idle(const Pool* pool, size_t page)
{
  const size_t i = page / WORD_BITS;
  return bits_of(&pool->groups[i].resident) & ~pool_used(pool, i) & bit_of(page);
}

static bool is_empty(const Pool* pool, size_t page)
{
  return !(pool_used(pool, page / WORD_BITS) & bit_of(page));
}

/// Asks for idle pages, and for the empty ones around them from `low` to `high`. Only
/// whole pages of a table can go back, so those that two loans share would stay.
static void ask_for_loan(Supply* supply, const Pool* pool, size_t first, size_t end,
                         size_t low, size_t high)
{
  const size_t margin = os_page_bytes() / LEAST_SPARSE_ENTRY_BYTES;
  low = max_size(low, excess(first, margin));
  high = min_size(high, end + margin);
  while (first > low && is_empty(pool, first - 1U)) {
    --first;
  }
  while (end < high && is_empty(pool, end)) {
    ++end;
  }
  supply->loan_first = first;
  supply->loan_count = end - first;
  set_loan_state(supply, LOAN_ASKED);
}

/// Draws the frontier back, and asks for the first idle pages beyond it.
static void review(Supply* supply, const Pool* pool)
{
  const size_t slack =
      excess(supply_figure(&supply->recent_peak), supply_figure(&supply->n_used));
  const Wish wish = {supply_figure(&supply->run),
                     supply_figure(&supply->room) + slack + KEPT_PAGES};
  const size_t frontier = frontier_for(pool, wish);
  set_frontier(supply, pool, min_size(frontier, supply_figure(&supply->frontier)));

  const size_t end = min_size(
      tables_n_open(&supply->tables),
      max_size(supply_figure(&supply->high_water), supply_figure(&supply->outrun_end)));
  for (size_t first = frontier, count = 0U; first < end; first += count + 1U) {
    for (count = 0U; first + count < end && count < MAX_LOAN_PAGES &&
                     is_idle(pool, first + count);) {
      ++count;
    }
    if (count >= MIN_LOAN_PAGES) {
      ask_for_loan(supply, pool, first, first + count, frontier, end);
      return;
    }
  }
  set_flag(&supply->in_review, false);
}

static void give_back(Supply* supply, Pool* pool)
{
  const size_t first = supply->loan_first;
  const size_t end = first + supply->loan_count;
  probe(STEP_DISCARDING);
  tables_give_back(&supply->tables, first, end);

  for (size_t i = first / WORD_BITS; i < words_for(end); ++i) {
    const uint64_t mask = range_mask(i, first, end);
    (void)remove_bits(&pool->groups[i].ready, mask);
    atomic_fetch_sub_explicit(&supply->n_resident,
                              count_bits(remove_bits(&pool->groups[i].resident, mask)),
                              memory_order_relaxed);
  }
  set_loan_state(supply, LOAN_RETURNED);
}

void supply_keep(Supply* supply, Pool* pool)
{
  if (loan_state(supply) == LOAN_GRANTED) {
    give_back(supply, pool);
  }
  furnish(supply, pool);
  advance(supply, pool);
  if (is_set(&supply->in_review) && loan_state(supply) == LOAN_NONE) {
    review(supply, pool);
  }
}
