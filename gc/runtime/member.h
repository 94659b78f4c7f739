// The runtime's record of one heap, and the work that each thread finds there.

#ifndef TACET_RUNTIME_MEMBER_H
#define TACET_RUNTIME_MEMBER_H

#include "heap/heap.h"
#include "runtime/runtime.h"
#include "runtime/scheduler.h"

#include <stdbool.h>
#include <stdint.h>

struct Member {
  Member* next;
  TacetHeap* heap;
  bool kept_away[N_WORKERS];

  // The collector thread's.
  Schedule schedule;
  uint64_t stuck_sequence; ///< An odd sequence at which no snapshot came.
};

Reading member_read(const Member* member);

/// Takes a cycle one step further.
CycleResult member_collect(Member* member);

/// Returns whether a thread has a chore here. The collector's are the store log and the
/// copying of buffers.
bool member_has_chore(const Member* member, WorkerName name);

void member_do_chore(Member* member, WorkerName name);

#endif
