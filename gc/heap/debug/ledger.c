#include "heap/debug/ledger.h"

#include "base/bits.h"
#include "base/checkers.h"

#include <search.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define MIN_GUARD 32U
#define MAX_GUARD 1024U

size_t ledger_padded_size(size_t size)
{
  const size_t guard = min_size(max_size(size / 4U, MIN_GUARD), MAX_GUARD);
  return size < SIZE_MAX - guard ? size + guard : size;
}

/// Slots that overlap are equal, so a slot of one byte finds the one that holds it.
static int compare_slots(const void* first, const void* second)
{
  const Entry* const a = first;
  const Entry* const b = second;
  const uintptr_t x = (uintptr_t)a->start;
  const uintptr_t y = (uintptr_t)b->start;
  return x < y ? -(y - x >= a->room) : x - y >= b->room;
}

bool ledger_add(Ledger* ledger, Entry entry)
{
  Entry* const added = malloc(sizeof(Entry));
  if (added) {
    *added = entry;
  }
  if (!added || !tsearch(added, &ledger->tree, compare_slots)) {
    free(added);
    return false;
  }
  added->next = ledger->living;
  ledger->living = added;
  memset(entry.start + entry.size, GUARD_BYTE, entry.room - entry.size);
  checkers_note_birth(entry.start, entry.size, entry.room);
  return true;
}

Entry* ledger_find(const Ledger* ledger, const void* address)
{
  const Entry key = {.start = (char*)(uintptr_t)address, .room = 1U};
  Entry* const* const found = tfind(&key, &ledger->tree, compare_slots);
  return found ? *found : NULL;
}

void ledger_bury(Ledger* ledger, Entry** link)
{
  Entry* const entry = *link;
  *link = entry->next;
  memset(entry->start, POISON_BYTE, entry->size);
  checkers_note_death(entry->start, entry->room);

  entry->dead = true;
  entry->next = NULL;
  *(ledger->n_dead++ ? &ledger->newest_dead->next : &ledger->oldest_dead) = entry;
  ledger->newest_dead = entry;
  ledger->dead_bytes += entry->room;
}

void ledger_release_oldest(Ledger* ledger)
{
  Entry* const entry = ledger->oldest_dead;
  ledger->oldest_dead = entry->next;
  --ledger->n_dead;
  ledger->dead_bytes -= entry->room;
  checkers_allow(entry->start, entry->room);
  (void)tdelete(entry, &ledger->tree, compare_slots);
  free(entry);
}

static void forget(void* data)
{
  Entry* const entry = data;
  if (!entry->dead) {
    checkers_note_death(entry->start, entry->room); // Or memcheck would call it a leak
  }
  checkers_allow(entry->start, entry->room);
  free(entry);
}

void ledger_clear(Ledger* ledger)
{
  tdestroy(ledger->tree, forget);
  *ledger = (Ledger){0};
}

/// Volatile, so that the loop cannot become a library call that a sanitizer watches.
static size_t repair(volatile char* bytes, size_t from, size_t to, unsigned pattern)
{
  const Word whole = UINTPTR_MAX / 0xFFU * pattern;
  size_t first = SIZE_MAX;
  for (size_t i = from; i < to; ++i) {
    if (i % sizeof(Word) == 0U && to - i >= sizeof(Word) &&
        *(volatile Word*)(volatile void*)(bytes + i) == whole) {
      i += sizeof(Word) - 1U;
    } else if (bytes[i] != (char)pattern) {
      bytes[i] = (char)pattern;
      first = min_size(first, i);
    }
  }
  return first;
}

size_t entry_find_damage(const Entry* entry)
{
  return min_size(repair(entry->start, 0U, entry->dead ? entry->size : 0U, POISON_BYTE),
                  repair(entry->start, entry->size, entry->room, GUARD_BYTE));
}
