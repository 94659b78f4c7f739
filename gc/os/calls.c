#include "os/calls.h"

#include <execinfo.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/wait.h>
#include <unistd.h>

/// The most frames of our own, or of a sanitizer's backtrace(), inside the first call.
#define MAX_OWN_CALLS 8U

typedef struct {
  uintptr_t address;
  const char* path; ///< Empty for the program, and null if nothing is there.
  uintptr_t base;
} Module;

static int match_module(struct dl_phdr_info* info, size_t size, void* data)
{
  (void)size;
  Module* const module = data;
  for (size_t i = 0U; i < info->dlpi_phnum; ++i) {
    const ElfW(Phdr)* const header = &info->dlpi_phdr[i];
    if (header->p_type == PT_LOAD &&
        module->address - info->dlpi_addr - header->p_vaddr < header->p_memsz) {
      module->path = info->dlpi_name;
      module->base = info->dlpi_addr;
    }
  }
  return module->path != NULL;
}

static Module module_at(const void* address)
{
  Module module = {(uintptr_t)address, NULL, 0U};
  (void)dl_iterate_phdr(match_module, &module);
  return module;
}

__attribute__((noinline)) OsCalls os_calls(void)
{
  void* frames[MAX_OWN_CALLS + OS_MAX_CALLS];
  const int depth = backtrace(frames, (int)(sizeof(frames) / sizeof(frames[0])));
  int next = 0;
  while (next < depth && frames[next] != __builtin_return_address(0)) {
    ++next;
  }

  // Linked into a program, the collector cannot tell its own frames from the caller's.
  const Module own = module_at(__builtin_return_address(0));
  OsCalls calls = {{NULL}};
  for (size_t count = 0U; next < depth && count < OS_MAX_CALLS; ++next) {
    if (!own.path[0] || module_at(frames[next]).base != own.base) {
      calls.addresses[count++] = frames[next];
    } else if (count) {
      break;
    }
  }
  return calls;
}

/// Returns the output of addr2line: a line for the function and one for the place, for
/// each level of inlining. LLVM's comes first, since GNU's misses what Clang inlines.
static FILE* start_addr2line(const char* path, uintptr_t offset, pid_t* child)
{
  char file[PATH_MAX + 8U];
  char number[24];
  (void)snprintf(file, sizeof(file), "--exe=%s", path);
  (void)snprintf(number, sizeof(number), "%#zx", (size_t)offset);
  char* const command[] = {(char[]){"addr2line"}, (char[]){"-Cfi"}, file, number, NULL};
  char* const no_variables[] = {NULL}; // LD_PRELOAD may hold a sanitizer

  int pipe_ends[2];
  if (pipe2(pipe_ends, O_CLOEXEC)) {
    return NULL;
  }
  FILE* output = NULL;
  posix_spawn_file_actions_t plan;
  if (!posix_spawn_file_actions_init(&plan)) {
    if (!posix_spawn_file_actions_adddup2(&plan, pipe_ends[1], STDOUT_FILENO) &&
        !posix_spawn_file_actions_addopen(&plan, STDERR_FILENO, "/dev/null", O_WRONLY,
                                          0) &&
        (!posix_spawnp(child, "llvm-addr2line", &plan, NULL, command, no_variables) ||
         !posix_spawnp(child, "addr2line", &plan, NULL, command, no_variables))) {
      output = fdopen(pipe_ends[0], "r");
    }
    posix_spawn_file_actions_destroy(&plan);
  }
  close(pipe_ends[1]);
  if (!output) {
    close(pipe_ends[0]);
  }
  return output;
}

void os_describe_call(const void* address, void (*func)(void* data, OsSourceLine line),
                      void* data)
{
  const Module module = module_at(address);
  const char* const path = !module.path     ? "unloaded"
                           : module.path[0] ? module.path
                                            : (const char*)getauxval(AT_EXECFN);
  const uintptr_t offset = module.address - 1U - module.base; // Within the call itself

  pid_t child = 0;
  FILE* const output = module.path ? start_addr2line(path, offset, &child) : NULL;
  bool known = false;
  char* function = NULL;
  char* place = NULL;
  size_t sizes[2] = {0U, 0U};
  while (output && getline(&function, &sizes[0], output) > 0 &&
         getline(&place, &sizes[1], output) > 0) {
    char* const remark = strstr(place, " (discriminator");
    *(remark ? remark : strchrnul(place, '\n')) = '\0';
    *strchrnul(function, '\n') = '\0';
    if (!strchr(place, '?')) {
      known = true;
      func(data, (OsSourceLine){function, place});
    }
  }
  free(function);
  free(place);
  if (output) {
    (void)fclose(output);
    (void)waitpid(child, NULL, 0);
  }
  if (!known) {
    char text[PATH_MAX + 24U];
    (void)snprintf(text, sizeof(text), "%s+%#zx", path, (size_t)offset);
    func(data, (OsSourceLine){"", text});
  }
}
