// Warnings. The owner only counts incidents; another thread puts them into words.

#ifndef TACET_HEAP_WARNINGS_H
#define TACET_HEAP_WARNINGS_H

#include <tacet/heap.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
  // Refusals, by their cause. Detail: the size.
  INCIDENT_FULL,
  INCIDENT_FRAGMENTED,
  INCIDENT_NO_MEMORY,

  INCIDENT_CROWDED, ///< Detail: the percentage.
  INCIDENT_LATE,
  INCIDENT_OUTRUN, ///< Detail: the bytes that were not ready.
  INCIDENT_OUTSIDE,
  N_INCIDENTS,
} Incident;

/// Written by the owner.
typedef struct {
  atomic_bool waiting; ///< Cleared by whoever reports.
  bool crowded[2];
  _Atomic uint32_t counts[N_INCIDENTS][2]; ///< By space.
  atomic_size_t details[N_INCIDENTS][2];
} Incidents;

/// The reporting thread's.
typedef struct {
  uint32_t counts[N_INCIDENTS][2];
  uint64_t quiet_until[N_INCIDENTS][2];
  atomic_bool of_outgrowing; ///< Relaxed: others read it as a hint.
} Warned;

// These are realtime, and for the owner.
void incident_note(Incidents* incidents, Incident incident, TacetSpace space,
                   size_t detail);
void incident_fullness(Incidents* incidents, TacetSpace space, size_t live,
                       size_t capacity);

bool warnings_are_waiting(const TacetHeap* heap);

/// Logs what is new, unless the like was logged a short while before `now_ns`.
void warnings_report(TacetHeap* heap, uint64_t now_ns);

/// Lets the warning that is given once for all heaps be given again.
void warnings_start_afresh(void);

#endif
