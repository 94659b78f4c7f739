#include "support/graph.h"

#include "base/bits.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#define N_EDGES 4U
#define CHANGES_PER_BLOCK 24U
#define MAX_WALK 12U

typedef struct Node Node;

/// What a node holds: its edges, or a weak reference in the last, then filler.
struct Node {
  Node* next; ///< Of all that the model knows.
  char* object;
  size_t size;
  TacetSpace space;
  unsigned char filler;
  bool reached;
  bool found_dead; ///< A weak reference to it has been cleared.
  bool is_weak;    ///< `object` is a TacetWeak, whose target is `weak_target`.
  Node* weak_target;
  Node* edges[N_EDGES];
  size_t offsets[N_EDGES]; ///< How far into its target each edge points.
};

struct Graph {
  Rig* rig;
  uint64_t seed;
  size_t max_bytes;
  unsigned dawdle;
  Node* nodes;
  Node* roots[N_RIG_ROOTS];
  size_t bytes[2]; ///< At least what is reachable.
  size_t n_armed;
  size_t n_refused;
  atomic_size_t n_finalized;
  atomic_size_t n_damaged;
};

/// Where a pointer is kept, in the model and in the heap.
typedef struct {
  Node** model;
  size_t* offset; ///< Null for a root.
  void** actual;
} Holder;

#define EDGE_BYTES (N_EDGES * sizeof(void*))

/// The bytes of an object that a finalizer checks, after its edges.
#define SEAL_BYTES 8U

static uint32_t pick(Graph* graph, size_t limit)
{
  return random_below(&graph->seed, limit);
}

static bool has_edges(const Node* node)
{
  return node && node->space == TACET_POINTER_SPACE;
}

static Holder random_holder(Graph* graph)
{
  const size_t root = pick(graph, N_RIG_ROOTS);
  Holder holder = {&graph->roots[root], NULL, &graph->rig->roots[root]};
  for (size_t steps = pick(graph, 200U) ? MAX_WALK : 0U;
       steps && has_edges(*holder.model); --steps) {
    Node* const node = *holder.model;
    const size_t edge = pick(graph, N_EDGES);
    holder = (Holder){&node->edges[edge], &node->offsets[edge],
                      (void**)(void*)node->object + edge};
    if (!pick(graph, 8U)) {
      break;
    }
  }
  return holder;
}

static void point(Graph* graph, Holder holder, Node* target)
{
  const size_t offset =
      target && holder.offset && pick(graph, 2U) ? pick(graph, target->size) : 0U;
  *holder.model = target;
  if (holder.offset) {
    *holder.offset = offset;
  }
  TACET_STORE(graph->rig->heap, *holder.actual,
              target ? target->object + offset : NULL);
}

static size_t filler_offset(const Node* node)
{
  return has_edges(node) ? EDGE_BYTES : 0U;
}

static Node* add_node(Graph* graph, Node node)
{
  Node* const added = malloc(sizeof(Node));
  assert_non_null(added);
  assert_non_null(node.object);
  *added = node;
  added->next = graph->nodes;
  graph->nodes = added;
  graph->bytes[node.space] += node.size;
  return added;
}

static void finalize(void* object, void* data)
{
  Graph* const graph = data;
  const unsigned char* const seal = (const unsigned char*)object + EDGE_BYTES;
  graph->n_damaged += seal[0] < 0x80U || !is_filled(seal, SEAL_BYTES, seal[0]);
  ++graph->n_finalized;
}

static Node* new_object(Graph* graph)
{
  static const size_t limits[] = {96, 96, 96, 96,  96,  96,  96,
                                  96, 96, 96, 600, 600, 600, 5000};
  const size_t limit =
      pick(graph, 150U) ? limits[pick(graph, sizeof(limits) / sizeof(size_t))] : 40000U;
  Node node = {
      .size = EDGE_BYTES + SEAL_BYTES + pick(graph, limit),
      .space = pick(graph, 4U) ? TACET_POINTER_SPACE : TACET_ATOMIC_SPACE,
      .filler = (unsigned char)(0x80U + pick(graph, 0x7FU)), // Never part of an address
  };
  TacetHeap* const heap = graph->rig->heap;
  const size_t alignment = pick(graph, 8U) ? 16U : 64U;
  node.object = alignment == 16U
                    ? tacet_alloc_in(heap, node.space, node.size)
                    : tacet_alloc_aligned(heap, node.space, node.size, alignment);
  if (graph->rig->stats->failed_allocations > graph->n_refused && node.size > 4096U) {
    // Nothing moves, so the live objects may leave too few empty pages in a row.
    assert_int_equal(tacet_room(heap, node.space, round_up(node.size, alignment)), 0U);
    const TacetSpaceStats* const space = &graph->rig->stats->spaces[node.space];
    assert_true(space->used < space->capacity / 4U * 3U); // The garbage has gone
    ++graph->n_refused;
    node.size = EDGE_BYTES + SEAL_BYTES;
    node.object = tacet_alloc_aligned(heap, node.space, node.size, alignment);
  }
  Node* const added = add_node(graph, node);
  assert_int_equal((uintptr_t)node.object % alignment, 0U);
  assert_true(is_filled(node.object, node.size, 0U));
  memset(node.object + filler_offset(&node), node.filler,
         node.size - filler_offset(&node));

  // Only on leaves, so that what waits for a frozen collector stays small.
  if (node.space == TACET_ATOMIC_SPACE && node.size < 200U && !pick(graph, 16U)) {
    assert_non_null(tacet_finalizer_new(heap, node.object, finalize, graph));
    ++graph->n_armed;
  }
  return added;
}

static void insert_object(Graph* graph)
{
  const Holder holder = random_holder(graph);
  Node* const node = new_object(graph);
  if (has_edges(node)) {
    point(graph, (Holder){node->edges, node->offsets, (void**)(void*)node->object},
          *holder.model);
  }
  point(graph, holder, node);
}

static void insert_weak(Graph* graph)
{
  Node* const target = *random_holder(graph).model;
  if (target && !target->is_weak) {
    char* const weak = (char*)tacet_weak_new(graph->rig->heap, target->object);
    const Node node = {.object = weak,
                       .size = 1U,
                       .space = TACET_ATOMIC_SPACE,
                       .is_weak = true,
                       .weak_target = target};
    point(graph, random_holder(graph), add_node(graph, node));
  }
}

/// Makes a weak reference's target strong again, however long it has been unreachable.
static void revive(Graph* graph, Node* weak)
{
  const char* const object = tacet_weak_get((TacetWeak*)(void*)weak->object);
  if (weak->weak_target && !object) {
    weak->weak_target->found_dead = true;
  } else if (weak->weak_target) {
    assert_ptr_equal(object, weak->weak_target->object);
    point(graph, random_holder(graph), weak->weak_target);
  }
}

static void change(Graph* graph)
{
  const uint32_t choice = pick(graph, 100U);
  const Holder from = random_holder(graph);
  Node* const node = *from.model;
  if (node && node->is_weak && choice < 50U) {
    revive(graph, node);
  } else if (choice < 70U) {
    insert_object(graph);
  } else if (choice < 76U) {
    insert_weak(graph);
  } else if (choice < 86U) {
    point(graph, random_holder(graph), node);
  } else if (choice < 97U) {
    // Hides it from a marker that has passed the new place but not yet the old.
    point(graph, from, NULL);
    point(graph, random_holder(graph), node);
  } else {
    point(graph, from, NULL);
  }
}

static void verify_node(const Node* node)
{
  if (node->is_weak) {
    return;
  }
  const size_t first = filler_offset(node);
  assert_true(is_filled(node->object + first, node->size - first, node->filler));
  for (size_t i = 0U; has_edges(node) && i < N_EDGES; ++i) {
    const Node* const target = node->edges[i];
    assert_ptr_equal(((void**)(void*)node->object)[i],
                     target ? target->object + node->offsets[i] : NULL);
  }
}

/// Verifies and marks what the roots reach, and returns how many nodes that is.
static size_t reach(Graph* graph)
{
  size_t capacity = N_RIG_ROOTS;
  for (Node* node = graph->nodes; node; node = node->next) {
    node->reached = false;
    capacity += N_EDGES;
  }
  Node** const stack = malloc(capacity * sizeof(Node*));
  assert_non_null(stack);
  memcpy(stack, graph->roots, sizeof(graph->roots));

  size_t count = 0U;
  for (size_t depth = N_RIG_ROOTS; depth;) {
    Node* const node = stack[--depth];
    if (node && !node->reached) {
      node->reached = true;
      ++count;
      verify_node(node);
      memcpy(&stack[depth], node->edges, sizeof(node->edges));
      depth += N_EDGES;
    }
  }
  free(stack);
  return count;
}

static void forget_unreached(Graph* graph)
{
  for (Node* node = graph->nodes; node; node = node->next) {
    if (node->weak_target && !node->weak_target->reached) {
      node->weak_target = NULL;
    }
  }
  graph->bytes[0] = graph->bytes[1] = 0U;
  for (Node** link = &graph->nodes; *link;) {
    Node* const node = *link;
    if (node->reached) {
      graph->bytes[node->space] += node->size;
      link = &node->next;
    } else {
      *link = node->next;
      free(node);
    }
  }
}

void graph_verify(Graph* graph)
{
  (void)reach(graph);
  for (const Node* node = graph->nodes; node; node = node->next) {
    assert_true(!node->reached ||
                tacet_find_object(graph->rig->heap, node->object).start);
    assert_false(node->reached && node->found_dead);
  }
  forget_unreached(graph);
  assert_int_equal(graph->n_damaged, 0U);
  assert_int_equal(graph->rig->stats->failed_allocations, graph->n_refused);
}

static bool exceeds(const Graph* graph, size_t limit)
{
  return graph->bytes[0] > limit || graph->bytes[1] > limit;
}

static void run_changes(void* data)
{
  Graph* const graph = data;
  for (size_t i = 0U; i < CHANGES_PER_BLOCK; ++i) {
    change(graph);
  }
  if (exceeds(graph, graph->max_bytes)) {
    for (graph_verify(graph); exceeds(graph, graph->max_bytes / 2U);
         graph_verify(graph)) {
      const size_t root = pick(graph, N_RIG_ROOTS);
      point(graph, (Holder){&graph->roots[root], NULL, &graph->rig->roots[root]}, NULL);
    }
  }
  if (graph->dawdle) {
    sleep_us(graph->dawdle);
  }
}

void graph_run_block(Graph* graph)
{
  tacet_run(graph->rig->heap, BLOCK_SECONDS, run_changes, graph);
}

static void count_objects(void* total, TacetSpace space, size_t size, size_t count)
{
  (void)size;
  ((size_t*)total)[space] += count;
}

void graph_verify_census(Graph* graph)
{
  graph_verify(graph);
  size_t expected = 0U;
  for (const Node* node = graph->nodes; node; node = node->next) {
    expected += has_edges(node);
  }
  size_t counts[2] = {0U, 0U};
  tacet_census(graph->rig->heap, count_objects, counts);
  assert_int_equal(counts[TACET_POINTER_SPACE], expected);
  graph_verify(graph);
}

void graph_drop_all(Graph* graph)
{
  rig_enter(graph->rig);
  memset(graph->roots, 0, sizeof(graph->roots));
  memset(graph->rig->roots, 0, sizeof(graph->rig->roots));
  rig_leave(graph->rig);
  graph_verify(graph);
}

void graph_set_dawdle(Graph* graph, unsigned microseconds)
{
  graph->dawdle = microseconds;
}

Graph* graph_new(Rig* rig, uint64_t seed, size_t max_bytes)
{
  Graph* const graph = calloc(1U, sizeof(Graph));
  assert_non_null(graph);
  graph->rig = rig;
  graph->seed = seed;
  graph->max_bytes = max_bytes;
  return graph;
}

void graph_free(Graph* graph)
{
  assert_int_equal(graph->n_finalized, graph->n_armed);
  assert_int_equal(graph->n_damaged, 0U);
  while (graph->nodes) {
    Node* const node = graph->nodes;
    graph->nodes = node->next;
    free(node);
  }
  free(graph);
}
