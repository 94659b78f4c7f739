#include "stack.h"

#include <execinfo.h>
#include <fcntl.h>
#include <link.h>
#include <spawn.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_DEPTH 48

typedef struct {
  uintptr_t address;
  const char* library; ///< Empty for this program.
  size_t offset;
} Search;

void stack_prepare(void)
{
  void* frame = NULL;
  backtrace(&frame, 1);
}

static int search_library(struct dl_phdr_info* info, size_t size, void* data)
{
  (void)size;
  Search* const search = data;
  const uintptr_t offset = search->address - info->dlpi_addr;
  for (size_t i = 0; i < info->dlpi_phnum; ++i) {
    const ElfW(Phdr)* const segment = &info->dlpi_phdr[i];
    if (segment->p_type == PT_LOAD && offset - segment->p_vaddr < segment->p_memsz) {
      search->library = info->dlpi_name;
      search->offset = offset;
      return 1;
    }
  }
  return 0;
}

static Search locate(uintptr_t address)
{
  Search search = {address, "", 0U};
  dl_iterate_phdr(search_library, &search);
  return search;
}

static void take(Stack* stack, bool interrupted)
{
  void* calls[MAX_DEPTH];
  const int depth = backtrace(calls, MAX_DEPTH);

  // A handler returns to a stub in the C library, and that to the instruction itself.
  int first = 0;
  while (interrupted && first < depth &&
         !locate((uintptr_t)calls[first++]).library[0]) {
  }

  stack->count = 0U;
  for (int i = first; i < depth && stack->count < STACK_MAX_FRAMES; ++i) {
    const bool past_a_call = !interrupted || i > first;
    const Search found = locate((uintptr_t)calls[i] - past_a_call);
    if (found.library[0]) {
      Frame* const frame = &stack->frames[stack->count++];
      (void)snprintf(frame->library, sizeof(frame->library), "%s", found.library);
      frame->offset = found.offset;
    } else if (stack_plugin_frame(stack)) {
      break;
    }
  }
}

void stack_take(Stack* stack)
{
  take(stack, false);
}

void stack_take_interrupted(Stack* stack)
{
  take(stack, true);
}

const Frame* stack_plugin_frame(const Stack* stack)
{
  for (unsigned i = 0; i < stack->count; ++i) {
    if (strstr(stack->frames[i].library, ".lv2/")) {
      return &stack->frames[i];
    }
  }
  return NULL;
}

const char* frame_file(const Frame* frame)
{
  const char* const slash = strrchr(frame->library, '/');
  return slash ? slash + 1 : frame->library;
}

/// Starts addr2line, whose answer is a function's line and a source's for each call
/// that was inlined at the frame. Returns null if it cannot be run.
static FILE* ask_addr2line(const Frame* frame, pid_t* child)
{
  char library[sizeof(frame->library) + 8U];
  char offset[24];
  (void)snprintf(library, sizeof(library), "--exe=%s", frame->library);
  (void)snprintf(offset, sizeof(offset), "%#zx", frame->offset);
  char program[] = "addr2line";
  char options[] = "-Cfis";
  char* const arguments[] = {program, options, library, offset, NULL};

  int ends[2];
  posix_spawn_file_actions_t actions;
  if (pipe2(ends, O_CLOEXEC)) {
    return NULL;
  }
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  const int error = posix_spawnp(child, program, &actions, NULL, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  FILE* const answer = error ? NULL : fdopen(ends[0], "r");
  if (!answer) {
    close(ends[0]);
  }
  return answer;
}

static void describe_frame(const Frame* frame, FILE* out)
{
  pid_t child = 0;
  FILE* const answer = ask_addr2line(frame, &child);
  bool told = false;
  char function[1024];
  char source[1024];
  while (answer && fgets(function, sizeof(function), answer) &&
         fgets(source, sizeof(source), answer)) {
    // Without a source, the function is only a guess from the nearest symbol.
    if (!strchr(source, '?')) {
      const char* const remark = strstr(source, " (discriminator");
      const size_t length = remark ? (size_t)(remark - source) : strcspn(source, "\n");
      (void)fprintf(out, "in %.*s, at %.*s\n", (int)strcspn(function, "\n"), function,
                    (int)length, source);
      told = true;
    }
  }
  if (answer) {
    (void)fclose(answer);
    waitpid(child, NULL, 0);
  }
  if (!told) {
    (void)fprintf(out, "in %s+%#zx\n", frame_file(frame), frame->offset);
  }
}

void stack_describe(const Stack* stack, char* text, size_t size)
{
  memset(text, 0, size);
  FILE* const out = fmemopen(text, size - 1U, "w");
  for (unsigned i = 0; out && i < stack->count; ++i) {
    describe_frame(&stack->frames[i], out);
  }
  if (out) {
    (void)fclose(out);
  }
}
