// A space's memory, and every array that grows with it.
//
// All have addresses for the largest space, and memory only for the pages that need it.

#ifndef TACET_SPACE_TABLES_H
#define TACET_SPACE_TABLES_H

#include "base/arena.h"
#include "os/reservation.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#define MAX_TABLES 18U

typedef enum {
  TABLE_SPARSE = 1U << 0U, ///< An empty page's entry means nothing, and can be let go.
  TABLE_SPARE = 1U << 1U,  ///< It gets no memory unless tables_want() asks for it.
} TableFlag;

typedef struct {
  size_t entry_bytes;
  size_t entry_pages; ///< How many pages of the space one entry stands for.
  size_t extra_bytes; ///< What the smallest table has besides.
  unsigned flags;
} TableShape;

typedef struct {
  char* start;
  TableShape shape;
} Table;

/// Where tables are put. Spare ones lie apart, so that the others share huge pages.
typedef struct {
  Arena busy;
  Arena spare;
} Layout;

typedef struct {
  Table list[MAX_TABLES];
  unsigned count;
  size_t n_pages;
  bool grows;
  const Reservation* reservation;
  atomic_size_t n_open; ///< The pages whose entries can be touched.

  // A bit for each table.
  atomic_uint wanted;
  atomic_uint supplied; ///< It has memory wherever the space has.
} Tables;

/// Places a table, and returns its start, which is null while measuring.
void* tables_add(Tables* tables, Layout* layout, TableShape shape);

/// Adds the bytes of a space itself, which the caller has placed.
void tables_add_memory(Tables* tables, char* memory);

/// Returns the part of a table that stands for some pages.
Block table_part(const Table* table, size_t first, size_t end);

/// Acquire: pairs with tables_open(), so that the pages are seen to be accessible.
static inline size_t tables_n_open(const Tables* tables)
{
  return atomic_load_explicit(&tables->n_open, memory_order_acquire);
}

/// Opens the entries of the first `n_pages` at least. Any thread; makes system calls.
bool tables_open(Tables* tables, size_t n_pages);

/// Asks for the spare table at `start`, and returns whether it has its memory.
/// Realtime.
bool tables_want(Tables* tables, const void* start);

/// Gives memory to the `chosen` tables for some pages. Returns false if it is unlocked.
bool tables_make_ready(const Tables* tables, unsigned chosen, size_t first, size_t end);

/// Forgets the spare tables, and all pages from `n_pages` on. No other thread may be
/// near.
void tables_truncate(Tables* tables, size_t n_pages);

/// Takes the memory for some empty pages from the sparse tables.
void tables_give_back(const Tables* tables, size_t first, size_t end);

#endif
