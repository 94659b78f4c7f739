// The main function that `render` and `play` share.

#ifndef HOST_CHAIN_COMMAND_H
#define HOST_CHAIN_COMMAND_H

#include "request.h"

#include <stdio.h>

typedef struct {
  Mode mode;
  const char* usage; ///< The lines of --help above the options
  bool (*run)(const Request* request, FILE* out, Error* error);
} ChainCommand;

/// Reads the arguments, runs the command, and returns the exit status.
int chain_command_main(const ChainCommand* command, char** argv);

#endif
