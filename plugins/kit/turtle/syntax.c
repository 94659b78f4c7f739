// Turtle's syntax. Write errors are left on the stream for its owner to find.

#include "turtle.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#define ALPHANUMERIC "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
#define LV2 "http://lv2plug.in/ns/"

static const struct {
  const char* name;
  const char* uri;
} prefixes[] = {
    {"atom", LV2 "ext/atom#"},
    {"doap", "http://usefulinc.com/ns/doap#"},
    {"foaf", "http://xmlns.com/foaf/0.1/"},
    {"log", LV2 "ext/log#"},
    {"lv2", LV2 "lv2core#"},
    {"midi", LV2 "ext/midi#"},
    {"opts", LV2 "ext/options#"},
    {"param", LV2 "ext/parameters#"},
    {"patch", LV2 "ext/patch#"},
    {"pg", LV2 "ext/port-groups#"},
    {"pprops", LV2 "ext/port-props#"},
    {"pset", LV2 "ext/presets#"},
    {"rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
    {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
    {"rsz", LV2 "ext/resize-port#"},
    {"state", LV2 "ext/state#"},
    {"time", LV2 "ext/time#"},
    {"units", LV2 "extensions/units#"},
    {"urid", LV2 "ext/urid#"},
    {"work", LV2 "ext/worker#"},
};

#define PREFIX_COUNT (sizeof(prefixes) / sizeof(prefixes[0]))

/// Returns the length of the valid UTF-8 sequence of several bytes at `text`, or 0.
static size_t sequence_length(const unsigned char* text)
{
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  if (*text < 0xC0U || *text > 0xF4U) {
    return 0U;
  }
  const size_t length = 2U + (*text >= 0xE0U) + (*text >= 0xF0U);
  uint32_t code = *text & (0x7FU >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xC0U) != 0x80U) {
      return 0U;
    }
    code = code << 6U | (text[i] & 0x3FU);
  }
  const bool surrogate = code >= 0xD800U && code <= 0xDFFFU;
  return code >= least[length] && code <= 0x10FFFFU && !surrogate ? length : 0U;
}

/// Bytes that are not UTF-8 are taken for Latin-1.
static void write_text(FILE* out, const char* text)
{
  for (const unsigned char* c = (const unsigned char*)text; *c;) {
    const size_t length = sequence_length(c);
    if (length) {
      (void)fwrite(c, 1U, length, out);
    } else if (*c == '"' || *c == '\\') {
      (void)fprintf(out, "\\%c", *c);
    } else if (*c < ' ' || *c > '~') {
      (void)fprintf(out, "\\u%04X", *c);
    } else {
      (void)fputc(*c, out);
    }
    c += length ? length : 1U;
  }
}

/// Writes what is not in `plain` as %XX.
static void write_encoded(FILE* out, const char* text, const char* plain)
{
  for (const char* c = text; *c; ++c) {
    if (strchr(plain, *c)) {
      (void)fputc(*c, out);
    } else {
      (void)fprintf(out, "%%%02X", (unsigned char)*c);
    }
  }
}

static void write_uri(FILE* out, const char* uri)
{
  for (size_t i = 0; i < PREFIX_COUNT; ++i) {
    const size_t length = strlen(prefixes[i].uri);
    if (!strncmp(uri, prefixes[i].uri, length) &&
        !uri[length + strspn(uri + length, ALPHANUMERIC)]) {
      (void)fprintf(out, "%s:%s", prefixes[i].name, uri + length);
      return;
    }
  }
  (void)fputc('<', out);
  write_encoded(out, uri, ALPHANUMERIC "-._~:/?#[]@!$&'()*+,;=%");
  (void)fputc('>', out);
}

/// Always writes a decimal point, and never an exponent.
static void write_number(FILE* out, double value)
{
  char text[128];
  for (int digits = 1; digits <= 60; ++digits) {
    (void)snprintf(text, sizeof(text), "%.*f", digits, value);
    if (!islessgreater(strtof(text, NULL), (float)value)) {
      break;
    }
  }
  (void)fputs(text, out);
}

void tacet_turtle_print(FILE* out, const char* format, ...)
{
  va_list values;
  va_start(values, format);
  for (const char* c = format; *c; ++c) {
    switch (*c == '%' ? *++c : '\0') {
    case 's':
      (void)fputs(va_arg(values, const char*), out);
      break;
    case 'q':
      (void)fputc('"', out);
      write_text(out, va_arg(values, const char*));
      (void)fputc('"', out);
      break;
    case 't':
      write_text(out, va_arg(values, const char*));
      break;
    case 'r':
      write_uri(out, va_arg(values, const char*));
      break;
    case 'e':
      write_encoded(out, va_arg(values, const char*), ALPHANUMERIC "-._");
      break;
    case 'p':
      write_encoded(out, va_arg(values, const char*), ALPHANUMERIC "-._/");
      break;
    case 'u':
      (void)fprintf(out, "%u", va_arg(values, unsigned));
      break;
    case 'f':
      write_number(out, va_arg(values, double));
      break;
    default:
      (void)fputc(*c, out);
    }
  }
  va_end(values);
}

void tacet_turtle_optional(FILE* out, const char* format, const char* text)
{
  if (text && *text) {
    tacet_turtle_print(out, format, text);
  }
}

void tacet_turtle_begin(FILE* out)
{
  (void)fputs("# Generated from the plugin's description in C. Edit that.\n\n", out);
  for (size_t i = 0; i < PREFIX_COUNT; ++i) {
    (void)fprintf(out, "@prefix %s: <%s> .\n", prefixes[i].name, prefixes[i].uri);
  }
}
