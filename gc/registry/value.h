// The table of shared values, in which a version names one use of one entry.

#ifndef TACET_REGISTRY_VALUE_H
#define TACET_REGISTRY_VALUE_H

#include <tacet/shared.h>

#include <stdbool.h>
#include <stdint.h>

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
