#include "chains.h"

/// The mean of node_size() for each node, and of buffer_size().
#define MEAN_CHAIN_BYTES (CHAIN_LENGTH * 144U + 9820U)

/// A buffer is written once in every cache line, so that cold memory has its price.
#define LINE_WORDS 8U

/// The start of a node. The last one's `next` is the buffer.
typedef struct {
  void* next;
  uint64_t stamp;
} Node;

static inline size_t node_size(uint64_t stamp)
{
  return 32U + 16U * (size_t)(((scramble(stamp) >> 32U) * 15U) >> 32U);
}

/// Each octave from 64 bytes to 64 KiB is as likely as any other.
static inline size_t buffer_words(uint64_t serial)
{
  const uint64_t random = scramble(~serial);
  const size_t least = (size_t)8U << (((random >> 32U) * 10U) >> 32U);
  return least + ((size_t)(random >> 16U) & (least - 1U));
}

static inline void* make_chain(Instance* instance, uint64_t serial)
{
  Manager* const manager = instance->manager;
  const size_t words = buffer_words(serial);
  uint64_t* const buffer = manager_alloc_atomic(manager, words * sizeof(uint64_t));
  if (!buffer) {
    return NULL;
  }
  for (size_t i = 0U; i < words; i += LINE_WORDS) {
    buffer[i] = serial;
  }

  void* head = buffer;
  for (unsigned i = 0U; i < CHAIN_LENGTH; ++i) {
    const uint64_t stamp = serial * CHAIN_LENGTH + i;
    Node* const node = manager_alloc(manager, node_size(stamp));
    if (!node) {
      return NULL;
    }
    *node = (Node){head, stamp};
    manager_stored(manager, &node->next);
    head = node;
  }
  return head;
}

static inline void free_chain(Manager* manager, void* chain)
{
  if (chain) {
    for (unsigned i = 0U; i < CHAIN_LENGTH; ++i) {
      Node* const node = chain;
      chain = node->next;
      manager_free(manager, node);
    }
    manager_free(manager, chain);
  }
}

static bool chain_is_intact(const void* chain, uint64_t serial)
{
  for (unsigned i = CHAIN_LENGTH; i-- > 0U;) {
    const Node* const node = chain;
    if (!node || node->stamp != serial * CHAIN_LENGTH + i) {
      return false;
    }
    chain = node->next;
  }

  const uint64_t* const buffer = chain;
  bool intact = buffer != NULL;
  for (size_t i = 0U; intact && i < buffer_words(serial); ++i) {
    intact = buffer[i] == (i % LINE_WORDS ? 0U : serial);
  }
  return intact;
}

static const ChainType chain_type = {make_chain, free_chain, chain_is_intact};

static void build(void* data)
{
  build_chains(data, chain_type);
}

static void block(void* data)
{
  replace_chains(data, chain_type, CHAINS_PER_BLOCK);
}

static bool verify(const Instance* instance)
{
  return verify_chains(instance, chain_type);
}

const Workload mixed_workload = {"mixed", MEAN_CHAIN_BYTES, build, block, verify};
