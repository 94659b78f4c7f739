#include "file_uri.h"

#include <serd/serd.h>

#include <ctype.h>
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SCHEME "file://"

char* file_uri_encode(const char* path, size_t length)
{
  char* const uri = malloc(sizeof(SCHEME) + 3 * length);
  if (!uri) {
    return NULL;
  }
  char* end = stpcpy(uri, *path == '/' ? SCHEME : "");
  for (size_t i = 0; i < length; ++i) {
    const unsigned char byte = (unsigned char)path[i];
    const bool plain = byte < 0x80 && (isalnum(byte) || strchr("-._~/", byte));
    end += snprintf(end, sizeof("%FF"), plain ? "%c" : "%%%02X", byte);
  }
  return uri;
}

/// Undoes the escapes, and returns whether the text ends with one of a single digit.
static bool unescape(char* text)
{
  bool cut = false;
  char* to = text;
  for (const char* from = text; *from;) {
    if (*from != '%' || !isxdigit((unsigned char)from[1])) {
      *to++ = *from;
      from += from[0] == '%' && from[1] == '%' ? 2 : 1;
      continue;
    }
    const char digits[] = {from[1], from[2], '\0'};
    char* end = NULL;
    *to++ = (char)strtol(digits, &end, 16);
    from += 1 + (end - digits);
    cut = end == digits + 1 && !*from;
  }
  *to = '\0';
  return cut;
}

/// Completes a name that was cut short, if just one file starts so.
static void complete(Path* path)
{
  char* const name = strrchr(path->text, '/') + 1;
  DIR* const directory = opendir(path_parent(path).text);
  if (!directory) {
    return;
  }
  Path whole;
  Error ignored;
  unsigned count = 0;
  for (const struct dirent* entry; (entry = readdir(directory));) {
    count +=
        !strncmp(entry->d_name, name, strlen(name)) &&
        path_format(&whole, &ignored, "%s%s", path->text, entry->d_name + strlen(name));
  }
  closedir(directory);
  if (count == 1) {
    *path = whole;
  }
}

bool file_uri_decode(Path* path, const char* uri, const char* folder)
{
  const bool has_scheme = !strncmp(uri, SCHEME, strlen(SCHEME));
  const char* const escaped = has_scheme ? strchr(uri + strlen(SCHEME), '/') : uri;
  Error ignored;
  if (!escaped || !path_format(path, &ignored, "%s%s%s", *escaped == '/' ? "" : folder,
                               *escaped == '/' ? "" : "/", escaped)) {
    return false;
  }
  if (unescape(path->text + strlen(path->text) - strlen(escaped))) {
    complete(path);
  }
  return has_scheme || !serd_uri_string_has_scheme((const uint8_t*)uri) ||
         path_exists(path->text);
}
