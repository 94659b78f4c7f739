// The table of chains that the churn workloads share.
//
// All about a chain follows from its serial number, so the live data can be verified
// without any record being kept in the timed code.

#ifndef TACET_BENCH_CHAINS_H
#define TACET_BENCH_CHAINS_H

#include "../workload.h"

#include <stdlib.h>

#define CHAIN_LENGTH 16U
#define CHAINS_PER_BLOCK 4U

typedef struct {
  void* (*make)(Instance* instance, uint64_t serial); ///< Null on failure.
  void (*free)(Manager* manager, void* chain);
  bool (*is_intact)(const void* chain, uint64_t serial);
} ChainType;

static inline uint64_t scramble(uint64_t x)
{
  x *= UINT64_C(0x9E3779B97F4A7C15);
  x ^= x >> 32U;
  return x * UINT64_C(0xD6E8FEB86659FD93);
}

/// The first chains fill the table in order, and the rest land at random.
static inline size_t slot_of(uint64_t serial, size_t slots)
{
  return (size_t)(serial < slots ? serial : ((scramble(serial) >> 32U) * slots) >> 32U);
}

/// Always inlined, so that the calls through a constant `type` become direct.
static inline __attribute__((always_inline)) void
replace_chains(Instance* instance, ChainType type, size_t count)
{
  void** const table = (void**)instance->root;
  for (size_t i = 0U; i < count; ++i) {
    const uint64_t serial = instance->serial++;
    void** const slot = &table[slot_of(serial, instance->size)];
    if (MANAGER_FREES) {
      type.free(instance->manager, *slot);
    }

    void* const chain = type.make(instance, serial);
    instance->failed |= !chain;
    *slot = chain;
    manager_stored(instance->manager, slot);
  }
}

static inline void build_chains(Instance* instance, ChainType type)
{
  instance->root = manager_alloc(instance->manager, instance->size * sizeof(void*));
  if (instance->root) {
    replace_chains(instance, type, instance->size);
  } else {
    instance->failed = true;
  }
}

/// Returns whether every slot holds the last chain that was put there.
static inline bool verify_chains(const Instance* instance, ChainType type)
{
  uint64_t* const serials = (uint64_t*)calloc(instance->size, sizeof(uint64_t));
  if (!serials) {
    return false;
  }
  for (uint64_t serial = 0U; serial < instance->serial; ++serial) {
    serials[slot_of(serial, instance->size)] = serial;
  }

  void* const* const table = (void* const*)instance->root;
  bool intact = true;
  for (size_t i = 0U; intact && i < instance->size; ++i) {
    intact = type.is_intact(table[i], serials[i]);
  }
  free(serials);
  return intact;
}

#endif
