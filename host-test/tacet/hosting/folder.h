// Folders and the files in them, for saved state.

#ifndef HOST_FOLDER_H
#define HOST_FOLDER_H

#include "error.h"

#include <stdio.h>

/// Closes a new file, or null, once the disk has it all.  Fails unless it was
/// `written`.
bool folder_finish_file(FILE* file, bool written, const char* path, Error* error);

/// Creates `target`, which must not exist.
bool folder_copy_file(const char* source, const char* target, Error* error);

/// Creates the folders that lead to `path`, as far as possible.
void folder_make_parents(const char* path);

/// Moves `source` to `target`, and removes the folder that was there, if any.
bool folder_replace(const char* source, const char* target, Error* error);

/// Removes a folder and all within it, as far as possible, following no link.
void folder_remove(const char* folder);

#endif
