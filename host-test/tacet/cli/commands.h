// The subcommands of `tacet`.  Each takes an argv that starts with its own name,
// answers --help itself, and returns the exit status.

#ifndef HOST_COMMANDS_H
#define HOST_COMMANDS_H

/// The exit status for a command line that makes no sense.
#define EXIT_USAGE 2

int check_command(char** argv);
int list_command(char** argv);
int new_command(char** argv);
int play_command(char** argv);
int render_command(char** argv);

#endif
