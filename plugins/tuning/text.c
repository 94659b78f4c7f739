#include "text.h"

#include <stdbool.h>

enum {
  END_OF_DOS_FILE = 0x1A,
  BYTE_ORDER_MARK = 0xFEFF
};

typedef struct {
  const uint8_t* next;
  const uint8_t* end;
  size_t width; ///< Bytes in a code unit.
  bool big_endian;
} Decoder;

static uint32_t unit_at(const Decoder* decoder, const uint8_t* bytes)
{
  uint32_t unit = 0U;
  for (size_t i = 0U; i < decoder->width; ++i) {
    unit = unit << 8U | bytes[decoder->big_endian ? i : decoder->width - 1U - i];
  }
  return unit;
}

/// Returns whether the text has a byte-order mark or a line end in this encoding.
static bool fits(const Decoder* decoder)
{
  for (const uint8_t* at = decoder->next; (size_t)(decoder->end - at) >= decoder->width;
       at += decoder->width) {
    const uint32_t unit = unit_at(decoder, at);
    if (at == decoder->next && unit == BYTE_ORDER_MARK) {
      return true;
    }

    // A line end alone could be the last byte of 8-bit text that is padded with zeros
    if ((unit == '\n' || unit == '\r') && at != decoder->next) {
      const uint32_t before = unit_at(decoder, at - decoder->width);
      if (before >= ' ' && before <= '~') {
        return true;
      }
    }
  }
  return false;
}

static Decoder detect_encoding(const uint8_t* bytes, size_t size)
{
  for (size_t width = 4U; width > 1U; width /= 2U) {
    for (int big_endian = 0; big_endian <= 1; ++big_endian) {
      const Decoder decoder = {bytes, bytes + size, width, big_endian};
      if (fits(&decoder)) {
        return decoder;
      }
    }
  }
  return (Decoder){bytes, bytes + size, 1U, false};
}

/// Completes a UTF-8 sequence of up to three bytes. Any other byte stands for itself.
static uint32_t finish_utf8(Decoder* decoder, uint32_t lead)
{
  if (lead < 0xC2U || lead > 0xEFU) {
    return lead;
  }

  const size_t extra = lead < 0xE0U ? 1U : 2U;
  uint32_t code = lead & (0x3FU >> extra);
  for (size_t i = 0U; i < extra; ++i) {
    if (decoder->next + i == decoder->end || (decoder->next[i] & 0xC0U) != 0x80U) {
      return lead;
    }
    code = code << 6U | (decoder->next[i] & 0x3FU);
  }

  decoder->next += extra;
  return code < 0x80U ? lead : code;
}

static uint32_t next_character(Decoder* decoder)
{
  const uint32_t unit = unit_at(decoder, decoder->next);
  decoder->next += decoder->width;
  return decoder->width == 1U ? finish_utf8(decoder, unit) : unit;
}

/// Returns the ASCII character that `code` looks like, or 0 if it is invisible.
static char likeness(uint32_t code)
{
  switch (code) {
  case 0x0000U:
  case 0x200BU: // Zero-width space
  case 0x200EU: // Direction marks
  case 0x200FU:
  case BYTE_ORDER_MARK:
    return '\0';
  case '\r':
  case '\n':
  case 0x2028U: // Line separator
    return '\n';
  case '\t':
  case '\f':
  case 0x00A0U: // No-break, thin, narrow and ideographic spaces
  case 0x2009U:
  case 0x202FU:
  case 0x3000U:
    return ' ';
  case 0x0096U: // En dash in Windows-1252, and in Unicode
  case 0x2013U:
  case 0x2212U: // Minus sign
    return '-';
  case 0x2044U: // Fraction and division slashes
  case 0x2215U:
    return '/';
  default:
    break;
  }

  const bool is_full_width = code >= 0xFF01U && code <= 0xFF5EU;
  const uint32_t narrow = is_full_width ? code - 0xFEE0U : code;
  return (char)(narrow >= ' ' && narrow <= '~' ? narrow : '?');
}

void text_to_ascii(const uint8_t* bytes, size_t size, char* ascii)
{
  Decoder decoder = detect_encoding(bytes, size);
  uint32_t previous = 0U;
  while ((size_t)(decoder.end - decoder.next) >= decoder.width) {
    const uint32_t code = next_character(&decoder);
    if (code == END_OF_DOS_FILE) {
      break;
    }

    const char character = likeness(code);
    if (character && !(code == '\n' && previous == '\r')) {
      *ascii++ = character;
    }
    previous = code;
  }
  *ascii = '\0';
}
