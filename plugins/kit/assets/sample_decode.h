// Decoding a sound file into a shared value of its own.

#ifndef TACET_KIT_SAMPLE_DECODE_H
#define TACET_KIT_SAMPLE_DECODE_H

#include <tacet/lv2/sample.h>
#include <tacet/shared.h>

#include <assert.h>
#include <stddef.h>

/// The object behind TACET_SAMPLE_TYPE. Each channel follows it between its margins.
typedef struct {
  TacetSample sample;
  char warning[208]; ///< For everyone who loads the file, not just the first.
  float data[];
} StoredSample;

static_assert(sizeof(TacetSample) == 2U * sizeof(float*) + 32U &&
                  offsetof(StoredSample, warning) == sizeof(TacetSample),
              "Bundles of every release share this layout: put more in a new type");

/// Returns a StoredSample with one count, or null after giving the cause. [job]
TacetShared* tacet_decode_sample(TacetJob* job, const char* path);

#endif
