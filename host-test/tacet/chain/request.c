#include "request.h"

#include "hosting/value.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool read_whole(double* number, const char* text, Range range, Error* error)
{
  const bool valid =
      parse_value(text, &range, number, error) && fabs(*number - round(*number)) < 1e-6;
  *number = round(*number);
  return valid || fail(error, "'%s' is not a whole number from %.0f to %.0f", text,
                       (double)range.minimum, (double)range.maximum);
}

static bool read_rate(void* field, const char* text, Error* error)
{
  return read_whole(field, text, (Range){MIN_RATE, MAX_RATE, {"Hz"}}, error);
}

static bool read_tempo(void* field, const char* text, Error* error)
{
  return parse_value(text, &(Range){1, MAX_TEMPO, {"BPM"}}, field, error);
}

static bool read_block(void* field, const char* text, Error* error)
{
  return read_whole(field, text, (Range){1, MAX_BLOCK, {"frames"}}, error);
}

static bool read_seconds(void* field, const char* text, Error* error)
{
  const char* const end = parse_time(text, field);
  return (end && !*end && *(double*)field <= MAX_SECONDS) ||
         fail(error, "'%s' is not a time from 0 to %g seconds", text, MAX_SECONDS);
}

bool request_read_note(const char* text, Note* note, Error* error)
{
  char name[16];
  const size_t length = strcspn(text, ":");
  snprintf(name, sizeof(name), "%.*s", (int)length, text);
  double key = 0.0;
  if (length >= sizeof(name) ||
      !read_whole(&key, name, (Range){0, 127, {"note"}}, error)) {
    return fail(error, "'%.*s' is not a key, such as C4, F#3 or 60", (int)length, text);
  }
  *note = (Note){(uint8_t)key, 1.0};
  return !text[length] || read_seconds(&note->seconds, text + length + 1, error);
}

static bool read_note(void* field, const char* text, Error* error)
{
  Note note;
  return request_read_note(text, &note, error) && read_list(field, text, error);
}

const char* request_split_change(const char* text, double* seconds)
{
  const char* const colon = parse_time(text, seconds);
  return colon && *colon == ':' && *seconds <= MAX_SECONDS ? colon + 1 : NULL;
}

static bool read_change(void* field, const char* text, Error* error)
{
  double seconds = 0.0;
  const char* const setting = request_split_change(text, &seconds);
  if (!setting || !strchr(setting, '=')) {
    return fail(error, "'%s' is not SECONDS:NAME=VALUE, with a time from 0 to %g", text,
                MAX_SECONDS);
  }
  return read_list(field, text, error);
}

#define FIELD(name) offsetof(Request, name)

static const Option render_options[] = {
    {"-o", "FILE", read_text, FIELD(output),
     "Write here; the extension sets the format"},
    {"--output", "FILE", read_text, FIELD(output), NULL},
    {"--audio", "FILE", read_text, FIELD(audio), "Feed in an audio file"},
    {"--side-chain", "FILE", read_text, FIELD(side_chain),
     "Feed the side chains with an audio file"},
    {"--cv", "NAME=FILE", read_setting, FIELD(cvs),
     "Feed a CV input with an audio file"},
    {"--rate", "HZ", read_rate, FIELD(rate),
     "Sample rate (the audio file's, else 48000)"},
    {"--block", "N", read_block, FIELD(block), "Frames per block (256)"},
    {"--plot", "FILE.svg", read_text, FIELD(plot),
     "Draw the sound, the heaps and the collector"},
    {0},
};

static const Option play_options[] = {
    {"--watch", "PATH", read_text, FIELD(watch),
     "Play a project, Scheme or Faust file, anew when saved"},
    {"--connect", "PORT", read_list, FIELD(sources),
     "Take MIDI or audio from this JACK port"},
    {"--no-connect", NULL, read_flag, FIELD(no_connect),
     "Leave the hardware's ports alone"},
    {"--name", "NAME", read_text, FIELD(client_name), "JACK client name (tacet)"},
    {0},
};

static const Option shared_options[] = {
    {"--midi", "FILE", read_text, FIELD(midi), "Play a standard MIDI file"},
    {"--note", "KEY[:SECONDS]", read_note, FIELD(notes),
     "Play a note, such as C4, for a second or that long"},
    {"--tempo", "BPM", read_tempo, FIELD(tempo),
     "Tell the plugins this tempo (the MIDI file's)"},
    {"--set", "NAME=VALUE", read_setting, FIELD(settings),
     "Set a control or parameter"},
    {"--at", "SECONDS:NAME=VALUE", read_change, FIELD(changes), "Set it at that time"},
    {"--preset", "NAME", read_list, FIELD(presets), "Start from a preset"},
    {"--load-state", "FOLDER", read_text, FIELD(load_state), "Start from saved state"},
    {"--save-state", "FOLDER", read_text, FIELD(save_state), "Save state at the end"},
    {"--tail", "SECONDS", read_seconds, FIELD(tail),
     "Longest ring-out after the input ends (30)"},
    {"--length", "SECONDS", read_seconds, FIELD(length), "Run for exactly this long"},
    {"--json", NULL, read_flag, FIELD(json), "Print the summary as a JSON object"},
    {0},
};

static const Option* const tables[][3] = {
    [MODE_RENDER] = {render_options, shared_options, NULL},
    [MODE_PLAY] = {play_options, shared_options, NULL},
};

/// Puts what is watched in the chain, at the place where it stands on the command line.
static bool place_watched(Request* request, char** argv, Error* error)
{
  Strings* const plugins = &request->plugins;
  size_t index = 0;
  for (char** word = argv;
       *word != request->watch && strchr(*word, '=') != request->watch - 1; ++word) {
    index += index < plugins->count && *word == plugins->items[index];
  }
  if (!read_list(plugins, request->watch, error)) {
    return false;
  }
  memmove(plugins->items + index + 1, plugins->items + index,
          (plugins->count - 1 - index) * sizeof(char*));
  plugins->items[index] = request->watch;
  request->watch_index = index;
  return true;
}

bool request_parse(Request* request, Mode mode, char** argv, Error* error)
{
  *request = (Request){
      .rate = -1.0, .tempo = -1.0, .block = -1.0, .length = -1.0, .tail = -1.0};
  Arguments arguments;
  const bool parsed = options_parse(tables[mode], argv, request, &arguments, error);
  request->plugins = arguments.operands;
  request->help = arguments.help;
  if (!parsed || request->help) {
    return parsed;
  }
  if (request->watch && !place_watched(request, argv, error)) {
    return false;
  }
  if (!request->plugins.count) {
    return fail(error, "name at least one plugin");
  }
  if (request->length >= 0.0 && request->tail >= 0.0) {
    return fail(error, "give --length or --tail, not both");
  }
  return mode != MODE_RENDER || request->output ||
         fail(error, "name the output file with -o");
}

void request_destroy(Request* request)
{
  free(request->plugins.items);
  free(request->presets.items);
  free(request->settings.items);
  free(request->changes.items);
  free(request->notes.items);
  free(request->cvs.items);
  free(request->sources.items);
}

void request_print_options(Mode mode)
{
  options_print(tables[mode]);
  puts("\nPLUGIN is a URI, a short name from 'tacet list', or a bundle's folder;\n"
       "several form a chain. 'tacet list PLUGIN' shows each NAME. Where a NAME is\n"
       "ambiguous, put 'PLUGIN.' or the plugin's position in front: 2.volume=-6.\n"
       "A VALUE may have a unit: 800Hz, 2k, -6dB, 50%, 10ms, C4. SECONDS may be 1:30.");
}
