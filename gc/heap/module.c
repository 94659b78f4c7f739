// Loaded programs and libraries, as roots and as memory that the audio thread touches.

#include "os/module.h"
#include "heap/debug/debug_mode.h"
#include "heap/heap.h"

#include <tacet/embed.h>

TacetStatus tacet_find_static_data(const void* address, void** start, size_t* size)
{
  // Of several writable segments, the one with the address, or else the last.
  OsSegment segments[OS_MAX_SEGMENTS];
  const size_t count = os_module_segments(address, segments);
  TacetStatus status = TACET_NOT_FOUND;
  for (size_t i = 0U; i < count; ++i) {
    if (segments[i].writable) {
      *start = segments[i].start;
      *size = segments[i].size;
      status = TACET_SUCCESS;
      if ((uintptr_t)address - (uintptr_t)*start < *size) {
        break;
      }
    }
  }
  return status;
}

TacetStatus tacet_prepare_module(TacetHeap* heap, const void* address)
{
  if (!os_prefault_module(address)) {
    return TACET_NOT_FOUND;
  }
  void* start = NULL;
  size_t size = 0U;
  if (heap->debug && !tacet_find_static_data(address, &start, &size)) {
    debug_watch(heap, words_in(start, size));
  }
  return TACET_SUCCESS;
}
