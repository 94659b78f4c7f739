// Loaded programs and libraries, as roots and as memory that the audio thread touches.

#ifndef TACET_RUNTIME_MODULE_H
#define TACET_RUNTIME_MODULE_H

#include <stdbool.h>

/// Maps in the module that contains `address`, and returns false if there is none.
bool module_prefault(const void* address);

#endif
