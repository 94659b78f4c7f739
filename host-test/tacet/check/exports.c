// Checks that a plugin's binary exports nothing that could collide with another's.

#include "checks.h"
#include "subject.h"
#include "trial.h"

#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_expected(const char* name)
{
  static const char* const expected[] = {
      "lv2_descriptor",
      "lv2_lib_descriptor",
      "lv2ui_descriptor", // LV2's entry points
      "_init",
      "_fini",
      "_edata", // The linker's own
      "_end",
      "__bss_start",
  };
  for (size_t i = 0; i < sizeof(expected) / sizeof(expected[0]); ++i) {
    if (!strcmp(name, expected[i])) {
      return true;
    }
  }
  return false;
}

/// Maps the binary for the rest of the trial. Damage within it crashes only that.
static const char* map_binary(const Subject* subject)
{
  const LilvNode* const uri = lilv_plugin_get_library_uri(subject->plugin);
  char* const path = uri ? lilv_file_uri_parse(lilv_node_as_uri(uri), NULL) : NULL;
  if (!path) {
    trial_fail("it has no lv2:binary");
  }
  const int file = open(path, O_RDONLY | O_CLOEXEC);
  struct stat status;
  if (file < 0 || fstat(file, &status)) {
    trial_fail("cannot read %s: %s", path, strerror(errno));
  }
  const size_t size = (size_t)status.st_size;
  const char* const image = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
  if (image == MAP_FAILED || size < sizeof(ElfW(Ehdr)) ||
      memcmp(image, ELFMAG, SELFMAG) != 0) {
    trial_fail("%s is no shared library", path);
  }
  close(file);
  lilv_free(path);
  return image;
}

static void check_symbols(const ElfW(Sym) * symbols, size_t count, const char* names)
{
  const char* first = NULL;
  size_t strays = 0;
  for (const ElfW(Sym)* symbol = symbols; symbol < symbols + count; ++symbol) {
    const bool defined = symbol->st_shndx != SHN_UNDEF && symbol->st_shndx != SHN_ABS;
    const bool local = ELF64_ST_BIND(symbol->st_info) == STB_LOCAL;
    if (defined && !local && !is_expected(names + symbol->st_name)) {
      first = first ? first : names + symbol->st_name;
      ++strays;
    }
  }
  if (first) {
    trial_fail("exports %zu stray symbol%s, such as %s", strays,
               strays == 1U ? "" : "s", first);
  }
}

void check_exports(const void* subject)
{
  trial_progress("reading the binary");
  const char* const image = map_binary(subject);
  const ElfW(Ehdr)* const header = (const void*)image;
  const ElfW(Shdr)* const sections = (const void*)(image + header->e_shoff);
  for (size_t i = 0; i < header->e_shnum; ++i) {
    if (sections[i].sh_type == SHT_DYNSYM) {
      check_symbols((const void*)(image + sections[i].sh_offset),
                    sections[i].sh_size / sizeof(ElfW(Sym)),
                    image + sections[sections[i].sh_link].sh_offset);
      return;
    }
  }
  trial_fail("its binary has no table of symbols");
}
