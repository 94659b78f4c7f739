#include "registry/value.h"

#include "cycle/cell.h"
#include "heap/pins.h"
#include "runtime/orphans.h"

#include <tacet/embed.h>

#include <stdatomic.h>
#include <string.h>

#define COUNT_BITS 31U
#define COUNT_MASK ((UINT64_C(1) << COUNT_BITS) - 1U)

/// An entry with no count is free. Each use has a new generation, kept in one word with
/// the count, so that a stale version can never revive a value or reach its successor.
struct TacetShared {
  _Atomic uint64_t state;
  const void* object;
  char type[TACET_MAX_TYPE_LENGTH + 1];
};

static TacetShared values[TACET_MAX_SHARED];

static uint64_t version_at(const TacetShared* shared, uint64_t state)
{
  return (state >> COUNT_BITS) * TACET_MAX_SHARED + (uint64_t)(shared - values);
}

static bool is_alive_at(uint64_t version, uint64_t state)
{
  return (state & COUNT_MASK) && state >> COUNT_BITS == version / TACET_MAX_SHARED;
}

static TacetShared* entry_of(uint64_t version)
{
  return &values[version % TACET_MAX_SHARED];
}

static TacetShared* claim_entry(void)
{
  // Relaxed: only a place to start looking.
  static atomic_uint next;
  const unsigned start = atomic_fetch_add_explicit(&next, 1U, memory_order_relaxed);
  for (unsigned i = 0U; i < TACET_MAX_SHARED; ++i) {
    // Acquire: the last holders have finished reading the entry before it is rewritten.
    TacetShared* const shared = &values[(start + i) % TACET_MAX_SHARED];
    uint64_t state = atomic_load_explicit(&shared->state, memory_order_relaxed);
    if (!(state & COUNT_MASK) && atomic_compare_exchange_strong_explicit(
                                     &shared->state, &state, state + COUNT_MASK + 2U,
                                     memory_order_acq_rel, memory_order_relaxed)) {
      return shared;
    }
  }
  return NULL;
}

TacetStatus tacet_share(TacetHeap* heap, const void* object, const char* type,
                        TacetShared** shared)
{
  *shared = NULL;
  const size_t length = type ? strnlen(type, TACET_MAX_TYPE_LENGTH + 1U) : 0U;
  if (!length || length > TACET_MAX_TYPE_LENGTH ||
      !tacet_find_object(heap, object).start) {
    return TACET_BAD_ARGUMENT;
  }
  TacetShared* const entry = claim_entry();
  if (!entry) {
    return TACET_REGISTRY_FULL;
  }
  entry->object = object;
  memcpy(entry->type, type, length + 1U);
  if (!pins_add(heap, object, tacet_shared_version(entry))) {
    tacet_shared_release(entry);
    return TACET_NO_MEMORY;
  }
  *shared = entry;
  return TACET_SUCCESS;
}

void tacet_shared_retain(TacetShared* shared)
{
  // Relaxed: the caller's own count already keeps the value.
  atomic_fetch_add_explicit(&shared->state, 1U, memory_order_relaxed);
}

void tacet_shared_release(TacetShared* shared)
{
  // Release: this holder's reads come before the memory is freed. Acquire: so do those
  // of the others, for the last holder is the one to report the death.
  if (shared && (atomic_fetch_sub_explicit(&shared->state, 1U, memory_order_acq_rel) &
                 COUNT_MASK) == 1U) {
    orphans_note_release();
  }
}

const void* tacet_shared_data(const TacetShared* shared)
{
  return shared->object;
}

uint64_t tacet_shared_version(const TacetShared* shared)
{
  // Relaxed: the generation cannot change while the caller holds the value.
  return version_at(shared, atomic_load_explicit(&shared->state, memory_order_relaxed));
}

bool value_is_alive(uint64_t version)
{
  // Acquire: pairs with tacet_shared_release(), since a dead value's memory is freed.
  return is_alive_at(
      version, atomic_load_explicit(&entry_of(version)->state, memory_order_acquire));
}

bool value_has_type(const TacetShared* shared, const char* type)
{
  return !strcmp(shared->type, type);
}

static bool try_retain(uint64_t version)
{
  // Acquire: if the value has died, its slot must be seen to have moved on.
  _Atomic uint64_t* const word = &entry_of(version)->state;
  uint64_t state = atomic_load_explicit(word, memory_order_acquire);
  while (is_alive_at(version, state)) {
    if (atomic_compare_exchange_weak_explicit(
            word, &state, state + 1U, memory_order_acquire, memory_order_acquire)) {
      return true;
    }
  }
  return false;
}

void tacet_slot_set(TacetSlot* slot, TacetShared* shared)
{
  if (shared) {
    tacet_shared_retain(shared);
  }
  const uint64_t old = slot_exchange(slot, shared ? tacet_shared_version(shared) : 0U);
  if (old) {
    tacet_shared_release(entry_of(old));
  }
}

TacetShared* tacet_slot_get(const TacetSlot* slot)
{
  // It goes round again only if another thread has replaced the value meanwhile.
  for (uint64_t tried = 0U, version = 0U;
       (version = slot_version(slot)) && version != tried; tried = version) {
    if (try_retain(version)) {
      return entry_of(version);
    }
  }
  return NULL;
}

const TacetRef* tacet_ref_new(TacetHeap* heap, TacetShared* shared)
{
  if (!shared) {
    return NULL;
  }
  tacet_shared_retain(shared);
  const Cell* const cell = cell_new(heap, CELL_REF, shared, NULL, NULL);
  if (!cell) {
    tacet_shared_release(shared);
  }
  return (const TacetRef*)cell;
}

TacetShared* tacet_ref_shared(const TacetRef* ref)
{
  return ref ? ((const Cell*)ref)->target : NULL;
}

const void* tacet_ref_data(const TacetRef* ref)
{
  return ref ? tacet_ref_shared(ref)->object : NULL;
}
