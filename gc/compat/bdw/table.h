// Records by address, in the collected heap.
//
// It is a digital search tree on the address's hash: no operation takes more than 64
// steps, and none resizes anything.

#ifndef TACET_BDW_TABLE_H
#define TACET_BDW_TABLE_H

#include <stdint.h>

/// The first member of a record.
typedef struct Entry {
  struct Entry* children[2];
  uintptr_t hidden_address; ///< Inverted, so that it keeps nothing alive.
} Entry;

typedef void (*EntryFunc)(Entry* entry, void* data);

/// Returns the record of `address`, or null.
void* tacet_table_find(Entry** table, const void* address);

/// Adds `entry` as the record of `address`, which has none.
void tacet_table_insert(Entry** table, const void* address, Entry* entry);

/// Removes and returns the record of `address`, or null.
void* tacet_table_remove(Entry** table, const void* address);

/// Calls `func`, which must not change the table, for every record.
void tacet_table_each(Entry* table, EntryFunc func, void* data);

static inline void* entry_address(const Entry* entry)
{
  return (void*)~entry->hidden_address;
}

#endif
