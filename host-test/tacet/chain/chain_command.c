#include "chain_command.h"

#include "console.h"

#include <signal.h>
#include <stdlib.h>

static int run(const ChainCommand* command, const Request* request)
{
  Error error;
  FILE* const out = console_open(&error);
  if (!out) {
    return error_report(&error);
  }
  if (command->run(request, out, &error)) {
    return console_close(out, &error) ? EXIT_SUCCESS : error_report(&error);
  }
  fclose(out);
  error_report(&error);
  if (console_interrupted()) {
    raise(console_interrupted()); // So that a shell's loop stops too
  }
  return EXIT_FAILURE;
}

int chain_command_main(const ChainCommand* command, char** argv)
{
  Request request;
  Error error;
  int status = EXIT_SUCCESS;
  if (!request_parse(&request, command->mode, argv, &error)) {
    status = options_report(argv[0], &error);
  } else if (request.help) {
    puts(command->usage);
    request_print_options(command->mode);
  } else {
    status = run(command, &request);
  }
  request_destroy(&request);
  return status;
}
