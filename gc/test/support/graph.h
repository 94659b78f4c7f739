// A random object graph in a heap, beside an exact model that the heap cannot see.

#ifndef TACET_TEST_GRAPH_H
#define TACET_TEST_GRAPH_H

#include "support/rig.h"

typedef struct Graph Graph;

/// Uses all of the rig's roots, and keeps under `max_bytes` reachable in each space.
Graph* graph_new(Rig* rig, uint64_t seed, size_t max_bytes);

/// Frees the model. The heap must have gone already.
void graph_free(Graph* graph);

/// Runs one block of random changes: objects of all sizes in both spaces, cycles,
/// interior pointers, moved and dropped pointers, weak references and finalizers.
void graph_run_block(Graph* graph);

/// Asserts that everything reachable is as the model has it, and that no allocation
/// failed but for want of empty pages in a row.
void graph_verify(Graph* graph);

/// Asserts that a collection leaves what the model reaches, and nothing else.
void graph_verify_census(Graph* graph);

/// Clears the roots.
void graph_drop_all(Graph* graph);

/// Has each block sleep for this long before it ends.
void graph_set_dawdle(Graph* graph, unsigned microseconds);

#endif
