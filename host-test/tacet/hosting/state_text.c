#include "state_text.h"

#include "file_uri.h"
#include "folder.h"

#include <lilv/lilv.h>
#include <lv2/atom/atom.h>
#include <lv2/presets/presets.h>
#include <lv2/state/state.h>
#include <serd/serd.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  const char* file;
  const char* folder; ///< Null when writing
  SerdWriter* writer;
  Error* error;
  bool failed;
} Rewriter;

static SerdStatus note_syntax_error(void* data, const SerdError* cause)
{
  Rewriter* const self = data;
  self->failed = self->failed ||
                 !fail(self->error, "'%s' is not valid Turtle in UTF-8, at line %u",
                       self->file, cause->line);
  return SERD_SUCCESS;
}

static SerdStatus take_prefix(void* data, const SerdNode* name, const SerdNode* uri)
{
  return serd_writer_set_prefix(((Rewriter*)data)->writer, name, uri);
}

/// Points `node` at the absolute URI of its file, if it has one, and returns that.
static char* resolve(Rewriter* self, SerdNode* node)
{
  Path path;
  if (node->type != SERD_URI ||
      !file_uri_decode(&path, (const char*)node->buf, self->folder)) {
    return NULL;
  }
  if (!self->failed && access(path.text, R_OK)) {
    fail_file(self->error, "read", path.text);
    self->failed = !fail_further(self->error, ", which '%s' needs", self->file);
  }
  char* const uri = file_uri_encode(path.text, strlen(path.text));
  self->failed = self->failed || (!uri && !fail_memory(self->error));
  *node = uri ? serd_node_from_string(SERD_URI, (const uint8_t*)uri) : *node;
  return uri;
}

static void make_relative(SerdNode* node)
{
  const size_t length = strlen(STATE_TEXT_BASE);
  if (node->type == SERD_URI &&
      !strncmp((const char*)node->buf, STATE_TEXT_BASE, length)) {
    *node = serd_node_from_string(SERD_URI, node->buf + length);
  }
}

static SerdStatus take_end(void* data, const SerdNode* node)
{
  return serd_writer_end_anon(((Rewriter*)data)->writer, node);
}

static SerdStatus take_statement(void* data, SerdStatementFlags flags,
                                 const SerdNode* graph, const SerdNode* subject,
                                 const SerdNode* predicate, const SerdNode* object,
                                 const SerdNode* datatype, const SerdNode* language)
{
  Rewriter* const self = data;
  SerdNode nodes[] = {*subject, *object};
  char* uris[] = {NULL, NULL};
  for (size_t i = 0; i < 2; ++i) {
    if (self->folder) {
      uris[i] = resolve(self, &nodes[i]);
    } else {
      make_relative(&nodes[i]);
    }
  }
  const SerdStatus status = serd_writer_write_statement(
      self->writer, flags, graph, &nodes[0], predicate, &nodes[1], datatype, language);
  free(uris[0]);
  free(uris[1]);
  return status;
}

static void declare_prefixes(SerdWriter* writer)
{
  static const char* const prefixes[][2] = {
      {"atom", LV2_ATOM_PREFIX}, {"lv2", LV2_CORE_PREFIX}, {"pset", LV2_PRESETS_PREFIX},
      {"rdf", LILV_NS_RDF},      {"rdfs", LILV_NS_RDFS},   {"state", LV2_STATE_PREFIX},
      {"xsd", LILV_NS_XSD}};
  for (size_t i = 0; i < sizeof(prefixes) / sizeof(prefixes[0]); ++i) {
    const SerdNode name =
        serd_node_from_string(SERD_LITERAL, (const uint8_t*)prefixes[i][0]);
    const SerdNode uri =
        serd_node_from_string(SERD_URI, (const uint8_t*)prefixes[i][1]);
    serd_writer_set_prefix(writer, &name, &uri);
  }
}

static bool rewrite(Rewriter* self, FILE* from, FILE* to)
{
  SerdEnv* const env = serd_env_new(NULL);
  self->writer =
      serd_writer_new(SERD_TURTLE, SERD_STYLE_ABBREVIATED | SERD_STYLE_CURIED, env,
                      NULL, serd_file_sink, to);
  declare_prefixes(self->writer);
  SerdReader* const reader = serd_reader_new(SERD_TURTLE, self, NULL, NULL, take_prefix,
                                             take_statement, take_end);
  serd_reader_set_error_sink(reader, note_syntax_error, self);
  const bool empty = ungetc(fgetc(from), from) == EOF;
  const SerdStatus status = serd_reader_read_file_handle(reader, from, NULL);
  serd_reader_free(reader);
  serd_writer_free(self->writer);
  serd_env_free(env);
  return !self->failed && ((!empty && !status) ||
                           fail(self->error, "'%s' is empty or cut short", self->file));
}

char* state_text_read(const char* file, const char* folder, Error* error)
{
  FILE* const from = fopen(file, "rb");
  if (!from) {
    fail_file(error, "read", file);
    return NULL;
  }
  char* text = NULL;
  size_t size = 0;
  FILE* const to = open_memstream(&text, &size);
  Rewriter rewriter = {.file = file, .folder = folder, .error = error};
  bool read = to ? rewrite(&rewriter, from, to) : fail_memory(error);
  read = to && (!fclose(to) || fail_memory(error)) && read;
  fclose(from);
  if (!read) {
    free(text);
  }
  return read ? text : NULL;
}

bool state_text_write(const char* file, const char* text, Error* error)
{
  FILE* const from = fmemopen((char*)text, strlen(text), "r");
  if (!from) {
    return fail_memory(error);
  }
  FILE* const to = fopen(file, "wbx");
  Error cause;
  Rewriter rewriter = {.file = file, .error = &cause};
  const bool rewritten = to && rewrite(&rewriter, from, to);
  fclose(from);
  return folder_finish_file(to, to && !ferror(to), file, error) &&
         (rewritten || fail(error, "%s", cause.text));
}
