// A Scheme program's errors and output go to the host's log, from the audio thread.

#include "program.h"

#include <string.h>

static void append_character(SchemeLine* line, char character)
{
  if (line->length < SCHEME_LINE_BYTES - 1U) {
    line->text[line->length++] = character;
    line->text[line->length] = '\0';
  }
}

static void append(SchemeLine* line, const char* text)
{
  for (; *text; ++text) {
    append_character(line, *text);
  }
}

static void append_number(SchemeLine* line, unsigned number)
{
  if (number >= 10U) {
    append_number(line, number / 10U);
  }
  append_character(line, (char)('0' + number % 10U));
}

void scheme_at_line(Scheme* self, const char* file, unsigned line, unsigned offset)
{
  (void)offset;
  if (!strcmp(file, "tacet+main.sc")) { // The user has never seen that file.
    scheme_in_procedure(self, "the call of make-voice or a voice");
    return;
  }
  append(&self->place, file);
  append(&self->place, ":");
  append_number(&self->place, line);
  append(&self->place, ": ");
}

void scheme_in_procedure(Scheme* self, const char* name)
{
  append(&self->place, "In ");
  append(&self->place, name);
  append(&self->place, ": ");
}

void scheme_put(Scheme* self, int character, const void* port)
{
  (void)port;
  if (character == '\n') {
    tacet_log(self->kit, TACET_LOG_NOTE, self->output.text);
    self->output = (SchemeLine){0};
  } else {
    append_character(&self->output, (char)character);
  }
}

void scheme_panic(Scheme* self, const char* message)
{
  // A full heap is an ordinary event, wherever in the program it is met.
  const bool full = !strcmp(message, "Out of memory");
  SchemeLine error = {0};
  append(&error, "Scheme: ");
  append(&error, full ? "" : self->place.text);
  append(&error, message);
  append(&error, full ? ", so all notes were stopped" : "");
  if (strcmp(error.text, self->last_error.text) != 0) {
    tacet_log(self->kit, full ? TACET_LOG_WARNING : TACET_LOG_ERROR, error.text);
    self->last_error = error;
  }

  self->place = (SchemeLine){0};
  self->failed = true;
  for (;;) {
    tacet_bdw_yield(self->bdw);
  }
}
