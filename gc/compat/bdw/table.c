#include "table.h"

#include <tacet/bdw_thread.h>

#include <stddef.h>

/// Returns the link to the record of `address`, or the null link where it belongs.
static Entry** locate(Entry** link, const void* address)
{
  uint64_t path = tacet_bdw_hash((uintptr_t)address);
  for (; *link && entry_address(*link) != address; path <<= 1U) {
    link = &(*link)->children[path >> 63U];
  }
  return link;
}

void* tacet_table_find(Entry** table, const void* address)
{
  return *locate(table, address);
}

void tacet_table_insert(Entry** table, const void* address, Entry* entry)
{
  *entry = (Entry){.hidden_address = ~(uintptr_t)address};
  *locate(table, address) = entry;
}

void* tacet_table_remove(Entry** table, const void* address)
{
  Entry** const link = locate(table, address);
  Entry* const entry = *link;
  if (!entry) {
    return NULL;
  }

  // Any leaf below shares the path so far, and so can take the record's place.
  Entry** last = link;
  while ((*last)->children[0] || (*last)->children[1]) {
    last = &(*last)->children[(*last)->children[0] ? 0 : 1];
  }
  Entry* const leaf = *last;
  *last = NULL;
  if (leaf != entry) {
    leaf->children[0] = entry->children[0];
    leaf->children[1] = entry->children[1];
    *link = leaf;
  }
  entry->children[0] = entry->children[1] = NULL;
  return entry;
}

void tacet_table_each(Entry* table, EntryFunc func, void* data)
{
  for (; table; table = table->children[1]) {
    func(table, data);
    tacet_table_each(table->children[0], func, data);
  }
}
