// Text files in whatever encoding, read as lines of ASCII.

#ifndef TACET_TUNING_TEXT_H
#define TACET_TUNING_TEXT_H

#include <stddef.h>
#include <stdint.h>

/// Decodes UTF-8, UTF-16, UTF-32 or an 8-bit code page, with or without a byte-order
/// mark. Each kind of line end becomes '\n', each kind of space ' ', and what ASCII has
/// no likeness of '?'. `ascii` needs room for `size` + 1 bytes, and is terminated.
void text_to_ascii(const uint8_t* bytes, size_t size, char* ascii);

#endif
