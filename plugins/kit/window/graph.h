// The statements of a Turtle file, with every URI in full.

#ifndef TACET_WINDOW_GRAPH_H
#define TACET_WINDOW_GRAPH_H

#include <glib.h>

#include <stdbool.h>

typedef struct Graph Graph;

/// Returns null if the file cannot be read. Text from a graph lasts as long as it does.
Graph* graph_read(const char* path);

void graph_free(Graph* graph);

/// Returns the object after `*position`, which starts at 0, or null when none is left.
/// `subject` may be null, and then has none.
const char* graph_next(const Graph* graph, const char* subject, const char* predicate,
                       guint* position);

/// Returns the first object, or null.
const char* graph_get(const Graph* graph, const char* subject, const char* predicate);

float graph_number(const Graph* graph, const char* subject, const char* predicate);

bool graph_has(const Graph* graph, const char* subject, const char* predicate,
               const char* object);

#endif
