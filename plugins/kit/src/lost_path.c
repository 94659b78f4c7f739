#include "lost_path.h"

#include "instance.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/// Ardour and jalv both give the Turtle this name.
static FILE* open_turtle(const Transfer* transfer)
{
  const LV2_State_Map_Path* const map = transfer->map_path;
  char* const folder = map ? map->absolute_path(map->handle, ".") : NULL;
  Path path;
  const bool known = folder && *folder == '/' &&
                     (size_t)snprintf(path.text, sizeof(path.text), "%s/state.ttl",
                                      folder) < sizeof(path.text);
  tacet_transfer_free_path(transfer, folder);
  return known ? fopen(path.text, "re") : NULL;
}

/// Returns what follows `start` in `text`, or null.
static const char* after(const char* text, const char* start)
{
  const size_t length = strlen(start);
  return text && !strncmp(text, start, length) ? text + length : NULL;
}

/// Decodes a name that ends in '>'. serd 0.30 writes a percent sign as two.
static bool decode(const char* text, Path* name)
{
  size_t length = 0U;
  for (; *text && *text != '>' && length < TACET_MAX_PATH_LENGTH; ++text) {
    char byte = *text;
    if (byte == '%' && text[1] == '%') {
      ++text;
    } else if (byte == '%' && isxdigit((unsigned char)text[1]) &&
               isxdigit((unsigned char)text[2])) {
      byte = (char)strtoul((char[]){text[1], text[2], '\0'}, NULL, 16);
      text += 2;
    }
    name->text[length++] = byte;
  }
  name->text[length] = '\0';
  return *text == '>' && *name->text && !strchr(name->text, '/');
}

bool tacet_find_lost_path(const Transfer* transfer, const Property* property,
                          Path* name)
{
  FILE* const turtle = open_turtle(transfer);
  if (!turtle) {
    return false;
  }

  // lilv gives each property a line: <PLUGIN#SYMBOL> <NAME>
  const char* const parts[] = {"<", transfer->job.kit->plugin->uri, "#",
                               property->element.symbol, "> <"};
  char line[sizeof(Path)];
  bool found = false;
  while (!found && fgets(line, sizeof(line), turtle)) {
    const char* rest = line + strspn(line, " \t");
    for (size_t i = 0U; i < sizeof(parts) / sizeof(*parts); ++i) {
      rest = after(rest, parts[i]);
    }
    found = rest && decode(rest, name);
  }
  (void)fclose(turtle);
  return found;
}
