#include "os/module.h"

#include "os/memory.h"

#include <gnu/libc-version.h>
#include <link.h>
#include <stdint.h>

typedef ElfW(Phdr) Header;

static char* start_of(const struct dl_phdr_info* module, const Header* header)
{
  return (char*)(module->dlpi_addr + header->p_vaddr); // NOLINT(*-int-to-ptr)
}

static const Header* find_header(const struct dl_phdr_info* module, uint32_t type,
                                 const void* address)
{
  for (size_t i = 0U; i < module->dlpi_phnum; ++i) {
    const Header* const header = &module->dlpi_phdr[i];
    if (header->p_type == type &&
        (uintptr_t)address - (uintptr_t)start_of(module, header) < header->p_memsz) {
      return header;
    }
  }
  return NULL;
}

typedef struct {
  const void* address;
  OsSegment* segments;
  size_t count;
} SegmentSearch;

static void add_segment(SegmentSearch* search, OsSegment segment)
{
  if (segment.size && search->count < OS_MAX_SEGMENTS) {
    search->segments[search->count++] = segment;
  }
}

static int list_segments(struct dl_phdr_info* module, size_t size, void* data)
{
  (void)size;
  SegmentSearch* const search = data;
  if (!find_header(module, PT_LOAD, search->address)) {
    return 0;
  }
  for (size_t i = 0U; i < module->dlpi_phnum; ++i) {
    const Header* const header = &module->dlpi_phdr[i];
    if (header->p_type == PT_LOAD && (header->p_flags & PF_R)) {
      // The loader makes the first part of the data read-only once it is relocated.
      char* const start = start_of(module, header);
      const Header* const sealed = find_header(module, PT_GNU_RELRO, start);
      size_t fixed =
          sealed ? (size_t)(start_of(module, sealed) + sealed->p_memsz - start) : 0U;
      fixed = fixed < header->p_memsz ? fixed : header->p_memsz;
      add_segment(search, (OsSegment){start, fixed, false});
      add_segment(search, (OsSegment){start + fixed, header->p_memsz - fixed,
                                      header->p_flags & PF_W});
    }
  }
  return 1;
}

size_t os_module_segments(const void* address, OsSegment segments[OS_MAX_SEGMENTS])
{
  SegmentSearch search = {address, segments, 0U};
  (void)dl_iterate_phdr(list_segments, &search);
  return search.count;
}

bool os_prefault_module(const void* address)
{
  OsSegment segments[OS_MAX_SEGMENTS];
  const size_t count = os_module_segments(address, segments);
  for (size_t i = 0U; i < count; ++i) {
    os_prefault(segments[i].start, segments[i].size, segments[i].writable);
  }
  return count;
}

const void* os_c_library(void)
{
  // A function's address may be a stub in the program, but this text is the library's.
  return gnu_get_libc_version();
}
