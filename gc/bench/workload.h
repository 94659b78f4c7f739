// What an instance does in a block. The same code runs on every manager.

#ifndef TACET_BENCH_WORKLOAD_H
#define TACET_BENCH_WORKLOAD_H

#include "manager.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  Manager* manager;
  void* root;           ///< All the live data.
  size_t size;          ///< How much of it there is, in the workload's own unit.
  uint64_t serial;      ///< How many structures have been built.
  uint64_t workload_ns; ///< The part of the latest block that the workload timed.
  bool failed;          ///< Whether an allocation failed or a result was wrong.
} Instance;

typedef struct {
  const char* name;
  size_t unit_bytes; ///< Live bytes for each unit of an instance's size.
  BlockFunc build;   ///< Makes an instance's live data.
  BlockFunc block;
  bool (*verify)(const Instance* instance);
} Workload;

/// Those of this program, ending with null.
extern const Workload* const workloads[];

/// Replaces four random chains of sixteen 48-byte nodes, which hang from one table.
extern const Workload churn_workload;

/// The same, timing all but the barriers, so that the collector's part is what remains.
extern const Workload split_churn_workload;

/// The stores of churn, to memory that is set aside and reused. No manager can do less,
/// so its times are the noise floor.
extern const Workload stores_workload;

/// Makes and drops nodes beside a list in random order, the slowest shape to mark. For
/// collectors only.
extern const Workload list_workload;

/// Churn with nodes of 32 to 256 bytes, and on each chain a buffer of up to 64 KiB.
extern const Workload mixed_workload;

/// Builds, walks and drops binary trees of several depths beside one that stays.
extern const Workload trees_workload;

#endif
