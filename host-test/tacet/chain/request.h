// The command line of `render` and `play`.

#ifndef HOST_REQUEST_H
#define HOST_REQUEST_H

#include "cli/options.h"

#include <stdint.h>

#define MAX_HOURS 100
#define MAX_SECONDS (MAX_HOURS * 3600.0)
#define MIN_RATE 8000
#define MAX_RATE 768000
#define MAX_BLOCK 65536
#define MAX_TEMPO 1000
#define DEFAULT_TAIL 30.0 // Seconds

typedef enum {
  MODE_RENDER,
  MODE_PLAY,
} Mode;

/// Strings point into argv.  Null, or a negative number, means "not given".
typedef struct {
  Strings plugins;
  Strings presets;
  Strings settings;
  Strings changes;
  Strings notes;
  Strings sources;
  Strings cvs;
  const char* midi;
  const char* audio;
  const char* side_chain;
  const char* output;
  const char* plot;
  const char* load_state;
  const char* save_state;
  const char* client_name;
  const char* watch; ///< Is also among `plugins`, at `watch_index`
  size_t watch_index;
  double rate;
  double tempo;
  double block;
  double length;
  double tail;
  bool no_connect;
  bool json;
  bool help;
} Request;

/// Reads the arguments.  Call request_destroy() whatever the result.
bool request_parse(Request* request, Mode mode, char** argv, Error* error);

void request_destroy(Request* request);

/// Returns the NAME=VALUE of an item of `changes`, or null if its time is malformed.
const char* request_split_change(const char* text, double* seconds);

typedef struct {
  uint8_t key;
  double seconds;
} Note;

/// Reads an item of `notes`: KEY or KEY:TIME.
bool request_read_note(const char* text, Note* note, Error* error);

/// Prints a line for each option of this mode.
void request_print_options(Mode mode);

#endif
