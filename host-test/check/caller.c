#include "caller.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <string.h>

#define MAX_FRAMES 32

void caller_prepare(void)
{
  void* frame = NULL;
  backtrace(&frame, 1);
}

bool caller_find(Caller* caller)
{
  void* frames[MAX_FRAMES];
  const int depth = backtrace(frames, MAX_FRAMES);
  for (int i = 0; i < depth; ++i) {
    Dl_info info;
    if (dladdr(frames[i], &info) && strstr(info.dli_fname, ".lv2/")) {
      caller->file = strrchr(info.dli_fname, '/') + 1;
      caller->offset = (char*)frames[i] - (char*)info.dli_fbase - 1; // In the call.
      return true;
    }
  }
  return false;
}
