// The Turtle of a saved state, on its way between a file and lilv.
//
// lilv overlooks syntax errors and missing files, and misspells some files' names.

#ifndef HOST_STATE_TEXT_H
#define HOST_STATE_TEXT_H

#include "error.h"

/// Where lilv is to take a state to be while it writes it.
#define STATE_TEXT_BASE "file:///tacet-state/"

/// Returns the text of `file` with each file's URI made absolute, for lilv.  Fails if
/// the text is damaged or one of its files is missing.  `folder` is the absolute path
/// of the folder that holds it.  The caller frees the result.
char* state_text_read(const char* file, const char* folder, Error* error);

/// Creates `file` from text that uses lilv's prefixes without declaring them.
/// URIs below STATE_TEXT_BASE become relative.
bool state_text_write(const char* file, const char* text, Error* error);

#endif
