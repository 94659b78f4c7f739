// Reads the command line of every subcommand, from tables of options.
//
// Abbreviations are refused, since each would stand in the way of a later option.

#ifndef HOST_OPTIONS_H
#define HOST_OPTIONS_H

#include "hosting/error.h"

#include <stddef.h>

/// Words of argv.  The owner frees `items`.
typedef struct {
  const char** items;
  size_t count;
} Strings;

/// Checks an option's value, and stores it in `field`.
typedef bool (*OptionReader)(void* field, const char* text, Error* error);

typedef struct {
  const char* name;     ///< Null at the end of a table
  const char* argument; ///< What the help calls its value, or null if it takes none
  OptionReader read;
  size_t field;     ///< An offset into the command's own struct
  const char* help; ///< Null for a second name, which the help leaves out
} Option;

/// What a command line holds besides the command's own options.
typedef struct {
  Strings operands;
  bool help;
} Arguments;

/// Reads what follows argv[0].  `tables` ends with null.
bool options_parse(const Option* const* tables, char** argv, void* fields,
                   Arguments* arguments, Error* error);

/// Prints a line for each option.
void options_print(const Option* const* tables);

/// Reports a wrong command line, and returns the exit status for that.
int options_report(const char* command, Error* error);

/// Sets a bool.
bool read_flag(void* field, const char* text, Error* error);

/// Sets a string, once.
bool read_text(void* field, const char* text, Error* error);

/// Adds to Strings.
bool read_list(void* field, const char* text, Error* error);

/// Adds NAME=VALUE to Strings.
bool read_setting(void* field, const char* text, Error* error);

#endif
