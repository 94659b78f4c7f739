// A debug heap's record of each object: its true size, its site, and whether it is
// dead.
//
// An object fills the start of its slot, and a pattern guards the rest. Once it is
// dead, another pattern fills it, and it waits in quarantine before its slot is reused.
// The ledger lives in malloc()ed memory, where no overflow of an object reaches it.

#ifndef TACET_HEAP_DEBUG_LEDGER_H
#define TACET_HEAP_DEBUG_LEDGER_H

#include "heap/debug/sites.h"

#include <stdbool.h>
#include <stddef.h>

/// Repeated, it is an address that faults and a float of -1.2e17.
#define POISON_BYTE 0xDB

/// Read as a sample, it is loud enough to notice: -3.1e16.
#define GUARD_BYTE 0xDA

typedef struct Entry {
  char* start;
  size_t size; ///< As it was asked for.
  size_t room; ///< Of the slot.
  Site* site;
  bool dead;
  struct Entry* next;
} Entry;

/// All zero is empty.
typedef struct {
  void* tree;
  Entry* living;
  Entry* oldest_dead;
  Entry* newest_dead;
  size_t n_dead;
  size_t dead_bytes;
} Ledger;

/// The least slot for an object and its guard.
size_t ledger_padded_size(size_t size);

/// Enters a new object, and writes its guard. Returns false if malloc() fails.
bool ledger_add(Ledger* ledger, Entry entry);

/// Returns the entry whose slot holds `address`, or null.
Entry* ledger_find(const Ledger* ledger, const void* address);

/// Poisons the living entry that `*link` points to, and moves it to the quarantine.
void ledger_bury(Ledger* ledger, Entry** link);

/// Forgets the oldest dead entry, whose slot may then be reused.
void ledger_release_oldest(Ledger* ledger);

/// Forgets all entries, and leaves the living objects as they are.
void ledger_clear(Ledger* ledger);

/// Returns the offset of the first byte that was written although it is no part of a
/// living object, or SIZE_MAX. It repairs the pattern, so a write is found once.
size_t entry_find_damage(const Entry* entry);

#endif
