// The plugin's binary, read as a file. Call these within a trial.

#ifndef TACET_CHECK_BINARY_H
#define TACET_CHECK_BINARY_H

#include "subject.h"

/// Its path, which the caller frees with lilv_free().
char* binary_path(const Subject* subject);

/// Calls `func` with the name of each symbol that it exports.
void binary_each_export(const Subject* subject,
                        void (*func)(void* data, const char* name), void* data);

/// Whether it has or calls a function of this name.
bool binary_names(const Subject* subject, const char* function);

#endif
