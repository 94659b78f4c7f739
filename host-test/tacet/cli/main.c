#include "commands.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  const char* name;
  int (*run)(char** argv);
  const char* summary;
} Command;

static const Command commands[] = {
    {"render", render_command, "Render MIDI or audio through plugins to a file"},
    {"play", play_command, "Run plugins live, as a JACK client"},
    {"list", list_command, "List plugins, or the controls and presets of one"},
    {"check", check_command,
     "Test a plugin for realtime safety and the habits of hosts"},
    {"new", new_command, "Write the project of a new plugin"},
    {NULL, NULL, NULL},
};

static void print_usage(FILE* stream)
{
  fputs("Usage: tacet COMMAND [ARGUMENT]...\n"
        "Host for LV2 plugins, Tacet's and anyone's.\n\n",
        stream);
  for (const Command* command = commands; command->name; ++command) {
    fprintf(stream, "  %-9s %s\n", command->name, command->summary);
  }
  fputs("\n  --help    Show this, or after a command its options\n"
        "  --version Show the version\n",
        stream);
}

static int dispatch(int argc, char** argv)
{
  if (argc < 2) {
    print_usage(stderr);
    return EXIT_USAGE;
  }
  if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h")) {
    print_usage(stdout);
    return EXIT_SUCCESS;
  }
  if (!strcmp(argv[1], "--version")) {
    puts("tacet " TACET_VERSION);
    return EXIT_SUCCESS;
  }
  for (const Command* command = commands; command->name; ++command) {
    if (!strcmp(argv[1], command->name)) {
      return command->run(argv + 1);
    }
  }
  fprintf(stderr, "tacet: unknown command '%s'; see 'tacet --help'\n", argv[1]);
  return EXIT_USAGE;
}

int main(int argc, char** argv)
{
  const int status = dispatch(argc, argv);
  if (fflush(stdout) || ferror(stdout)) {
    fprintf(stderr, "tacet: cannot write to standard output: %s\n", strerror(errno));
    return EXIT_FAILURE;
  }
  return status;
}
