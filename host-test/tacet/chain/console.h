// The terminal: warnings, a status line, and Ctrl-C.

#ifndef HOST_CONSOLE_H
#define HOST_CONSOLE_H

#include "hosting/log.h"

#include <stdio.h>

/// Catches the signals that ask us to stop, and sends whatever plugins print to
/// stderr.  Returns a stream to the real standard output, for the summary.
FILE* console_open(Error* error);

/// Closes the stream from console_open(), and fails if it could not be written.
bool console_close(FILE* out, Error* error);

/// The signal that asked us to stop, or 0.  A second one ends the process.
int console_interrupted(void);

/// Seconds on a clock that only goes forward.
double console_clock(void);

/// Whether stderr is a terminal, and the status line has stood long enough.
bool console_status_due(void);

/// Replaces the status line.
PRINTF_LIKE(1, 2) void console_status(const char* format, ...);

/// Removes the status line, if any.
void console_clear(void);

/// Prints a line on stderr.  Any thread that may block.
PRINTF_LIKE(1, 2) void console_warn(const char* format, ...);

/// Prints what a plugin has logged.  Any thread that may block.
void console_log(const char* plugin, LogLevel level, const char* text);

#endif
