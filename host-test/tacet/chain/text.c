#include "text.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

Timecode timecode(double seconds)
{
  const unsigned tenths = (unsigned)lround(seconds * 10.0);
  const unsigned minutes = tenths / 600;
  Timecode code;
  if (minutes < 60) {
    snprintf(code.text, sizeof(code.text), "%u:%02u.%u", minutes, tenths / 10 % 60,
             tenths % 10);
  } else {
    snprintf(code.text, sizeof(code.text), "%u:%02u:%02u.%u", minutes / 60,
             minutes % 60, tenths / 10 % 60, tenths % 10);
  }
  return code;
}

/// The length of the character at `text`, or 0 if it is not one that XML allows.
static size_t character_size(const uint8_t* text)
{
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  if (*text < 0x80) {
    return 1;
  }
  if (*text < 0xC0 || *text >= 0xF8) {
    return 0;
  }
  const size_t size = *text < 0xE0 ? 2 : *text < 0xF0 ? 3 : 4;
  uint32_t code = *text & (0x7FU >> size);
  for (size_t i = 1; i < size; ++i) {
    if ((text[i] & 0xC0U) != 0x80) {
      return 0;
    }
    code = code << 6U | (text[i] & 0x3FU);
  }
  const bool reserved = (code >= 0xD800 && code < 0xE000) || (code | 1U) == 0xFFFF;
  return code >= least[size] && code <= 0x10FFFF && !reserved ? size : 0;
}

static void write_escaped(FILE* out, const char* text, const char* special,
                          void (*escape)(FILE*, unsigned))
{
  for (const uint8_t* at = (const uint8_t*)text; *at;) {
    const size_t size = character_size(at);
    if (!size) {
      fputs("\xEF\xBF\xBD", out);
    } else if (*at < ' ' || strchr(special, *at)) {
      escape(out, *at);
    } else {
      fwrite(at, 1, size, out);
    }
    at += size ? size : 1;
  }
}

static void escape_json(FILE* out, unsigned character)
{
  fprintf(out, character < ' ' ? "\\u%04x" : "\\%c", character);
}

static void escape_xml(FILE* out, unsigned character)
{
  fprintf(out, "&#%u;", character < ' ' ? ' ' : character);
}

void write_json_string(FILE* out, const char* text)
{
  fputc('"', out);
  write_escaped(out, text, "\"\\", escape_json);
  fputc('"', out);
}

void write_json_number(FILE* out, double number)
{
  if (!isfinite(number)) {
    fputs("null", out);
  } else if (fabs(number) < 0x1p53 && fabs(number - round(number)) <= 0.0) {
    fprintf(out, "%.0f", number);
  } else {
    fprintf(out, "%.9g", number);
  }
}

void write_xml_text(FILE* out, const char* text)
{
  write_escaped(out, text, "<>&", escape_xml);
}
