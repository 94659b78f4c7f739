#include "options.h"

#include "commands.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HELP_COLUMN 24

static const Option help_options[] = {
    {"--help", NULL, read_flag, offsetof(Arguments, help), "Show this"},
    {"-h", NULL, read_flag, offsetof(Arguments, help), NULL},
    {0},
};

bool read_flag(void* field, const char* text, Error* error)
{
  *(bool*)field = true;
  return !text || fail(error, "it takes no value");
}

bool read_text(void* field, const char* text, Error* error)
{
  if (*(const char**)field) {
    return fail(error, "it may be given only once");
  }
  *(const char**)field = text;
  return true;
}

bool read_list(void* field, const char* text, Error* error)
{
  Strings* const list = field;
  const char** const items = realloc(list->items, (list->count + 1) * sizeof(char*));
  if (!items) {
    return fail_memory(error);
  }
  items[list->count] = text;
  *list = (Strings){items, list->count + 1};
  return true;
}

bool read_setting(void* field, const char* text, Error* error)
{
  return strchr(text, '=') ? read_list(field, text, error)
                           : fail(error, "'%s' is not NAME=VALUE", text);
}

static const Option* find_option(const Option* table, const char* word)
{
  const size_t length = strcspn(word, "=");
  for (const Option* option = table; option->name; ++option) {
    if (strlen(option->name) == length && !strncmp(option->name, word, length)) {
      return option;
    }
  }
  return NULL;
}

/// Reads "--name value" or "--name=value" at `*word`, and stays on its last word.
static bool read_option(const Option* option, char*** word, void* fields, Error* error)
{
  const char* const equal_sign = strchr(**word, '=');
  const char* value = equal_sign ? equal_sign + 1 : NULL;
  if (option->argument) {
    value = value ? value : *++*word;
    if (!value || !*value) {
      return fail(error, "%s needs %s", option->name, option->argument);
    }
  }
  return option->read((char*)fields + option->field, value, error) ||
         fail_within(error, "%s", option->name);
}

static bool find_and_read(const Option* const* tables, char*** word, void* fields,
                          Arguments* arguments, Error* error)
{
  const Option* option = find_option(help_options, **word);
  if (option) {
    return read_option(option, word, arguments, error);
  }
  for (; *tables; ++tables) {
    if ((option = find_option(*tables, **word))) {
      return read_option(option, word, fields, error);
    }
  }
  return fail(error, "unknown option '%.*s'", (int)strcspn(**word, "="), **word);
}

bool options_parse(const Option* const* tables, char** argv, void* fields,
                   Arguments* arguments, Error* error)
{
  *arguments = (Arguments){0};
  bool ended = false;
  for (char** word = argv + 1; *word; ++word) {
    if (ended || **word != '-') {
      if (!read_list(&arguments->operands, *word, error)) {
        return false;
      }
    } else if (!strcmp(*word, "--")) {
      ended = true;
    } else if (!find_and_read(tables, &word, fields, arguments, error)) {
      return false;
    }
  }
  return true;
}

static void print_table(const Option* table)
{
  for (const Option* option = table; option->name; ++option) {
    if (option->help) {
      printf("  %s %-*s%s\n", option->name, HELP_COLUMN - (int)strlen(option->name),
             option->argument ? option->argument : "", option->help);
    }
  }
}

void options_print(const Option* const* tables)
{
  for (; *tables; ++tables) {
    print_table(*tables);
  }
  print_table(help_options);
}

int options_report(const char* command, Error* error)
{
  fail_further(error, "; see 'tacet %s --help'", command);
  error_report(error);
  return EXIT_USAGE;
}
