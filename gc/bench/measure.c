// Runs one workload on one manager, verifies it, and prints every block's time as JSON.

#include "freezer.h"
#include "manager.h"
#include "meter.h"
#include "settings.h"
#include "workload.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Run Run;

/// Does the work of one period for all instances.
typedef void (*Period)(const Run* run);

struct Run {
  Settings settings;
  const Workload* workload;
  Period timed;
  Instance* instances;
  uint64_t* block_ns;
  uint64_t* workload_ns;
  size_t blocks;
  char* copy_space; ///< Twice the live bytes, if copies are timed.
  Freezer freezer;
};

static void run_blocks(const Run* run)
{
  for (size_t i = 0U; i < run->settings.instances; ++i) {
    Instance* const instance = &run->instances[i];
    manager_run(instance->manager, BLOCK_SECONDS, run->workload->block, instance);
  }
}

static void run_collections(const Run* run)
{
  for (size_t i = 0U; i < run->settings.instances; ++i) {
    manager_collect(run->instances[i].manager);
  }
}

static void run_copy(const Run* run)
{
  const size_t size = run->settings.live_bytes;
  memcpy(run->copy_space + size, run->copy_space, size);
}

static Period find_period(const char* name)
{
  return !strcmp(name, "blocks")        ? run_blocks
         : !strcmp(name, "collections") ? run_collections
         : !strcmp(name, "copies")      ? run_copy
                                        : NULL;
}

static const Workload* find_workload(const char* name)
{
  const Workload* const* workload = workloads;
  while (*workload && strcmp((*workload)->name, name) != 0) {
    ++workload;
  }
  return *workload;
}

static bool start_instance(const Run* run, Instance* instance)
{
  const Settings* const settings = &run->settings;
  const ManagerOptions options = {settings->variant, settings->pointer_bytes,
                                  settings->atomic_bytes, settings->fixed_size != 0U,
                                  &instance->root};

  instance->size = settings->live_bytes / run->workload->unit_bytes;
  instance->manager = instance->size ? manager_new(&options) : NULL;
  if (!instance->manager) {
    return false;
  }
  manager_run(instance->manager, 0.0, run->workload->build, instance);
  manager_collect(instance->manager);
  return !instance->failed;
}

static ManagerCounts all_counts(const Run* run)
{
  const Manager* const first = run->instances[0].manager;
  ManagerCounts total = manager_counts(first);
  for (size_t i = 1U; i < run->settings.instances; ++i) {
    if (run->instances[i].manager != first) { // The peers' instances share one
      const ManagerCounts counts = manager_counts(run->instances[i].manager);
      total.collections += counts.collections;
      total.late_collections += counts.late_collections;
    }
  }
  return total;
}

static void time_block(Run* run, size_t index)
{
  if (run->settings.paced) {
    await_period(BLOCK_NS);
  }
  const uint64_t start = now_ns();
  run->timed(run);
  run->block_ns[index] = now_ns() - start;
  run->workload_ns[index] = run->instances[0].workload_ns;
}

static void time_blocks(Run* run)
{
  const uint64_t collections = all_counts(run).collections;
  while (run->blocks < run->settings.blocks ||
         (!MANAGER_FREES && run->blocks < run->settings.max_blocks &&
          all_counts(run).collections == collections)) {
    time_block(run, run->blocks++);
  }
}

static void print_times(const char* name, const uint64_t* times, size_t count)
{
  printf("\"%s\": [", name);
  for (size_t i = 0U; i < count; ++i) {
    printf("%s%" PRIu64, i ? "," : "", times[i]);
  }
  printf("], ");
}

/// Times the blocks and prints the result, which counts only if the run then verifies.
static void measure(Run* run, size_t bytes_before)
{
  for (size_t i = 0U; i < run->settings.skip; ++i) {
    run_blocks(run);
  }

  // A realtime thread that never sleeps would be throttled by the kernel.
  const bool realtime = run->settings.paced && become_realtime(AUDIO_PRIORITY);
  for (size_t i = 0U; i < run->settings.settle; ++i) {
    time_block(run, 0U);
  }

  const ManagerCounts before = all_counts(run);
  const uint64_t others_before = other_threads_ns();
  const uint64_t start = now_ns();
  time_blocks(run);
  const uint64_t wall_ns = now_ns() - start;
  const int64_t others_ns = (int64_t)(other_threads_ns() - others_before);
  const ManagerCounts after = all_counts(run);
  const size_t bytes = process_bytes("VmHWM") - bytes_before;

  printf("{");
  print_times("block_ns", run->block_ns, run->blocks);
  print_times("workload_ns", run->workload_ns, run->workload_ns[0] ? run->blocks : 0U);
  printf("\"wall_ns\": %" PRIu64 ", \"collector_ns\": %" PRId64
         ", \"collections\": %" PRIu64 ", \"late_collections\": %" PRIu64
         ", \"peak_pointer_bytes\": %zu, \"memory\": %zu, \"realtime\": %s}\n",
         wall_ns, others_ns > 0 ? others_ns : 0, after.collections - before.collections,
         after.late_collections - before.late_collections, after.peak_pointer_bytes,
         bytes, realtime ? "true" : "false");
}

/// Returns null, or what went wrong.
static const char* run_all(Run* run)
{
  if (!run->workload || !run->timed) {
    return "There is no such workload, or nothing of that name to time";
  }
  if (!run->instances || !run->block_ns || !run->workload_ns ||
      (run->timed == run_copy && !run->copy_space)) {
    return "Out of memory";
  }

  // Touched now, so that the manager is not charged for these pages.
  memset(run->block_ns, 1, run->settings.max_blocks * sizeof(uint64_t));
  memset(run->workload_ns, 1, run->settings.max_blocks * sizeof(uint64_t));
  if (run->copy_space) {
    memset(run->copy_space, 1, 2U * run->settings.live_bytes);
  }
  const size_t bytes_before = process_bytes("VmRSS");

  for (size_t i = 0U; i < run->settings.instances; ++i) {
    if (!start_instance(run, &run->instances[i])) {
      return "There is no such variant, or the live data is empty or does not fit";
    }
  }

  if (run->settings.frozen && !freezer_freeze(&run->freezer)) {
    return "Cannot freeze the other threads: this system does not allow ptrace()";
  }
  measure(run, bytes_before);

  for (size_t i = 0U; i < run->settings.instances; ++i) {
    if (run->instances[i].failed || !run->workload->verify(&run->instances[i])) {
      return "An allocation failed or the live data is damaged";
    }
  }
  return NULL;
}

int main(int argc, char** argv)
{
  Run run = {.blocks = 0U};
  if (!settings_parse(&run.settings, argc, argv)) {
    return 2;
  }
  if (run.settings.frozen && !freezer_start(&run.freezer)) {
    perror("Cannot start the process that freezes the collector");
    return 1;
  }
  run.workload = find_workload(run.settings.workload);
  run.timed = find_period(run.settings.timed);
  run.instances = calloc(run.settings.instances, sizeof(Instance));
  run.block_ns = calloc(run.settings.max_blocks, sizeof(uint64_t));
  run.workload_ns = calloc(run.settings.max_blocks, sizeof(uint64_t));
  run.copy_space = run.timed == run_copy ? calloc(2U, run.settings.live_bytes) : NULL;

  const char* const error = run_all(&run);
  if (error) {
    (void)fprintf(stderr, "%s\n", error);
  }

  if (run.settings.frozen) {
    freezer_end(&run.freezer);
  }
  for (size_t i = 0U; run.instances && i < run.settings.instances; ++i) {
    manager_delete(run.instances[i].manager);
  }
  free(run.copy_space);
  free(run.workload_ns);
  free(run.block_ns);
  free(run.instances);
  return error ? 1 : 0;
}
