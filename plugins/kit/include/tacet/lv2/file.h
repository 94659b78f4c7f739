// A check for the `load` function of any file property.

#ifndef TACET_LV2_FILE_H
#define TACET_LV2_FILE_H

#include <tacet/attributes.h>
#include <tacet/lv2/property.h>

#include <stdbool.h>
#include <sys/stat.h>

TACET_BEGIN_DECLS

/// Fills in `status` if `path` is a readable, regular file that is not empty. Otherwise
/// gives the cause and returns false. Call it before opening a file, since opening a
/// pipe or a device can hang the host's worker. [job]
bool tacet_check_file(TacetJob* job, const char* path, struct stat* status);

TACET_END_DECLS

#endif
