#include "graph.h"

#include <serd/serd.h>

#include <stdio.h>
#include <string.h>

struct Graph {
  GStringChunk* texts;
  GHashTable* subjects; ///< Each has an array of predicates and objects, by turns.
  SerdEnv* prefixes;
};

static SerdStatus add_prefix(void* data, const SerdNode* name, const SerdNode* uri)
{
  return serd_env_set_prefix(((Graph*)data)->prefixes, name, uri);
}

static char* intern(Graph* graph, const SerdNode* node)
{
  SerdNode full = node->type == SERD_CURIE ? serd_env_expand_node(graph->prefixes, node)
                                           : SERD_NODE_NULL;
  char* const text = g_string_chunk_insert_const(
      graph->texts, (const char*)(full.buf ? full.buf : node->buf));
  serd_node_free(&full);
  return text;
}

static SerdStatus add_statement(void* data, G_GNUC_UNUSED SerdStatementFlags flags,
                                G_GNUC_UNUSED const SerdNode* context,
                                const SerdNode* subject, const SerdNode* predicate,
                                const SerdNode* object,
                                G_GNUC_UNUSED const SerdNode* datatype,
                                G_GNUC_UNUSED const SerdNode* language)
{
  Graph* const graph = data;
  char* const key = intern(graph, subject);
  GPtrArray* pairs = g_hash_table_lookup(graph->subjects, key);
  if (!pairs) {
    pairs = g_ptr_array_new();
    g_hash_table_insert(graph->subjects, key, pairs);
  }
  g_ptr_array_add(pairs, intern(graph, predicate));
  g_ptr_array_add(pairs, intern(graph, object));
  return SERD_SUCCESS;
}

static void free_pairs(void* pairs)
{
  g_ptr_array_unref(pairs);
}

Graph* graph_read(const char* path)
{
  FILE* const file = fopen(path, "rbe");
  if (!file) {
    return NULL;
  }
  Graph* const graph = g_new(Graph, 1);
  graph->texts = g_string_chunk_new(4096U);
  graph->subjects = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, free_pairs);
  graph->prefixes = serd_env_new(NULL);

  SerdReader* const reader =
      serd_reader_new(SERD_TURTLE, graph, NULL, NULL, add_prefix, add_statement, NULL);
  serd_reader_set_strict(reader, true);
  const SerdStatus status =
      serd_reader_read_file_handle(reader, file, (const uint8_t*)path);
  serd_reader_free(reader);
  (void)fclose(file);
  if (status) {
    graph_free(graph);
    return NULL;
  }
  return graph;
}

void graph_free(Graph* graph)
{
  serd_env_free(graph->prefixes);
  g_hash_table_unref(graph->subjects);
  g_string_chunk_free(graph->texts);
  g_free(graph);
}

const char* graph_next(const Graph* graph, const char* subject, const char* predicate,
                       guint* position)
{
  const GPtrArray* const pairs =
      subject ? g_hash_table_lookup(graph->subjects, subject) : NULL;
  while (pairs && *position < pairs->len) {
    *position += 2U;
    if (!strcmp(pairs->pdata[*position - 2U], predicate)) {
      return pairs->pdata[*position - 1U];
    }
  }
  return NULL;
}

const char* graph_get(const Graph* graph, const char* subject, const char* predicate)
{
  guint position = 0U;
  return graph_next(graph, subject, predicate, &position);
}

float graph_number(const Graph* graph, const char* subject, const char* predicate)
{
  const char* const text = graph_get(graph, subject, predicate);
  return text ? (float)g_ascii_strtod(text, NULL) : 0.0F;
}

bool graph_has(const Graph* graph, const char* subject, const char* predicate,
               const char* object)
{
  const char* found = NULL;
  for (guint at = 0U; (found = graph_next(graph, subject, predicate, &at));) {
    if (!strcmp(found, object)) {
      break;
    }
  }
  return found;
}
