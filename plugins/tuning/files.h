// The `load` functions of the plugin's two file properties.

#ifndef TACET_TUNING_FILES_H
#define TACET_TUNING_FILES_H

#include <tacet/lv2/property.h>

/// Returns a shared Scale. [job]
TacetShared* load_scale(TacetJob* job, const char* path);

/// Returns a shared Mapping. [job]
TacetShared* load_mapping(TacetJob* job, const char* path);

#endif
