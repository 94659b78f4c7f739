#include "settings.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/// Returns the value in `argument` if it sets `name`, or else null.
static const char* value_of(const char* argument, const char* name)
{
  const size_t length = strlen(name);
  return !strncmp(argument, name, length) && argument[length] == '='
             ? argument + length + 1U
             : NULL;
}

static bool take_text(const char* argument, const char* name, const char** text)
{
  const char* const value = value_of(argument, name);
  *text = value ? value : *text;
  return value != NULL;
}

static bool take_number(const char* argument, const char* name, size_t* number)
{
  const char* const value = value_of(argument, name);
  if (!value || !isdigit((unsigned char)*value)) {
    return false;
  }
  char* end = NULL;
  *number = (size_t)strtoull(value, &end, 10);
  return !*end;
}

static bool take(Settings* settings, const char* argument)
{
  return take_text(argument, "workload", &settings->workload) ||
         take_text(argument, "variant", &settings->variant) ||
         take_text(argument, "timed", &settings->timed) ||
         take_number(argument, "live_bytes", &settings->live_bytes) ||
         take_number(argument, "pointer_bytes", &settings->pointer_bytes) ||
         take_number(argument, "atomic_bytes", &settings->atomic_bytes) ||
         take_number(argument, "fixed_size", &settings->fixed_size) ||
         take_number(argument, "instances", &settings->instances) ||
         take_number(argument, "paced", &settings->paced) ||
         take_number(argument, "frozen", &settings->frozen) ||
         take_number(argument, "skip", &settings->skip) ||
         take_number(argument, "settle", &settings->settle) ||
         take_number(argument, "blocks", &settings->blocks) ||
         take_number(argument, "max_blocks", &settings->max_blocks);
}

bool settings_parse(Settings* settings, int argc, char** argv)
{
  *settings = (Settings){
      .workload = "churn",
      .variant = "default",
      .timed = "blocks",
      .live_bytes = (size_t)1U << 20U,
      .instances = 1U,
      .paced = 1U,
      .blocks = 1000U,
  };

  for (int i = 1; i < argc; ++i) {
    if (!take(settings, argv[i])) {
      (void)fprintf(stderr, "Cannot read the setting \"%s\"\n", argv[i]);
      return false;
    }
  }

  if (!settings->instances || !settings->blocks) {
    (void)fputs("There must be at least one instance and one block\n", stderr);
    return false;
  }
  if (settings->max_blocks < settings->blocks) {
    settings->max_blocks = settings->blocks;
  }
  return true;
}
