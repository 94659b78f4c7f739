// The host's features.

#ifndef TACET_KIT_HOST_FEATURES_H
#define TACET_KIT_HOST_FEATURES_H

#include <lv2/core/lv2.h>

#include <string.h>

/// The one option that the kit reads: the priority of the audio thread.
#define ARDOUR_PRIORITY "http://ardour.org/lv2/threads/#schedPriority"

/// Like lv2_features_data(), but lv2file passes a feature with no URI.
static inline void* find_feature(const LV2_Feature* const* features, const char* uri)
{
  for (; features && *features; ++features) {
    if ((*features)->URI && !strcmp((*features)->URI, uri)) {
      return (*features)->data;
    }
  }
  return NULL;
}

#endif
