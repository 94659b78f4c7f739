#include "request.h"

#include "hosting/value.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool read_whole(double* number, const char* text, int least, int most,
                       Error* error)
{
  return (parse_number(text, number) && *number >= least && *number <= most &&
          *number <= floor(*number)) ||
         fail(error, "'%s' is not a whole number from %d to %d", text, least, most);
}

static bool read_rate(void* field, const char* text, Error* error)
{
  return read_whole(field, text, MIN_RATE, MAX_RATE, error);
}

static bool read_block(void* field, const char* text, Error* error)
{
  return read_whole(field, text, 1, MAX_BLOCK, error);
}

static bool is_time(double seconds)
{
  return seconds >= 0.0 && seconds <= MAX_SECONDS;
}

static bool read_seconds(void* field, const char* text, Error* error)
{
  return (parse_number(text, field) && is_time(*(double*)field)) ||
         fail(error, "'%s' is not a time from 0 to %g seconds", text, MAX_SECONDS);
}

const char* request_split_change(const char* text, double* seconds)
{
  char* colon = NULL;
  *seconds = strtod(text, &colon);
  return colon != text && *colon == ':' && is_time(*seconds) ? colon + 1 : NULL;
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
    {"--rate", "HZ", read_rate, FIELD(rate),
     "Sample rate (the audio file's, else 48000)"},
    {"--block", "N", read_block, FIELD(block), "Frames per block (256)"},
    {"--plot", "FILE.svg", read_text, FIELD(plot),
     "Draw the sound, the heaps and the collector"},
    {0},
};

static const Option play_options[] = {
    {"--connect", "PORT", read_list, FIELD(sources),
     "Take MIDI or audio from this JACK port"},
    {"--no-connect", NULL, read_flag, FIELD(no_connect),
     "Leave the hardware's ports alone"},
    {"--name", "NAME", read_text, FIELD(client_name), "JACK client name (tacet)"},
    {0},
};

static const Option shared_options[] = {
    {"--midi", "FILE", read_text, FIELD(midi), "Play a standard MIDI file"},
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

bool request_parse(Request* request, Mode mode, char** argv, Error* error)
{
  *request = (Request){.rate = -1.0, .block = -1.0, .length = -1.0, .tail = -1.0};
  Arguments arguments;
  const bool parsed = options_parse(tables[mode], argv, request, &arguments, error);
  request->plugins = arguments.operands;
  request->help = arguments.help;
  if (!parsed || request->help) {
    return parsed;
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
  free(request->sources.items);
}

void request_print_options(Mode mode)
{
  options_print(tables[mode]);
  puts("\nPLUGIN is a URI, a short name from 'tacet list', or a bundle's folder;\n"
       "several form a chain. 'tacet list PLUGIN' shows each NAME. Where a NAME is\n"
       "ambiguous, put 'PLUGIN.' or the plugin's position in front: 2.volume=-6.");
}
