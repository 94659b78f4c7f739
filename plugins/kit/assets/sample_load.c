// Finding a file's sample in the registry, and seeing that only one loader reads it.

#include "sample_decode.h"

#include <tacet/alloc.h>
#include <tacet/lv2/file.h>
#include <tacet/lv2/sample.h>
#include <tacet/registry.h>

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>

#define SAMPLE_PREFIX "urn:tacet:sample:1"
#define CLAIM_PREFIX "urn:tacet:reading"
#define CLAIM_TYPE "urn:tacet:type:claim:1"

enum {
  POLL_NS = 2000000,
  CLOCK_TICK_NS = 12000000, ///< Above the 10 ms by which a file's times can be coarse.
};

typedef struct {
  char text[TACET_MAX_NAME_LENGTH + 1];
} Name;

static uint64_t nanoseconds(struct timespec time)
{
  return (uint64_t)time.tv_sec * 1000000000U + (uint64_t)time.tv_nsec;
}

static void pause_for(uint64_t duration_ns)
{
  const struct timespec duration = {0, (long)duration_ns};
  nanosleep(&duration, NULL);
}

/// Names the file's contents: the same through any link, and new after any write.
static Name name_of(const char* prefix, const struct stat* file)
{
  Name name;
  (void)snprintf(name.text, sizeof(name.text), "%s:%jx-%jx-%jx-%jx-%jx", prefix,
                 (uintmax_t)file->st_dev, (uintmax_t)file->st_ino,
                 (uintmax_t)file->st_size, (uintmax_t)nanoseconds(file->st_mtim),
                 (uintmax_t)nanoseconds(file->st_ctim));
  return name;
}

/// A second write within one tick of the clock leaves the file's times as they are.
/// What is read once the tick is over includes every such write.
static void outwait_tick(const struct stat* file)
{
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  const uint64_t age = nanoseconds(now) - nanoseconds(file->st_ctim);
  if (age < CLOCK_TICK_NS) {
    pause_for(CLOCK_TICK_NS - age);
  }
}

/// Returns the sample if anyone holds it, after waiting for anyone who is reading it.
/// Otherwise `claim` is left under a name that makes others wait, until it is released.
/// The registry is the only lock that separately built bundles have in common.
static TacetShared* find_or_claim(const struct stat* file, TacetShared* claim)
{
  const Name name = name_of(SAMPLE_PREFIX, file);
  const Name claim_name = name_of(CLAIM_PREFIX, file);
  for (;;) {
    const bool must_wait = tacet_offer(claim_name.text, claim) == TACET_NAME_TAKEN;
    TacetShared* sample = NULL;
    if (!tacet_acquire(name.text, TACET_SAMPLE_TYPE, &sample) || !must_wait) {
      return sample;
    }
    pause_for(POLL_NS);
  }
}

static const void* build_claim(TacetJob* job, TacetHeap* heap, void* data)
{
  (void)job;
  (void)data;
  return tacet_alloc_atomic(heap, 1U);
}

static TacetShared* read_and_offer(TacetJob* job, const char* path,
                                   const struct stat* file)
{
  outwait_tick(file);
  TacetShared* const sample = tacet_decode_sample(job, path);
  if (sample) {
    const TacetStatus status = tacet_offer(name_of(SAMPLE_PREFIX, file).text, sample);
    if (status) {
      tacet_job_log(job, TACET_LOG_WARNING,
                    "%s: other plugins will need their own copy: %s", path,
                    tacet_strerror(status));
    }
  }
  return sample;
}

TacetShared* tacet_load_sample(TacetJob* job, const char* path)
{
  struct stat file;
  if (!tacet_check_file(job, path, &file)) {
    return NULL;
  }

  TacetShared* const claim = tacet_job_build(job, CLAIM_TYPE, 1U, build_claim, NULL);
  if (!claim) {
    return NULL;
  }

  TacetShared* sample = find_or_claim(&file, claim);
  if (!sample) {
    sample = read_and_offer(job, path, &file);
  }
  tacet_shared_release(claim);

  const StoredSample* const stored = sample ? tacet_shared_data(sample) : NULL;
  if (stored && stored->warning[0]) {
    tacet_job_log(job, TACET_LOG_WARNING, "%s: %s", path, stored->warning);
  }
  return sample;
}
