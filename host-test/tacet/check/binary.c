#include "binary.h"

#include "trial.h"

#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
  const ElfW(Sym) * items;
  size_t count;
  const char* names;
} Symbols;

char* binary_path(const Subject* subject)
{
  const LilvNode* const uri = lilv_plugin_get_library_uri(subject->plugin);
  char* const path = uri ? lilv_file_uri_parse(lilv_node_as_uri(uri), NULL) : NULL;
  if (!path) {
    trial_fail("it has no lv2:binary");
  }
  return path;
}

/// Maps the binary for the rest of the trial. Damage within it crashes only that.
static const char* map_binary(const Subject* subject)
{
  char* const path = binary_path(subject);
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

static Symbols dynamic_symbols(const Subject* subject)
{
  trial_progress("reading the binary");
  const char* const image = map_binary(subject);
  const ElfW(Ehdr)* const header = (const void*)image;
  const ElfW(Shdr)* const sections = (const void*)(image + header->e_shoff);
  for (size_t i = 0; i < header->e_shnum; ++i) {
    if (sections[i].sh_type == SHT_DYNSYM) {
      return (Symbols){(const void*)(image + sections[i].sh_offset),
                       sections[i].sh_size / sizeof(ElfW(Sym)),
                       image + sections[sections[i].sh_link].sh_offset};
    }
  }
  trial_fail("its binary has no table of symbols");
}

void binary_each_export(const Subject* subject,
                        void (*func)(void* data, const char* name), void* data)
{
  const Symbols symbols = dynamic_symbols(subject);
  for (size_t i = 0; i < symbols.count; ++i) {
    const ElfW(Sym)* const symbol = &symbols.items[i];
    if (symbol->st_shndx != SHN_UNDEF && symbol->st_shndx != SHN_ABS &&
        ELF64_ST_BIND(symbol->st_info) != STB_LOCAL) {
      func(data, symbols.names + symbol->st_name);
    }
  }
}

bool binary_names(const Subject* subject, const char* function)
{
  const Symbols symbols = dynamic_symbols(subject);
  for (size_t i = 0; i < symbols.count; ++i) {
    if (!strcmp(symbols.names + symbols.items[i].st_name, function)) {
      return true;
    }
  }
  return false;
}
