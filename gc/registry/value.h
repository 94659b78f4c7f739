// The table of shared values, in which a version names one use of one entry.

#ifndef TACET_REGISTRY_VALUE_H
#define TACET_REGISTRY_VALUE_H

#include <tacet/shared.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// An entry with no count is free. Each use has a new generation, kept in one word with
/// the count, so that a stale version can never revive a value or reach its successor.
///
/// Every release of the library in a process works on the same table, so neither this
/// layout nor the meaning of `state` can ever change.
struct TacetShared {
  _Atomic uint64_t state;
  const void* object;
  char type[TACET_MAX_TYPE_LENGTH + 1];
};

/// The process's table, or null if it could not be found: see registry/names.h.
extern TacetShared* value_table;

// All of these are realtime.

/// Returns a value with one count, which keeps about `bytes` alive, or null if the
/// table is full.
TacetShared* value_new(const void* object, const char* type, size_t bytes);

/// Gives up a count. Accepts null.
void value_release(TacetShared* shared);

size_t value_bytes(const TacetShared* shared);

/// Returns whether over half of the table seems to be in use.
bool values_are_crowded(void);

void values_note_death(void);

/// Returns whether a death has been noted since values_take_deaths().
bool values_have_died(void);

bool values_take_deaths(void);

void slot_set(TacetSlot* slot, TacetShared* shared);

/// Returns whether the value still has a count. Once false, it stays so. Realtime.
bool value_is_alive(uint64_t version);

bool value_has_type(const TacetShared* shared, const char* type);

// Acquire and release on a slot: whoever finds a version there sees its value.

static inline uint64_t slot_version(const TacetSlot* slot)
{
  return __atomic_load_n(&slot->private_version, __ATOMIC_ACQUIRE);
}

/// Changes the version in a slot, leaving the counts alone, and returns the old one.
static inline uint64_t slot_exchange(TacetSlot* slot, uint64_t version)
{
  return __atomic_exchange_n(&slot->private_version, version, __ATOMIC_ACQ_REL);
}

#endif
