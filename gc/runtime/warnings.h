// Warnings. The owner only counts incidents; the collector thread puts them into words.

#ifndef TACET_RUNTIME_WARNINGS_H
#define TACET_RUNTIME_WARNINGS_H

#include <tacet/heap.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
  INCIDENT_FAILURE, ///< Detail: the size.
  INCIDENT_CROWDED, ///< Detail: the percentage.
  INCIDENT_LATE,
  INCIDENT_OUTSIDE,
  N_INCIDENTS,
} Incident;

/// Written by the owner.
typedef struct {
  _Atomic uint32_t counts[N_INCIDENTS][2]; ///< By space.
  atomic_size_t details[N_INCIDENTS][2];
  bool crowded[2];
} Incidents;

/// The collector thread's.
typedef struct {
  uint32_t counts[N_INCIDENTS][2];
  uint64_t quiet_until[N_INCIDENTS][2];
} Warned;

// These are realtime, and for the owner.
void incident_failure(Incidents* incidents, TacetSpace space, size_t size);
void incident_fullness(Incidents* incidents, TacetSpace space, size_t live,
                       size_t capacity);
void incident_late(Incidents* incidents, TacetSpace space);
void incident_outside(Incidents* incidents);

bool warnings_are_waiting(const TacetHeap* heap);

/// Logs what is new, unless the like was logged a short while before `now_ns`.
void warnings_report(TacetHeap* heap, uint64_t now_ns);

#endif
