#include "number.h"
#include "scala.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
  MAX_QUOTED = 32
};

typedef struct {
  const char* next; ///< The start of the next line.
  const char* line; ///< The current line, without its indentation.
  unsigned number;  ///< Of the current line, from 1.
  ScalaMessage* message;
} Reader;

/// Leaves a message about the current line, and returns false.
__attribute__((format(printf, 2, 3))) static bool report(const Reader* reader,
                                                         const char* format, ...)
{
  char* const text = reader->message->text;
  const size_t size = sizeof(reader->message->text);
  const size_t length =
      (size_t)snprintf(text, size, "line %u: ", reader->number ? reader->number : 1U);

  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text + length, size - length, format, arguments);
  va_end(arguments);
  return false;
}

/// Returns true if there is no `fault`, and otherwise reports it with the line's text.
static bool check(const Reader* reader, const char* what, const char* fault)
{
  if (!fault) {
    return true;
  }

  const size_t length = strcspn(reader->line, "\n");
  return report(reader, "the %s \"%.*s\" %s", what,
                length < MAX_QUOTED ? (int)length : MAX_QUOTED, reader->line, fault);
}

static bool is_blank(const char* line)
{
  return !*line || *line == '\n';
}

/// Moves to the next line that is not a comment.
static bool next_line(Reader* reader)
{
  do {
    if (!*reader->next) {
      return false;
    }

    reader->line = reader->next + strspn(reader->next, " ");
    const char* const end = reader->line + strcspn(reader->line, "\n");
    reader->next = end + (*end == '\n');
    ++reader->number;
  } while (*reader->line == '!');
  return true;
}

/// Moves to the next line that is neither a comment nor blank.
static bool next_value(Reader* reader)
{
  while (next_line(reader)) {
    if (!is_blank(reader->line)) {
      return true;
    }
  }
  return false;
}

static bool expect_value(Reader* reader, const char* what)
{
  return next_value(reader) || report(reader, "the file ends before the %s", what);
}

static bool expect_integer(Reader* reader, const char* what, int32_t min, int32_t max,
                           int32_t* value)
{
  if (!expect_value(reader, what) ||
      !check(reader, what, read_integer(reader->line, value))) {
    return false;
  }

  return (*value >= min && *value <= max) ||
         report(reader, "the %s is %d, but must be from %d to %d", what, *value, min,
                max);
}

/// Scala ignores values past the stated number, but the author seldom means it to.
static void warn_of_surplus(Reader* reader, int32_t size)
{
  double cents = 0.0;
  if (next_value(reader) && !read_pitch(reader->line, &cents)) {
    report(reader, "ignored from here on, since the file declares only %d entries",
           size);
  }
}

/// A blank line is an empty description, unless it strayed in above the real one.
static void skip_description(Reader* reader)
{
  if (!next_line(reader) || !is_blank(reader->line)) {
    return;
  }

  Reader description = *reader;
  if (next_value(&description) && !is_bare_count(description.line)) {
    Reader count = description;
    if (next_value(&count) && is_bare_count(count.line)) {
      *reader = description;
    }
  }
}

bool scala_read_scale(const char* text, Scale* scale, ScalaMessage* message)
{
  Reader reader = {text, text, 0U, message};
  message->text[0] = '\0';

  skip_description(&reader);
  if (!expect_integer(&reader, "number of notes", 0, SCALA_MAX_SIZE, &scale->size)) {
    return false;
  }

  scale->cents[0] = 0.0;
  for (int32_t degree = 1; degree <= scale->size; ++degree) {
    if (!next_value(&reader)) {
      return report(&reader, "the file ends after %d of its %d pitches", degree - 1,
                    scale->size);
    }

    if (!check(&reader, "pitch", read_pitch(reader.line, &scale->cents[degree]))) {
      return false;
    }
  }

  warn_of_surplus(&reader, scale->size);
  return true;
}

static bool read_degrees(Reader* reader, Mapping* mapping)
{
  for (int32_t key = 0; key < mapping->size; ++key) {
    // Unmapped keys at the end may be left out
    if (!next_value(reader) || *reader->line == 'x' || *reader->line == 'X') {
      mapping->degrees[key] = SCALA_UNMAPPED;
    } else if (read_integer(reader->line, &mapping->degrees[key])) {
      return check(reader, "entry", "is neither a scale degree nor x");
    }
  }
  return true;
}

bool scala_read_mapping(const char* text, Mapping* mapping, ScalaMessage* message)
{
  // The pattern may be anchored off the keyboard, as some scale editors write it
  static const int32_t far = 1024;
  static const char* const frequency = "reference frequency";

  Reader reader = {text, text, 0U, message};
  message->text[0] = '\0';

  if (!expect_integer(&reader, "size of the map", 0, SCALA_MAX_SIZE, &mapping->size) ||
      !expect_integer(&reader, "first note", 0, 127, &mapping->first_note) ||
      !expect_integer(&reader, "last note", mapping->first_note, far,
                      &mapping->last_note) ||
      !expect_integer(&reader, "middle note", -far, far, &mapping->middle_note) ||
      !expect_integer(&reader, "reference note", -far, far, &mapping->reference_note)) {
    return false;
  }

  const Reader reference = reader;
  if (!expect_value(&reader, frequency) ||
      !check(&reader, frequency,
             read_frequency(reader.line, &mapping->reference_frequency)) ||
      !expect_integer(&reader, "formal octave", -INT32_MAX, INT32_MAX,
                      &mapping->octave_degree) ||
      !read_degrees(&reader, mapping)) {
    return false;
  }

  int32_t patterns = 0;
  if (scala_degree(mapping, mapping->reference_note, &patterns) == SCALA_UNMAPPED) {
    return report(&reference, "the reference note %d is on an unmapped key",
                  mapping->reference_note);
  }

  warn_of_surplus(&reader, mapping->size);
  return true;
}
