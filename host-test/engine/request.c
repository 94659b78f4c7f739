// SPDX-License-Identifier: ISC

#include "request.h"

#include "lib/value.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
  FLAG,
  TEXT,
  LIST,
  SECONDS,
  RATE,
  BLOCK,
} Kind;

typedef struct {
  const char* name;
  const char* argument;
  unsigned modes;
  Kind kind;
  size_t field;
  const char* help;
} Option;

#define BOTH (MODE_RENDER | MODE_PLAY)
#define FIELD(name) offsetof(Request, name)

static const Option options[] = {
    {"--midi", "FILE", BOTH, TEXT, FIELD(midi), "Play a standard MIDI file"},
    {"--audio", "FILE", MODE_RENDER, TEXT, FIELD(audio), "Feed in an audio file"},
    {"-o", "FILE", MODE_RENDER, TEXT, FIELD(output),
     "Write here; the extension sets the format"},
    {"--output", "FILE", MODE_RENDER, TEXT, FIELD(output), NULL},
    {"--rate", "HZ", MODE_RENDER, RATE, FIELD(rate),
     "Sample rate (the audio file's, else 48000)"},
    {"--block", "N", MODE_RENDER, BLOCK, FIELD(block), "Frames per block (256)"},
    {"--set", "NAME=VALUE", BOTH, LIST, FIELD(settings), "Set a control or parameter"},
    {"--at", "SECONDS:NAME=VALUE", BOTH, LIST, FIELD(changes), "Set it at that time"},
    {"--preset", "NAME", BOTH, LIST, FIELD(presets), "Start from a preset"},
    {"--load-state", "FOLDER", BOTH, TEXT, FIELD(load_state), "Start from saved state"},
    {"--save-state", "FOLDER", BOTH, TEXT, FIELD(save_state), "Save state at the end"},
    {"--tail", "SECONDS", BOTH, SECONDS, FIELD(tail),
     "Longest ring-out after the input ends (30)"},
    {"--length", "SECONDS", BOTH, SECONDS, FIELD(length), "Run for exactly this long"},
    {"--plot", "FILE.svg", MODE_RENDER, TEXT, FIELD(plot),
     "Draw the sound, the heaps and the collector"},
    {"--connect", "PORT", MODE_PLAY, LIST, FIELD(sources),
     "Take MIDI or audio from this JACK port"},
    {"--no-connect", "", MODE_PLAY, FLAG, FIELD(no_connect),
     "Leave the hardware's ports alone"},
    {"--name", "NAME", MODE_PLAY, TEXT, FIELD(client_name), "JACK client name (tacet)"},
    {"--json", "", BOTH, FLAG, FIELD(json), "Print the summary as a JSON object"},
    {"--help", "", BOTH, FLAG, FIELD(help), "Show this"},
    {"-h", "", BOTH, FLAG, FIELD(help), NULL},
    {0},
};

static bool append(Strings* list, const char* item, Error* error)
{
  const char** const items = realloc(list->items, (list->count + 1) * sizeof(char*));
  if (!items) {
    return fail_memory(error);
  }
  items[list->count] = item;
  *list = (Strings){items, list->count + 1};
  return true;
}

static bool read_whole(double* number, const char* text, int least, int most,
                       Error* error)
{
  return (parse_number(text, number) && *number >= least && *number <= most &&
          *number <= floor(*number)) ||
         fail(error, "'%s' is not a whole number from %d to %d", text, least, most);
}

static bool store(Request* request, const Option* option, const char* text,
                  Error* error)
{
  void* const field = (char*)request + option->field;
  double* const number = field;
  switch (option->kind) {
  case FLAG:
    *(bool*)field = true;
    return !text || fail(error, "it takes no value");
  case TEXT:
    if (*(const char**)field) {
      return fail(error, "it may be given only once");
    }
    *(const char**)field = text;
    return true;
  case LIST:
    return append(field, text, error);
  case RATE:
    return read_whole(number, text, MIN_RATE, MAX_RATE, error);
  case BLOCK:
    return read_whole(number, text, 1, MAX_BLOCK, error);
  case SECONDS:
    break;
  }
  return (parse_number(text, number) && *number >= 0.0 && *number <= MAX_SECONDS) ||
         fail(error, "'%s' is not a time from 0 to %g seconds", text, MAX_SECONDS);
}

static const Option* find_option(Mode mode, const char* name, size_t length)
{
  for (const Option* option = options; option->name; ++option) {
    if ((option->modes & mode) && strlen(option->name) == length &&
        !strncmp(option->name, name, length)) {
      return option;
    }
  }
  return NULL;
}

/// Reads "--name value" or "--name=value" at `*argument`, and stays on its last word.
static bool read_option(Request* request, Mode mode, char*** argument, Error* error)
{
  const char* const word = **argument;
  const size_t length = strcspn(word, "=");
  const Option* const option = find_option(mode, word, length);
  if (!option) {
    return fail(error, "unknown option '%.*s'", (int)length, word);
  }
  const char* value = word[length] ? word + length + 1 : NULL;
  if (option->kind != FLAG) {
    value = value ? value : *++*argument;
    if (!value || !*value) {
      return fail(error, "%s needs %s", option->name, option->argument);
    }
  }
  return store(request, option, value, error) || fail_within(error, "%s", option->name);
}

bool request_parse(Request* request, Mode mode, int argc, char** argv, Error* error)
{
  *request = (Request){.rate = -1.0, .block = -1.0, .length = -1.0, .tail = -1.0};
  for (char** argument = argv + 1; argument < argv + argc; ++argument) {
    if (!(**argument == '-' ? read_option(request, mode, &argument, error)
                            : append(&request->plugins, *argument, error))) {
      return false;
    }
  }
  if (request->help) {
    return true;
  }
  if (!request->plugins.count) {
    return fail(error, "name at least one plugin");
  }
  if (request->length >= 0.0 && request->tail >= 0.0) {
    return fail(error, "give --length or --tail, not both");
  }
  return mode != MODE_RENDER || request->output ||
         fail(error, "name the output file with -o");
}

void request_destroy(Request* request)
{
  free(request->plugins.items);
  free(request->presets.items);
  free(request->settings.items);
  free(request->changes.items);
  free(request->sources.items);
}

void request_print_options(Mode mode)
{
  const int column = 24;
  for (const Option* option = options; option->name; ++option) {
    if ((option->modes & mode) && option->help) {
      printf("  %s %-*s%s\n", option->name, column - (int)strlen(option->name),
             option->argument, option->help);
    }
  }
  puts("\nPLUGIN is a URI, a short name from 'tacet list', or a bundle's folder;\n"
       "several form a chain. 'tacet list PLUGIN' shows each NAME. Where a NAME is\n"
       "ambiguous, put 'PLUGIN.' or the plugin's position in front: 2.gain=-6.");
}
