// The descriptor of the one plugin in a binary.

#include "instance.h"

static Descriptor descriptor;

static void make_descriptor(void)
{
  descriptor = tacet_descriptor(tacet_exported_plugin());
}

const LV2_Descriptor* tacet_exported_descriptor(void)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, make_descriptor);
  return &descriptor.lv2;
}
