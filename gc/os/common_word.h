// One word of memory that all of a user's processes have in common.

#ifndef TACET_OS_COMMON_WORD_H
#define TACET_OS_COMMON_WORD_H

#include <stdatomic.h>
#include <stdint.h>

typedef struct {
  _Atomic uint64_t* word; ///< Null if the system offers no means.
  int file;
  char path[64];
} OsCommonWord;

/// Maps the word of that name, which starts as 0. It never waits for another process.
OsCommonWord os_common_word_open(const char* name);

/// Unmaps it. The last process to do so removes its file.
void os_common_word_close(OsCommonWord* common);

#endif
