// File names as URIs in Turtle.
//
// serd 0.30 leaves a colon as it is, so that "a:b.wav" reads as a URI of the scheme
// "a", and it cuts a name short at a tab or a newline.

#ifndef HOST_FILE_URI_H
#define HOST_FILE_URI_H

#include "path.h"

#include <stddef.h>

/// The URI of a path, which is relative if the path is.  The caller frees it.
char* file_uri_encode(const char* path, size_t length);

/// Finds the file that a URI stands for in the Turtle of `folder`, be the URI right or
/// as serd spells it.  Returns false if it stands for no file.
bool file_uri_decode(Path* path, const char* uri, const char* folder);

#endif
