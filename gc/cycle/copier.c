#include "cycle/copier.h"

#include "base/probe.h"
#include "base/unchecked.h"

#define CLAIMED ((size_t)1)
#define ONE_CHUNK ((size_t)2)

static size_t load(const Copier* copier)
{
  return atomic_load_explicit(&copier->word, memory_order_acquire);
}

static bool change(Copier* copier, size_t from, size_t to)
{
  return atomic_compare_exchange_strong_explicit(
      &copier->word, &from, to, memory_order_acq_rel, memory_order_acquire);
}

bool copier_has_work(const Copier* copier)
{
  const size_t word = load(copier);
  return word && !(word & CLAIMED);
}

bool copier_step(Copier* copier)
{
  const size_t word = load(copier);
  probe(STEP_FOUND_CHUNK);
  if (!word || (word & CLAIMED) || !change(copier, word, word | CLAIMED)) {
    return false;
  }

  probe(STEP_CLAIMED_CHUNK);
  const size_t start = (word / ONE_CHUNK - 1U) * CHUNK_BYTES;
  unchecked_copy(copier->to + start, copier->from + start,
                 min_size(CHUNK_BYTES, copier->size - start));
  probe(STEP_COPIED_CHUNK);
  if (!change(copier, word | CLAIMED, word - ONE_CHUNK)) { // It was called off
    atomic_store_explicit(&copier->word, 0U, memory_order_release);
  }
  return true;
}

bool copier_is_idle(const Copier* copier)
{
  return !load(copier);
}

void copier_start(Copier* copier, char* to, const char* from, size_t size)
{
  copier->from = from;
  copier->to = to;
  copier->size = size;
  atomic_store_explicit(&copier->word,
                        round_up(size, CHUNK_BYTES) / CHUNK_BYTES * ONE_CHUNK,
                        memory_order_release);
}

CopyState copier_sync(Copier* copier)
{
  // A write, since a load would order nothing before a later claim.
  const size_t word = atomic_fetch_or_explicit(&copier->word, 0U, memory_order_acq_rel);
  return (CopyState){word / ONE_CHUNK, word & CLAIMED};
}

void copier_cancel(Copier* copier)
{
  atomic_fetch_and_explicit(&copier->word, CLAIMED, memory_order_acq_rel);
}
