#include "../meter.h"
#include "chains.h"

#include <string.h>

typedef struct Node {
  struct Node* next;
  uint64_t payload[5];
} Node;

static inline Node node_value(Node* next, uint64_t serial, uint64_t index)
{
  return (Node){next, {serial, index, serial, index, serial}};
}

static inline void* make_chain(Instance* instance, uint64_t serial)
{
  Manager* const manager = instance->manager;
  Node* head = NULL;
  for (unsigned i = 0U; i < CHAIN_LENGTH; ++i) {
    Node* const node = manager_alloc(manager, sizeof(Node));
    if (!node) {
      return NULL;
    }
    *node = node_value(head, serial, i);
    manager_stored(manager, &node->next);
    head = node;
  }
  return head;
}

static inline void free_chain(Manager* manager, void* chain)
{
  for (Node* node = chain; node;) {
    Node* const next = node->next;
    manager_free(manager, node);
    node = next;
  }
}

static bool chain_is_intact(const void* chain, uint64_t serial)
{
  const Node* node = chain;
  for (unsigned i = CHAIN_LENGTH; i-- > 0U; node = node->next) {
    const Node expected = node_value(NULL, serial, i);
    if (!node || memcmp(node->payload, expected.payload, sizeof(node->payload)) != 0) {
      return false;
    }
  }
  return !node;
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

/// Makes the same stores as block(), but puts off the barriers, which are too short to
/// be timed one by one. For collectors only.
static void split_block(void* data)
{
  Instance* const instance = data;
  Manager* const manager = instance->manager;
  const void* stored[CHAINS_PER_BLOCK * (CHAIN_LENGTH + 1U)];
  size_t count = 0U;

  const uint64_t start = now_ns();
  for (unsigned c = 0U; c < CHAINS_PER_BLOCK; ++c) {
    const uint64_t serial = instance->serial++;
    Node* head = NULL;
    for (unsigned i = 0U; i < CHAIN_LENGTH; ++i) {
      Node* const node = manager_alloc(manager, sizeof(Node));
      if (!node) {
        instance->failed = true;
        return;
      }
      *node = node_value(head, serial, i);
      stored[count++] = &node->next;
      head = node;
    }

    void** const slot = (void**)instance->root + slot_of(serial, instance->size);
    *slot = head;
    stored[count++] = slot;
  }
  instance->workload_ns = now_ns() - start;

  for (size_t i = 0U; i < count; ++i) {
    manager_stored(manager, stored[i]);
  }
}

static Node spare_nodes[CHAINS_PER_BLOCK][CHAIN_LENGTH];

static inline void* rewrite_chain(Instance* instance, uint64_t serial)
{
  (void)instance;
  Node* head = NULL;
  for (unsigned i = 0U; i < CHAIN_LENGTH; ++i) {
    Node* const node = &spare_nodes[serial % CHAINS_PER_BLOCK][i];
    *node = node_value(head, serial, i);
    head = node;
  }
  return head;
}

static inline void keep_chain(Manager* manager, void* chain)
{
  (void)manager;
  (void)chain;
}

static const ChainType spare_type = {rewrite_chain, keep_chain, chain_is_intact};

static void build_stores(void* data)
{
  build_chains(data, spare_type);
}

static void stores_block(void* data)
{
  replace_chains(data, spare_type, CHAINS_PER_BLOCK);
}

static bool verify_stores(const Instance* instance)
{
  const uint64_t last = instance->serial - 1U;
  void* const* const table = instance->root;
  return chain_is_intact(table[slot_of(last, instance->size)], last);
}

static bool verify(const Instance* instance)
{
  return verify_chains(instance, chain_type);
}

const Workload churn_workload = {"churn", CHAIN_LENGTH * sizeof(Node), build, block,
                                 verify};

const Workload split_churn_workload = {"split-churn", CHAIN_LENGTH * sizeof(Node),
                                       build, split_block, verify};

const Workload stores_workload = {"stores", CHAIN_LENGTH * sizeof(Node), build_stores,
                                  stores_block, verify_stores};
