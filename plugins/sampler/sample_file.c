#include "sample_file.h"

#include <tacet/alloc.h>
#include <tacet/lv2/sample.h>

static const void* build_flag(TacetJob* job, TacetHeap* heap, void* data)
{
  (void)job;
  (void)data;
  return tacet_alloc_atomic(heap, 1U);
}

static TacetShared* new_flag(TacetJob* job)
{
  return tacet_job_build(job, "urn:tacet:sampler#Flag1", 1U, build_flag, NULL);
}

TacetShared* load_sample_file(TacetJob* job, const char* path)
{
  TacetShared* const flag = new_flag(job);
  TacetShared* const sample = flag ? tacet_load_marked_sample(job, path) : NULL;
  if (sample) {
    tacet_job_set(job, "reads_root", flag);
  }
  tacet_shared_release(flag);
  return sample;
}

bool save_reads_root(TacetJob* job, const void* value)
{
  // Carla complains of data shorter than three bytes
  return !value || tacet_job_buffer(job, 4U);
}

TacetShared* restore_reads_root(TacetJob* job, const void* bytes, size_t size,
                                uint32_t version)
{
  (void)bytes;
  (void)size;
  (void)version;
  return new_flag(job);
}
