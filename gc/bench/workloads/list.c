#include "chains.h"

#define GARBAGE_BYTES 48U

/// A block drops at least as much as one of churn, and enough that this many blocks
/// drop as much as is live.
#define LEAST_GARBAGE_NODES (CHAINS_PER_BLOCK * CHAIN_LENGTH)
#define BLOCKS_PER_TURNOVER 8192U

typedef struct Node {
  struct Node* next;
  uint64_t position;
} Node;

typedef struct {
  Node* list;
  Node* latest; ///< What the last block made.
} Lists;

static void shuffle(Node** nodes, size_t count)
{
  for (size_t i = count - 1U; i > 0U; --i) {
    const size_t j = (size_t)(scramble(i) >> 16U) % (i + 1U);
    Node* const node = nodes[i];
    nodes[i] = nodes[j];
    nodes[j] = node;
  }
}

static bool prepend(Manager* manager, Node** list, size_t size)
{
  Node* const node = manager_alloc(manager, size);
  if (node) {
    node->next = *list;
    manager_stored(manager, &node->next);
    *list = node;
    manager_stored(manager, list);
  }
  return node != NULL;
}

static void link_in_order(Manager* manager, Lists* lists, Node** nodes, size_t count)
{
  for (size_t i = 0U; i < count; ++i) {
    *nodes[i] = (Node){i + 1U < count ? nodes[i + 1U] : NULL, i};
    manager_stored(manager, &nodes[i]->next);
  }
  lists->list = nodes[0];
  manager_stored(manager, &lists->list);
}

static void build(void* data)
{
  Instance* const instance = data;
  Lists* const lists = instance->root = manager_alloc(instance->manager, sizeof(Lists));
  Node** const nodes = calloc(instance->size, sizeof(Node*));
  instance->failed = !lists || !nodes;
  for (size_t i = 0U; !instance->failed && i < instance->size; ++i) {
    instance->failed = !prepend(instance->manager, &lists->list, sizeof(Node));
    nodes[i] = lists->list;
  }
  if (!instance->failed) {
    shuffle(nodes, instance->size);
    link_in_order(instance->manager, lists, nodes, instance->size);
  }
  free(nodes);
}

static void block(void* data)
{
  Instance* const instance = data;
  Lists* const lists = instance->root;
  const size_t share =
      instance->size * sizeof(Node) / BLOCKS_PER_TURNOVER / GARBAGE_BYTES;

  lists->latest = NULL;
  for (size_t i = 0U; i < share || i < LEAST_GARBAGE_NODES; ++i) {
    instance->failed |= !prepend(instance->manager, &lists->latest, GARBAGE_BYTES);
  }
}

static bool verify(const Instance* instance)
{
  const Node* node = ((const Lists*)instance->root)->list;
  size_t count = 0U;
  for (; node && node->position == count; node = node->next) {
    ++count;
  }
  return !node && count == instance->size;
}

const Workload list_workload = {"list", sizeof(Node), build, block, verify};
