// Linked into each of Stalin's programs: gives it its size, and reports what it cost.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int program_size(void);

int program_size(void)
{
  const char* const size = getenv("SIZE");
  return size ? (int)strtol(size, NULL, 10) : 1;
}

/// Prints the CPU seconds of all threads and the peak resident KiB. getrusage() would
/// count the memory of the parent, which this process had before its exec().
__attribute__((destructor)) static void report(void)
{
  struct timespec used;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
  FILE* const status = fopen("/proc/self/status", "r");
  if (status) {
    for (char line[256]; fgets(line, sizeof(line), status);) {
      if (!strncmp(line, "VmHWM:", 6U)) {
        fprintf(stderr, "%ld.%09ld %ld\n", used.tv_sec, used.tv_nsec,
                strtol(line + 6, NULL, 10));
      }
    }
    fclose(status);
  }
}
