#include "space/tables.h"

#include "os/memory.h"
#include "space/size_class.h"

static size_t bytes_for(TableShape shape, size_t n_pages)
{
  return shape.extra_bytes +
         (n_pages + shape.entry_pages - 1U) / shape.entry_pages * shape.entry_bytes;
}

static void enlist(Tables* tables, Table table)
{
  if (!(table.shape.flags & TABLE_SPARE)) {
    tables->wanted |= 1U << tables->count; // No other thread knows of it yet
  }
  tables->list[tables->count++] = table;
}

void* tables_add(Tables* tables, Layout* layout, TableShape shape)
{
  const bool spare = shape.flags & TABLE_SPARE;
  char* const start = arena_take(spare ? &layout->spare : &layout->busy,
                                 bytes_for(shape, tables->n_pages),
                                 spare || tables->grows ? PAGE_BYTES : CACHE_LINE);
  enlist(tables, (Table){start, shape});
  return start;
}

void tables_add_memory(Tables* tables, char* memory) // NOLINT(*-non-const-parameter)
{
  enlist(tables, (Table){memory, {PAGE_BYTES, 1U, 0U, TABLE_SPARSE}});
}

Block table_part(const Table* table, size_t first, size_t end)
{
  const TableShape shape = table->shape;
  const size_t offset = first / shape.entry_pages * shape.entry_bytes;
  return (Block){table->start + offset, bytes_for(shape, end) - offset};
}

bool tables_open(Tables* tables, size_t n_pages)
{
  n_pages = min_size(n_pages, tables->n_pages);
  size_t n_open = tables_n_open(tables);
  for (unsigned i = 0U; n_open < n_pages && i < tables->count; ++i) {
    const Block part = table_part(&tables->list[i], n_open, n_pages);
    if (!tables->reservation->open && !os_open(part.start, part.size)) {
      return false;
    }
  }
  // Release: pairs with tables_n_open(). The owner and the keeper may both be here.
  while (n_open < n_pages && !atomic_compare_exchange_weak_explicit(
                                 &tables->n_open, &n_open, n_pages,
                                 memory_order_release, memory_order_relaxed)) {
  }
  return true;
}

bool tables_want(Tables* tables, const void* start)
{
  unsigned index = 0U;
  while (tables->list[index].start != start) {
    ++index;
  }
  // Relaxed: a table can be used without its memory, at the price of page faults.
  const unsigned bit = 1U << index;
  if (atomic_load_explicit(&tables->supplied, memory_order_relaxed) & bit) {
    return true;
  }
  atomic_fetch_or_explicit(&tables->wanted, bit, memory_order_relaxed);
  return false;
}

bool tables_make_ready(const Tables* tables, unsigned chosen, size_t first, size_t end)
{
  bool locked = true;
  for (; chosen; chosen &= chosen - 1U) {
    const Block part = table_part(&tables->list[lowest_bit(chosen)], first, end);
    locked = os_make_ready(tables->reservation, part.start, part.size) && locked;
  }
  return locked;
}

void tables_truncate(Tables* tables, size_t n_pages)
{
  unsigned count = 0U;
  for (unsigned i = 0U; i < tables->count; ++i) {
    if (!(tables->list[i].shape.flags & TABLE_SPARE)) {
      tables->list[count++] = tables->list[i];
    }
  }
  tables->count = count;
  tables->n_pages = n_pages;
  atomic_store(&tables->n_open, n_pages);
  atomic_store(&tables->wanted, 0U);
  atomic_store(&tables->supplied, 0U);
}

void tables_give_back(const Tables* tables, size_t first, size_t end)
{
  for (unsigned i = 0U; i < tables->count; ++i) {
    if (tables->list[i].shape.flags & TABLE_SPARSE) {
      const Block part = table_part(&tables->list[i], first, end);
      os_give_back(tables->reservation, part.start, part.size);
    }
  }
}
