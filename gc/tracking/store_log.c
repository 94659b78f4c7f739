#include "tracking/store_log.h"

/// What a part holds besides while a heap that grows is small.
#define EXTRA_RECORDS 4096U
#define MOST_ADDED_RECORDS (4U * MIB / sizeof(TacetStoreRecord))

/// The owner changes halves this early if it can, so that the log stays in the cache.
#define CHANGE_AFTER_RECORDS 1024U

#define STEP_RECORDS 32768U
#define BACKLOG_RECORDS 512U
#define STAGING_WORDS 96U
#define DIVERTED 2U

void store_log_init(StoreLog* log, Layout* layout, Supply* supply, size_t per_page)
{
  log->supply = supply;
  log->per_page = per_page;
  log->extra = supply->tables.grows ? EXTRA_RECORDS : 0U;
  log->half_size = log->extra + supply->tables.n_pages * per_page;
  for (unsigned i = 0U; i <= DIVERTED; ++i) {
    const TableShape shape = {per_page * sizeof(TacetStoreRecord), 1U,
                              log->extra * sizeof(TacetStoreRecord),
                              i == DIVERTED ? TABLE_SPARE : 0U};
    log->parts[i] = tables_add(&supply->tables, layout, shape);
  }
}

static size_t records_for(const StoreLog* log, size_t n_pages)
{
  // A half's last record is never used, so that a position always names its own half.
  return log->extra +
         min_size(n_pages, tables_n_open(&log->supply->tables)) * log->per_page - 1U;
}

static size_t pages_served(const StoreLog* log)
{
  return max_size(supply_figure(&log->supply->high_water),
                  supply_figure(&log->least_pages));
}

size_t store_log_capacity(const StoreLog* log)
{
  return records_for(log, pages_served(log));
}

/// In a space that grows, the log then grows too, at a few page faults.
static void note_overflow(StoreLog* log)
{
  ++*log->n_overflows;
  const size_t n_pages = pages_served(log) + log->extra / log->per_page;
  supply_set_figure(&log->least_pages,
                    min_size(2U * n_pages, MOST_ADDED_RECORDS / log->per_page));
}

static TacetStoreRecord* half_at(const StoreLog* log, uint64_t position)
{
  return log->parts[position / log->half_size % 2U];
}

static void aim_barrier(StoreLog* log, TacetStoreRecord* part, TacetStoreRecord* next)
{
  log->front->log_next = next;
  // The owner's own part has no memory until it is used, so it may as well be long.
  log->front->log_end =
      part + (part == log->parts[DIVERTED] ? records_for(log, SIZE_MAX)
                                           : store_log_capacity(log));
}

void store_log_start(StoreLog* log, TacetFront* front)
{
  log->front = front;
  aim_barrier(log, log->parts[0], log->parts[0]);
}

static void declare_loss(StoreLog* log)
{
  // This must follow the position. A collector that saw the loss first would go on to
  // replay records from before it over its fresh copy.
  atomic_fetch_add_explicit(&log->losses, 1U, memory_order_release);
}

bool store_log_publish(StoreLog* log)
{
  if (RARELY(log->resume_at)) {
    return false;
  }
  const TacetFront* const front = log->front;
  const TacetStoreRecord* const half = half_at(log, log->half_start);
  size_t count = (size_t)(front->log_next - half);
  const bool full = front->log_next == front->log_end;
  if (RARELY(full && !log->full)) {
    note_overflow(log);
  }
  log->full = full;

  // Acquire: the collector has finished with the other half before it is written again.
  if (count >= min_size(CHANGE_AFTER_RECORDS, (size_t)(front->log_end - half) / 4U) &&
      atomic_load_explicit(&log->read, memory_order_acquire) >= log->half_start) {
    log->filled[half == log->parts[1]] = count;
    log->half_start += log->half_size;
    TacetStoreRecord* const other = log->parts[half == log->parts[0]];
    aim_barrier(log, other, other);
    log->earlier_stores += count;
    log->full = false;
    count = 0U;
  }
  const bool news = store_log_stores(log) != log->earlier_stores + count;
  atomic_store_explicit(&log->stores, log->earlier_stores + count,
                        memory_order_relaxed);
  // Release: pairs with store_log_position().
  atomic_store_explicit(&log->written, log->half_start + count, memory_order_release);
  if (full) {
    declare_loss(log);
  }
  return news;
}

void store_log_divert(StoreLog* log)
{
  log->resume_at = log->front->log_next;
  log->n_diverted_read = log->n_diverted_seen = 0U;
  aim_barrier(log, log->parts[DIVERTED], log->parts[DIVERTED]);
}

bool store_log_mark_diverted(StoreLog* log, Marker* marker, bool all)
{
  TacetStoreRecord* const part = log->parts[DIVERTED];
  if (log->front->log_next == log->front->log_end) {
    ++*log->n_overflows;
    return false;
  }
  const size_t n_written = (size_t)(log->front->log_next - part);
  const size_t n_new = log->n_diverted_seen ? n_written - log->n_diverted_seen : 0U;
  const size_t n_waiting = n_written - log->n_diverted_read;
  const size_t count = all ? n_waiting : min_size(n_waiting, n_new + BACKLOG_RECORDS);
  log->n_diverted_seen = n_written;
  store_log_mark(marker, (Records){part + log->n_diverted_read, count});
  log->n_diverted_read += count;
  if (count == n_waiting) {
    log->n_diverted_read = log->n_diverted_seen = 0U;
    aim_barrier(log, part, part);
  }
  return true;
}

void store_log_renew(StoreLog* log)
{
  if (log->resume_at) {
    aim_barrier(log, half_at(log, log->half_start), log->resume_at);
    log->resume_at = NULL;
  }
  (void)store_log_publish(log);
  declare_loss(log);
}

Records store_log_next(const StoreLog* log, uint64_t* position, uint64_t end)
{
  const uint64_t half = *position / log->half_size;
  const bool last = half == end / log->half_size;
  const size_t first = (size_t)(*position % log->half_size);
  const size_t limit = last ? (size_t)(end % log->half_size) : log->filled[half % 2U];
  const Records records = {half_at(log, *position) + first,
                           min_size(limit - first, STEP_RECORDS)};
  *position = last || first + records.count < limit ? *position + records.count
                                                    : (half + 1U) * log->half_size;
  return records;
}

void store_log_mark(Marker* marker, Records records)
{
  Word values[STAGING_WORDS];
  for (size_t done = 0U; done < records.count; done += STAGING_WORDS) {
    const size_t count = min_size(STAGING_WORDS, records.count - done);
    for (size_t i = 0U; i < count; ++i) {
      values[i] = records.first[done + i].value;
    }
    marker_scan(marker, (Words){values, count});
  }
}
