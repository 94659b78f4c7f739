// Whole-folder operations, for saved state.

#ifndef HOST_FOLDER_H
#define HOST_FOLDER_H

#include "error.h"

/// Replaces each symbolic link in `folder` with a copy of its file.
bool folder_copy_links(const char* folder, Error* error);

/// Moves `source` to `target`, and removes the folder that was there, if any.
bool folder_replace(const char* source, const char* target, Error* error);

/// Removes a folder and all within it, as far as possible, following no link.
void folder_remove(const char* folder);

#endif
