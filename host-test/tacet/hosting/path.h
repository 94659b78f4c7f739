// File names, in buffers of a fixed size.

#ifndef HOST_PATH_H
#define HOST_PATH_H

#include "error.h"

#include <limits.h>

typedef struct {
  char text[PATH_MAX];
} Path;

/// Formats a path, or fails if it is too long.
PRINTF_LIKE(3, 4) bool path_format(Path* path, Error* error, const char* format, ...);

/// Makes `name` absolute, whether or not it exists.
bool path_absolute(Path* path, const char* name, Error* error);

/// The same with a leading "~/" for the home, where a shell would not expand that.
bool path_expand(Path* path, const char* name, Error* error);

/// The folder that holds an absolute path.
Path path_parent(const Path* path);

/// `name` within `folder`, unless it is absolute or empty.  The caller frees it.
char* path_resolve(const char* folder, const char* name);

/// The reverse: what follows `folder` in a path within it, or else the whole path.
const char* path_within(const char* folder, const char* path);

bool path_exists(const char* path);

/// Fails with "cannot VERB 'PATH': " and the text of errno.
bool fail_file(Error* error, const char* verb, const char* path);

#endif
