// The collector's threads block all signals, so a child process stops them by tracing.

#include "freezer.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static bool stop_thread(pid_t thread)
{
  return !ptrace(PTRACE_SEIZE, thread, NULL, NULL) &&
         !ptrace(PTRACE_INTERRUPT, thread, NULL, NULL) &&
         waitpid(thread, NULL, __WALL) == thread;
}

static bool stop_other_threads(pid_t process)
{
  char path[64];
  (void)snprintf(path, sizeof(path), "/proc/%d/task", (int)process);
  DIR* const folder = opendir(path);
  bool stopped = folder != NULL;
  for (const struct dirent* entry = NULL; stopped && (entry = readdir(folder));) {
    const pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
    stopped = !thread || thread == process || stop_thread(thread);
  }
  return folder && !closedir(folder) && stopped;
}

/// Holds the parent's threads from its first byte until it closes `channel`.
static bool trace(int channel)
{
  char byte = 0;
  return read(channel, &byte, 1U) == 1 && stop_other_threads(getppid()) &&
         write(channel, &byte, 1U) == 1 && !read(channel, &byte, 1U);
}

bool freezer_start(Freezer* freezer)
{
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends)) {
    return false;
  }
  *freezer = (Freezer){fork(), ends[0]};
  (void)close(ends[freezer->tracer != 0]);
  if (!freezer->tracer) {
    _exit(!trace(ends[1]));
  }
  (void)prctl(PR_SET_PTRACER, (unsigned long)freezer->tracer); // Fails without Yama
  return freezer->tracer > 0;
}

bool freezer_freeze(const Freezer* freezer)
{
  char byte = 0;
  return write(freezer->channel, &byte, 1U) == 1 &&
         read(freezer->channel, &byte, 1U) == 1;
}

void freezer_end(const Freezer* freezer)
{
  (void)close(freezer->channel);
  (void)waitpid(freezer->tracer, NULL, 0);
}
