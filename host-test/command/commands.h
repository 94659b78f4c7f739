// SPDX-License-Identifier: ISC

// The subcommands of `tacet`.  Each is like main(), with its own name in argv[0],
// and answers --help itself.

#ifndef HOST_COMMANDS_H
#define HOST_COMMANDS_H

/// The exit status for a command line that makes no sense.
#define EXIT_USAGE 2

int check_command(int argc, char** argv);
int list_command(int argc, char** argv);
int new_command(int argc, char** argv);
int play_command(int argc, char** argv);
int render_command(int argc, char** argv);

#endif
