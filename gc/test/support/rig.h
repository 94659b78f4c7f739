// What the collector's tests share: a heap with roots, and a log that they can read.

#ifndef TACET_TEST_RIG_H
#define TACET_TEST_RIG_H

#include "base/bits.h"

#include <tacet/embed.h>
#include <tacet/tacet.h>

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// cmocka needs these first.
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define N_RIG_ROOTS 32U
#define BLOCK_SECONDS (64.0 / 48000.0)

typedef struct {
  TacetHeap* heap;
  const TacetStats* stats;
  void* roots[N_RIG_ROOTS];
  pthread_mutex_t mutex;
  char log[16384];
  uint64_t n_gaps;
} Rig;

/// Fills in the size, name and log of `options`.
Rig* rig_new(TacetHeapOptions options);

/// Checks the heap's invariants and frees it, but keeps the log for reading.
void rig_free_heap(Rig* rig);

void rig_free(Rig* rig);

/// Returns how often `text` has been logged.
size_t rig_logged(Rig* rig, const char* text);

/// Enters with no stack, so that only the roots keep anything alive.
void rig_enter(Rig* rig);

void rig_leave(Rig* rig);

void rig_run_empty(Rig* rig, double seconds);

/// Runs an empty block, and leaves the collector thread a gap after it.
void rig_idle(Rig* rig);

/// Ends a block, and waits until its time is up, as a host does that keeps real time.
void rig_leave_in_time(Rig* rig);

/// Runs empty blocks until the heap knows that its host keeps real time.
void rig_keep_time(Rig* rig);

/// Sleeps for 25 us to 3 ms, so that some gaps hold a snapshot even on a slow machine.
void rig_leave_gap(Rig* rig);

size_t rig_used(const Rig* rig);

void sleep_us(unsigned microseconds);

/// Returns a time so far off that only a fault can make a test wait until then.
uint64_t patience(void);

/// Fails the test once `deadline` has passed.
void check_patience(uint64_t deadline);

/// Repeats `action` until `condition` holds.
#define REPEAT_UNTIL(condition, action)                                                \
  for (const uint64_t deadline_ = patience(); !(condition);                            \
       check_patience(deadline_)) {                                                    \
    action;                                                                            \
  }

/// Returns a seeded pseudo-random number below `limit`.
uint32_t random_below(uint64_t* seed, size_t limit);

bool is_filled(const void* start, size_t size, unsigned char byte);

#endif
