#include "path.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool path_format(Path* path, Error* error, const char* format, ...)
{
  va_list args;
  va_start(args, format);
  const int length = vsnprintf(path->text, sizeof(path->text), format, args);
  va_end(args);
  return (length >= 0 && (size_t)length < sizeof(path->text)) ||
         fail(error, "the path '%.60s...' is too long", path->text);
}

bool path_absolute(Path* path, const char* name, Error* error)
{
  if (name[0] == '/') {
    return path_format(path, error, "%s", name);
  }
  Path here;
  if (!getcwd(here.text, sizeof(here.text))) {
    return fail_file(error, "find the folder of", name);
  }
  return path_format(path, error, "%s/%s", here.text, name);
}

bool path_expand(Path* path, const char* name, Error* error)
{
  const char* const home = getenv("HOME");
  return home && !strncmp(name, "~/", 2)
             ? path_format(path, error, "%s%s", home, name + 1)
             : path_absolute(path, name, error);
}

Path path_parent(const Path* path)
{
  Path parent = *path;
  char* const slash = strrchr(parent.text, '/');
  slash[slash == parent.text] = '\0'; // The root keeps its slash
  return parent;
}

char* path_resolve(const char* folder, const char* name)
{
  Path path;
  Error ignored;
  const bool relative = *name && *name != '/';
  return strdup(relative && path_format(&path, &ignored, "%s/%s", folder, name)
                    ? path.text
                    : name);
}

const char* path_within(const char* folder, const char* path)
{
  const size_t length = strlen(folder);
  const bool within = !strncmp(path, folder, length) && path[length] == '/';
  return within ? path + length + strspn(path + length, "/") : path;
}

bool path_exists(const char* path)
{
  return !access(path, F_OK);
}

bool fail_file(Error* error, const char* verb, const char* path)
{
  return fail(error, "cannot %s '%s': %s", verb, path, strerror(errno));
}
