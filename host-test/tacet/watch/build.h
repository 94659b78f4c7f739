// A project being built by another process, whose messages go to our stderr.

#ifndef HOST_BUILD_H
#define HOST_BUILD_H

#include "project.h"

#include <sys/types.h>

/// Idle when zeroed.
typedef struct {
  pid_t process;
} Build;

/// A compiler writes its bundle in `folder`.  make takes the source `stale` for newer
/// than anything made of it, unless that is null.
bool build_start(Build* build, const Project* project, const char* folder,
                 const char* stale, Error* error);

/// Whether it has ended.  If so it is idle again, and `*succeeded` is set.
bool build_has_ended(Build* build, bool* succeeded);

/// Ends it, and all that it has started, unless it is idle.
void build_cancel(Build* build);

#endif
