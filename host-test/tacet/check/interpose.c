#include "interpose.h"

#include "trial.h"

#include <errno.h>
#include <link.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct {
  Reach reach;
  const Substitute* substitutes;
  size_t count;
} Request;

typedef struct {
  uintptr_t base;
  uintptr_t tags[DT_NUM]; ///< The dynamic section, by tag.
} Library;

static void* at(uintptr_t address)
{
  return (void*)address;
}

/// Some loaders relocate the dynamic section's addresses, and some leave offsets.
static const void* table(const Library* library, int tag)
{
  const uintptr_t value = library->tags[tag];
  return at(value < library->base ? library->base + value : value);
}

static void overwrite(uintptr_t slot, void (*function)(void))
{
  const uintptr_t page_size = (uintptr_t)sysconf(_SC_PAGESIZE);
  if (mprotect(at(slot & ~(page_size - 1U)), page_size, PROT_READ | PROT_WRITE)) {
    trial_fail("cannot watch a library's calls: %s", strerror(errno));
  }
  memcpy(at(slot), &function, sizeof(function));
}

static void patch(const Request* request, const Library* library, int table_tag,
                  int size_tag, bool with_addends)
{
  const ElfW(Sym)* const symbols = table(library, DT_SYMTAB);
  const char* const names = table(library, DT_STRTAB);
  const char* const entries = table(library, table_tag);
  const size_t stride = with_addends ? sizeof(ElfW(Rela)) : sizeof(ElfW(Rel));
  const unsigned symbol_shift = sizeof(void*) == 8U ? 32U : 8U;

  for (size_t offset = 0; offset < library->tags[size_tag]; offset += stride) {
    ElfW(Rel) entry; // Both kinds begin alike.
    memcpy(&entry, entries + offset, sizeof(entry));
    const char* const name = names + symbols[entry.r_info >> symbol_shift].st_name;
    for (size_t i = 0; name[0] && i < request->count; ++i) {
      if (!strcmp(name, request->substitutes[i].name)) {
        overwrite(library->base + entry.r_offset, request->substitutes[i].function);
      }
    }
  }
}

static int patch_library(struct dl_phdr_info* info, size_t size, void* data)
{
  (void)size;
  const Request* const request = data;
  const bool executable = !info->dlpi_name[0];
  if (executable && request->reach == INTERPOSE_LIBRARIES) {
    return 0;
  }

  Library library = {.base = info->dlpi_addr};
  for (size_t i = 0; i < info->dlpi_phnum; ++i) {
    if (info->dlpi_phdr[i].p_type == PT_DYNAMIC) {
      const ElfW(Dyn)* entry = at(library.base + info->dlpi_phdr[i].p_vaddr);
      for (; entry->d_tag != DT_NULL; ++entry) {
        if (entry->d_tag < DT_NUM) {
          library.tags[entry->d_tag] = entry->d_un.d_val;
        }
      }
    }
  }

  patch(request, &library, DT_JMPREL, DT_PLTRELSZ, library.tags[DT_PLTREL] == DT_RELA);
  patch(request, &library, DT_RELA, DT_RELASZ, true);
  patch(request, &library, DT_REL, DT_RELSZ, false);
  return 0;
}

void interpose(Reach reach, const Substitute* substitutes, size_t count)
{
  Request request = {reach, substitutes, count};
  dl_iterate_phdr(patch_library, &request);
}
