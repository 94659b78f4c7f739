// `tacet new`: writes the project of a working plugin.

#include "templates.h"

#include "cli/commands.h"
#include "cli/options.h"

#include <errno.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

enum {
  LONGEST_NAME = 64,
  PATH_SIZE = 4 * LONGEST_NAME
};

static const char usage[] =
    "Usage: tacet new [--effect | --cxx] NAME\n"
    "Write a working plugin, with its Makefile, in the new folder NAME.\n"
    "NAME is a letter, then up to 63 letters, digits, '_' and '-'.\n";

typedef struct {
  bool effect;
  bool cxx;
} Kind;

static const Option options[] = {
    {"--effect", NULL, read_flag, offsetof(Kind, effect),
     "Write an effect instead of an instrument"},
    {"--cxx", NULL, read_flag, offsetof(Kind, cxx), "Write an instrument in C++17"},
    {0},
};

/// A valid name needs no quoting in C, Turtle, a URI, a Makefile or a shell.
static bool check_name(const char* name, Error* error)
{
  const size_t length = strlen(name);
  if (!strspn(name, LETTERS) || strspn(name, LETTERS "0123456789_-") != length ||
      length > LONGEST_NAME) {
    return fail(error,
                "'%.100s' is not a valid name: use a letter, then up to %d letters, "
                "digits, '_' and '-'",
                name, LONGEST_NAME - 1);
  }
  return true;
}

static void expand(FILE* stream, const char* text, const char* name)
{
  for (const char* mark; (mark = strstr(text, NAME_MARK));) {
    fprintf(stream, "%.*s%s", (int)(mark - text), text, name);
    text = mark + strlen(NAME_MARK);
  }
  fputs(text, stream);
}

static void locate(char* path, const Template* template, const char* name)
{
  const char* const mark = strstr(template->path, NAME_MARK);
  if (mark) {
    snprintf(path, PATH_SIZE, "%s/%.*s%s%s", name, (int)(mark - template->path),
             template->path, name, mark + strlen(NAME_MARK));
  } else {
    snprintf(path, PATH_SIZE, "%s/%s", name, template->path);
  }
}

/// Leaves the cause of a failure in errno.
static bool create(const char* path, const char* text, const char* name)
{
  if (!text) {
    return !mkdir(path, 0777);
  }
  FILE* const file = fopen(path, "wx");
  if (!file) {
    return false;
  }
  expand(file, text, name);
  const bool written = !ferror(file);
  return !fclose(file) && written;
}

static void remove_project(const Template* templates, size_t count, const char* name)
{
  char path[PATH_SIZE];
  while (count--) {
    locate(path, &templates[count], name);
    remove(path);
  }
  remove(name);
}

static bool write_project(const Template* templates, const char* name, Error* error)
{
  if (mkdir(name, 0777)) {
    return errno == EEXIST
               ? fail(error, "'%s' exists already: choose another name", name)
               : fail(error, "cannot create '%s': %s", name, strerror(errno));
  }
  char path[PATH_SIZE];
  for (size_t i = 0; templates[i].path; ++i) {
    locate(path, &templates[i], name);
    if (!create(path, templates[i].text, name)) {
      fail(error, "cannot write '%s': %s", path, strerror(errno));
      remove_project(templates, i + 1, name);
      return false;
    }
  }
  return true;
}

static void print_next_steps(const char* name, Kind kind)
{
  expand(stdout,
         kind.cxx ? "Wrote @NAME@/@NAME@.cpp" : "Wrote @NAME@/@NAME@.c, its Turtle",
         name);
  expand(stdout,
         " and its Makefile. Next:\n\n"
         "  make -C @NAME@           # builds the bundle @NAME@/@NAME@.lv2\n"
         "  make -C @NAME@ install   # copies it to ~/.lv2, where hosts find it\n"
         "  tacet check urn:example:@NAME@\n"
         "  tacet render urn:example:@NAME@ ",
         name);
  puts(kind.effect ? "--audio in.wav -o out.wav" : "--note C4 -o out.wav");
}

static int start_project(const char* name, Kind kind)
{
  const Template* const templates = kind.cxx      ? cxx_templates
                                    : kind.effect ? effect_templates
                                                  : instrument_templates;
  Error error;
  if (!check_name(name, &error) || !write_project(templates, name, &error)) {
    return error_report(&error);
  }
  print_next_steps(name, kind);
  return EXIT_SUCCESS;
}

int new_command(char** argv)
{
  static const Option* const tables[] = {options, NULL};
  Kind kind = {false, false};
  Arguments arguments;
  Error error;
  int status = EXIT_SUCCESS;
  if (!options_parse(tables, argv, &kind, &arguments, &error)) {
    status = options_report(argv[0], &error);
  } else if (arguments.help) {
    puts(usage);
    options_print(tables);
  } else if (arguments.operands.count != 1) {
    fail(&error, "new takes one NAME");
    status = options_report(argv[0], &error);
  } else if (kind.cxx && kind.effect) {
    fail(&error, "--cxx writes an instrument, so it cannot go with --effect");
    status = options_report(argv[0], &error);
  } else {
    status = start_project(arguments.operands.items[0], kind);
  }
  free(arguments.operands.items);
  return status;
}
