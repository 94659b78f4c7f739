#include "caller.h"

#include <execinfo.h>
#include <link.h>
#include <stdint.h>
#include <string.h>

#define MAX_FRAMES 32

typedef struct {
  void* frames[MAX_FRAMES];
  int depth; ///< Only the frames within this are still of interest.
  Caller caller;
} Search;

void caller_prepare(void)
{
  void* frame = NULL;
  backtrace(&frame, 1);
}

static int search_library(struct dl_phdr_info* info, size_t size, void* data)
{
  (void)size;
  Search* const search = data;
  const size_t segments = strstr(info->dlpi_name, ".lv2/") ? info->dlpi_phnum : 0U;
  for (size_t i = 0; i < segments; ++i) {
    const ElfW(Phdr)* const segment = &info->dlpi_phdr[i];
    for (int frame = 0; frame < search->depth; ++frame) {
      // A return address lies just past its call.
      const uintptr_t offset = (uintptr_t)search->frames[frame] - 1U - info->dlpi_addr;
      if (segment->p_type == PT_LOAD && offset - segment->p_vaddr < segment->p_memsz) {
        search->caller = (Caller){strrchr(info->dlpi_name, '/') + 1, (ptrdiff_t)offset};
        search->depth = frame;
      }
    }
  }
  return 0;
}

bool caller_find(Caller* caller)
{
  Search search = {.caller = {NULL, 0}};
  search.depth = backtrace(search.frames, MAX_FRAMES);
  dl_iterate_phdr(search_library, &search);
  *caller = search.caller;
  return caller->file != NULL;
}
