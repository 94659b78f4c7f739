// The settings of a command line, in the order of their times.

#ifndef HOST_SCHEDULE_H
#define HOST_SCHEDULE_H

#include "request.h"

#include "hosting/setting.h"

typedef struct {
  double seconds;
  size_t order;    ///< Place on the command line
  Setting setting; ///< Has no port if it was passed over
} Change;

/// Empty when zeroed.
typedef struct {
  Change* changes;
  size_t count;
} Schedule;

typedef enum {
  CHANGE_CONTROLS,
  CHANGE_PARAMETERS,
  CHANGE_TRIGGERS,
} ChangeKind;

/// Reads --set and --at.  If it is `lenient`, one that cannot be made is passed over
/// with a warning.  Call schedule_destroy() whatever the result.
bool schedule_init(Schedule* schedule, const Request* request,
                   Instance* const* instances, size_t count, bool lenient,
                   Error* error);

void schedule_destroy(Schedule* schedule);

/// Makes the changes of one kind from `first` to before `end`: those for `instance`, or
/// if that is null for all.  Counts those that did not fit a port in `dropped`, and
/// returns whether there were any at all.  Realtime safe.
bool schedule_apply(const Schedule* schedule, size_t first, size_t end, ChangeKind kind,
                    const Instance* instance, uint64_t* dropped);

#endif
