#include "heap/settings.h"

#include "base/bits.h"
#include "base/checkers.h"
#include "os/reservation.h"
#include "space/size_class.h"

#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_PRIORITY 99
#define NO_NAME "tacet"

/// What fits a heap fits this many times as much with debug mode's guards and
/// quarantine.
#define DEBUG_ROOM_FACTOR 4U
#define MAX_ENLARGED_BYTES (1024U * MIB)

// A quarter of the address space leaves room for both spaces and a replica.
static const uint64_t max_bytes =
    TACET_MAX_SPACE_BYTES < SIZE_MAX / 4U ? TACET_MAX_SPACE_BYTES : SIZE_MAX / 4U;

/// The first release's options end here. Its heaps did not grow, and its plugins were
/// made for these sizes.
#define FIRST_OPTIONS_SIZE offsetof(TacetHeapOptions, pointer_ready)
static const size_t first_release_bytes[2] = {MIB, 4U * MIB};

/// A leak is stopped at this ceiling, or at a quarter of the machine's memory.
#define DEFAULT_CEILING (2048U * MIB)

static const size_t default_ready[2] = {128U * KIB, 256U * KIB};
static const char* const size_settings[2] = {"POINTER_HEAP", "ATOMIC_HEAP"};

void settings_log(const Settings* settings, const char* format, ...)
{
  char line[512];
  const size_t prefix = (size_t)snprintf(line, sizeof(line), "%s: ", settings->name);
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(line + prefix, sizeof(line) - prefix, format, arguments);
  va_end(arguments);

  if (settings->log) {
    settings->log(settings->log_data, line);
  } else {
    (void)fprintf(stderr, "%s\n", line);
  }
}

// Text is read without <ctype.h> and strtod(), which follow the host's locale.

static bool is_digit(char c)
{
  return c >= '0' && c <= '9';
}

static char upper(char c)
{
  return (char)(c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
}

static const char* skip_space(const char* text)
{
  return text + strspn(text, " \t\r\n");
}

/// Returns whether `text` is `word`, which is in capitals, but for case and spaces.
static bool is_word(const char* text, const char* word)
{
  for (text = skip_space(text); *word && upper(*text) == *word; ++word) {
    ++text;
  }
  return !*word && !*skip_space(text);
}

/// Reads an unsigned decimal number and returns what follows, or null.
static const char* read_number(const char* text, double* number)
{
  text = skip_space(text);
  size_t n_digits = 0U;
  for (*number = 0.0; is_digit(*text); ++text, ++n_digits) {
    *number = *number * 10.0 + (*text - '0');
  }
  if (*text == '.') {
    double weight = 1.0;
    for (++text; is_digit(*text); ++text, ++n_digits) {
      weight /= 10.0;
      *number += weight * (*text - '0');
    }
  }
  return n_digits ? skip_space(text) : NULL;
}

static bool read_size(const char* text, size_t* bytes)
{
  static const char units[] = "KMG";
  double number = 0.0;
  const char* rest = read_number(text, &number);
  if (!rest) {
    return false;
  }
  const char* const unit = *rest ? strchr(units, upper(*rest)) : NULL;
  if (unit) {
    number *= (double)(1U << (10U * (unsigned)(unit - units + 1)));
    ++rest;
  }
  if (!(is_word(rest, "") || is_word(rest, "B") || (unit && is_word(rest, "IB"))) ||
      number < (double)PAGE_BYTES || number > (double)max_bytes) {
    return false;
  }
  *bytes = (size_t)number;
  return true;
}

static bool is_off(const char* text)
{
  return is_word(text, "0") || is_word(text, "OFF") || is_word(text, "NO") ||
         is_word(text, "FALSE");
}

static bool read_switch(const char* text, bool* on)
{
  *on = is_word(text, "1") || is_word(text, "ON") || is_word(text, "YES") ||
        is_word(text, "TRUE");
  return *on || is_off(text);
}

static bool read_interval(const char* text, double* seconds)
{
  const char* const rest = read_number(text, seconds);
  if (*seconds <= 0.0) {
    *seconds = INFINITY;
  }
  return is_off(text) || (rest && (is_word(rest, "") || is_word(rest, "S")));
}

static void general_variable(const char* setting, char variable[VARIABLE_BYTES])
{
  (void)snprintf(variable, VARIABLE_BYTES, "TACET_%s", setting);
}

static void own_variable(const Settings* settings, const char* setting,
                         char variable[VARIABLE_BYTES])
{
  if (!strcmp(settings->name, NO_NAME)) {
    general_variable(setting, variable);
    return;
  }
  (void)snprintf(variable, VARIABLE_BYTES, "TACET_%s_%s", settings->name, setting);
  for (char* c = variable; *c; ++c) {
    *c = upper(*c);
    if (!is_digit(*c) && (*c < 'A' || *c > 'Z')) {
      *c = '_';
    }
  }
}

void settings_size_variable(const Settings* settings, TacetSpace space,
                            char variable[VARIABLE_BYTES])
{
  own_variable(settings, settings->grows[space] ? "CEILING" : size_settings[space],
               variable);
}

/// Returns the user's value of a setting, or null, and the variable that has it.
static const char* find_override(const Settings* settings, const char* setting,
                                 char variable[VARIABLE_BYTES])
{
  own_variable(settings, setting, variable);
  const char* value = getenv(variable);
  if (!value || !*value) {
    general_variable(setting, variable);
    value = getenv(variable);
  }
  return value && *value ? value : NULL;
}

static TacetStatus refuse(const Settings* settings, const char* variable,
                          const char* value, const char* expected)
{
  settings_log(settings, "%s is \"%.40s\", but must be %s", variable, value, expected);
  return TACET_BAD_SETTING;
}

static TacetStatus apply_overrides(Settings* settings)
{
  char variable[VARIABLE_BYTES];
  const char* value = NULL;
  for (unsigned s = 0U; s < 2U; ++s) {
    value = find_override(settings, size_settings[s], variable);
    settings->grows[s] = settings->grows[s] && !value;
    if (settings->grows[s]) {
      value = find_override(settings, "CEILING", variable);
    }
    if (value && !read_size(value, &settings->bytes[s])) {
      return refuse(settings, variable, value, "a size from 4K to 32G, such as 1.5M");
    }
  }
  value = find_override(settings, "DIRTY_PAGES", variable);
  if (value && !read_switch(value, &settings->dirty_pages)) {
    return refuse(settings, variable, value, "1 or 0");
  }
  value = find_override(settings, "REHEARSAL", variable);
  if (value && !read_interval(value, &settings->rehearsal)) {
    return refuse(settings, variable, value, "seconds, such as 0.5, or off");
  }
  return TACET_SUCCESS;
}

static bool read_count(const char* text, size_t* count)
{
  double number = 0.0;
  const char* const rest = read_number(text, &number);
  *count = number < 1e9 ? (size_t)number : 0U;
  return rest && !*rest && number <= (double)*count;
}

static TacetStatus apply_debugging(Settings* settings)
{
  char variable[VARIABLE_BYTES];
  const char* value = find_override(settings, "DEBUG", variable);
  if (value && !read_switch(value, &settings->debug)) {
    return refuse(settings, variable, value, "1 or 0");
  }
  value = find_override(settings, "REFUSE", variable);
  if (value && !read_count(value, &settings->refused_site)) {
    return refuse(settings, variable, value, "the number of a site, such as 3");
  }
  settings->debug = settings->debug || settings->refused_site;
  return TACET_SUCCESS;
}

/// Options from a later release are fine as long as they use nothing new.
static bool uses_newer_options(const TacetHeapOptions* options)
{
  const unsigned char* const bytes = (const unsigned char*)options;
  for (size_t i = sizeof(*options); i < options->struct_size; ++i) {
    if (bytes[i]) {
      return true;
    }
  }
  return (unsigned)options->kind > TACET_IN_PLACE_HEAP ||
         (options->flags & ~(uint32_t)(TACET_HEAP_DEBUG | TACET_HEAP_NO_DIRTY_PAGES));
}

static TacetStatus apply_sizes(Settings* settings, const TacetHeapOptions* options)
{
  const bool is_first_release = options->struct_size < sizeof(*options);
  const size_t fixed[2] = {options->pointer_bytes, options->atomic_bytes};
  const size_t ready[2] = {options->pointer_ready, options->atomic_ready};
  for (unsigned s = 0U; s < 2U; ++s) {
    size_t bytes = fixed[s] ? fixed[s] : is_first_release ? first_release_bytes[s] : 0U;
    settings->grows[s] = !bytes;
    settings->ready[s] = ready[s] ? ready[s] : default_ready[s];
    bytes = bytes ? bytes : options->ceiling_bytes;
    if (max_size(bytes, ready[s]) > max_bytes) {
      settings_log(settings, "the %s heap cannot have %zu bytes: the limit is %zu",
                   space_name(s), max_size(bytes, ready[s]), (size_t)max_bytes);
      return TACET_BAD_ARGUMENT;
    }
    const size_t usual = min_size(DEFAULT_CEILING, os_physical_bytes() / 4U);
    settings->bytes[s] = bytes ? bytes : max_size(usual, ready[s]);
  }
  return TACET_SUCCESS;
}

static TacetStatus apply_options(Settings* settings, const TacetHeapOptions* given)
{
  if (given->struct_size < FIRST_OPTIONS_SIZE) {
    settings_log(settings, "TacetHeapOptions.struct_size is not set");
    return TACET_BAD_ARGUMENT;
  }
  TacetHeapOptions known = {.struct_size = 0U};
  memcpy(&known, given, min_size(given->struct_size, sizeof(known)));
  const TacetHeapOptions* const options = &known;

  settings->log = options->log;
  settings->log_data = options->log_data;
  if (options->name && *options->name) {
    (void)snprintf(settings->name, sizeof(settings->name), "%s", options->name);
  }
  if (uses_newer_options(given)) {
    settings_log(settings,
                 "the heap's options need a newer libtacet than the one loaded");
    return TACET_UNSUPPORTED;
  }

  settings->kind = options->kind;
  settings->debug = (options->flags & TACET_HEAP_DEBUG) || checkers_present();
  settings->rehearsal = options->rehearsal > 0.0   ? options->rehearsal
                        : options->rehearsal < 0.0 ? (double)INFINITY
                                                   : 0.0;
  settings->dirty_pages = !(options->flags & TACET_HEAP_NO_DIRTY_PAGES);
  if (options->audio_priority > 0 && options->audio_priority <= MAX_PRIORITY) {
    settings->audio_priority = (int)options->audio_priority;
  }
  return apply_sizes(settings, options);
}

TacetStatus settings_read(Settings* settings, const TacetHeapOptions* options)
{
  static const TacetHeapOptions defaults = {.struct_size = sizeof(defaults)};
  *settings = (Settings){.name = NO_NAME};

  TacetStatus status = apply_options(settings, options ? options : &defaults);
  if (!status && settings->kind != TACET_OFFLINE_HEAP) {
    status = apply_overrides(settings);
  }
  // An offline heap with no name may be the collector's own.
  if (!status &&
      (settings->kind != TACET_OFFLINE_HEAP || strcmp(settings->name, NO_NAME) != 0)) {
    status = apply_debugging(settings);
  }
  if (settings->kind != TACET_SNAPSHOT_HEAP) { // No other has a copy to rehearse
    settings->rehearsal = INFINITY;
  }
  for (unsigned s = 0U; s < 2U; ++s) {
    const size_t bytes = round_up(settings->bytes[s], PAGE_BYTES);
    const size_t enlarged =
        DEBUG_ROOM_FACTOR * min_size(bytes, MAX_ENLARGED_BYTES / DEBUG_ROOM_FACTOR);
    settings->bytes[s] = settings->debug ? max_size(bytes, enlarged) : bytes;
  }
  return status;
}
