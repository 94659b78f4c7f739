#include "registry/value.h"

#include "base/bits.h"

#include <stdatomic.h>
#include <string.h>

#define COUNT_BITS 31U
#define COUNT_MASK ((UINT64_C(1) << COUNT_BITS) - 1U)

#define N_SAMPLES 16U

/// In KiB, for each entry. Relaxed: a hint, and a wrong one for another release's
/// value.
static _Atomic uint32_t weights[TACET_MAX_SHARED];

/// Sequentially consistent, like the runtime's flag: either the thread that releases a
/// value sees that the runtime has stopped, or the one that stops it sees the death.
static atomic_bool deaths;

static uint64_t version_at(const TacetShared* shared, uint64_t state)
{
  return (state >> COUNT_BITS) * TACET_MAX_SHARED + (uint64_t)(shared - value_table);
}

static bool is_alive_at(uint64_t version, uint64_t state)
{
  return (state & COUNT_MASK) && state >> COUNT_BITS == version / TACET_MAX_SHARED;
}

static TacetShared* entry_of(uint64_t version)
{
  return &value_table[version % TACET_MAX_SHARED];
}

static TacetShared* claim_entry(void)
{
  // Relaxed: only a place to start looking.
  static atomic_uint next;
  const unsigned start = atomic_fetch_add_explicit(&next, 1U, memory_order_relaxed);
  for (unsigned i = 0U; i < TACET_MAX_SHARED; ++i) {
    // Acquire: the last holders have finished reading the entry before it is rewritten.
    TacetShared* const shared = &value_table[(start + i) % TACET_MAX_SHARED];
    uint64_t state = atomic_load_explicit(&shared->state, memory_order_relaxed);
    if (!(state & COUNT_MASK) && atomic_compare_exchange_strong_explicit(
                                     &shared->state, &state, state + COUNT_MASK + 2U,
                                     memory_order_acq_rel, memory_order_relaxed)) {
      return shared;
    }
  }
  return NULL;
}

TacetShared* value_new(const void* object, const char* type, size_t bytes)
{
  TacetShared* const entry = claim_entry();
  if (entry) {
    entry->object = object;
    memcpy(entry->type, type, strlen(type) + 1U);
    atomic_store_explicit(&weights[entry - value_table],
                          (uint32_t)min_size(bytes / KIB, UINT32_MAX),
                          memory_order_relaxed);
  }
  return entry;
}

size_t value_bytes(const TacetShared* shared)
{
  return atomic_load_explicit(&weights[shared - value_table], memory_order_relaxed) *
         KIB;
}

bool values_are_crowded(void)
{
  unsigned n_taken = 0U;
  for (size_t i = 0U; i < TACET_MAX_SHARED; i += TACET_MAX_SHARED / N_SAMPLES) {
    // Relaxed: an estimate.
    n_taken += (atomic_load_explicit(&value_table[i].state, memory_order_relaxed) &
                COUNT_MASK) != 0U;
  }
  return n_taken > N_SAMPLES / 2U;
}

void values_note_death(void)
{
  atomic_store(&deaths, true);
}

bool values_have_died(void)
{
  return atomic_load(&deaths);
}

bool values_take_deaths(void)
{
  return atomic_exchange(&deaths, false);
}

void tacet_shared_retain(TacetShared* shared)
{
  // Relaxed: the caller's own count already keeps the value.
  atomic_fetch_add_explicit(&shared->state, 1U, memory_order_relaxed);
}

void value_release(TacetShared* shared)
{
  // Release: this holder's reads come before the memory is freed. Acquire: so do those
  // of the others, for the last holder is the one to report the death.
  if (shared && (atomic_fetch_sub_explicit(&shared->state, 1U, memory_order_acq_rel) &
                 COUNT_MASK) == 1U) {
    values_note_death();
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
  // Acquire: pairs with value_release(), since a dead value's memory is freed.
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

void slot_set(TacetSlot* slot, TacetShared* shared)
{
  if (shared) {
    tacet_shared_retain(shared);
  }
  const uint64_t old = slot_exchange(slot, shared ? tacet_shared_version(shared) : 0U);
  if (old) {
    value_release(entry_of(old));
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
