// The sampler's file, and whether the root note that is marked in it counts.
//
// Release 0.1 did not read that mark, and its projects must keep their pitch. So it
// counts only while the property `reads_root` has a value. Loading a file gives it one,
// which is saved as zeros. It must follow the file in the list of properties, so
// that restoring a state without it takes that value away again.

#ifndef TACET_SAMPLER_SAMPLE_FILE_H
#define TACET_SAMPLER_SAMPLE_FILE_H

#include <tacet/lv2/property.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// Returns a TacetMarkedSample, and gives `reads_root` a value. [job]
TacetShared* load_sample_file(TacetJob* job, const char* path);

/// The callbacks of `reads_root`. [job]
bool save_reads_root(TacetJob* job, const void* value);
TacetShared* restore_reads_root(TacetJob* job, const void* bytes, size_t size,
                                uint32_t version);

#endif
