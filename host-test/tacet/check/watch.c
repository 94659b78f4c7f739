#include "watch.h"

#include "forbidden.h"
#include "process.h"
#include "trial.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/// Little enough that a plugin which needs more is a danger in real hosts.
#define STACK_BYTES ((size_t)256U * 1024U)

typedef struct {
  void (*func)(void* data);
  void* data;
} Job;

/// The watched thread's own system calls all point here, and so the filter knows them.
static union {
  Job job;
  struct rusage usage;
  long faults;
} pass;

static int jobs[2];
static int results[2];

static void install_filter(void)
{
  const uint32_t low_word = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? 4U : 0U;
  struct sock_filter code[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 6, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_read, 2, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_write, 1, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_getrusage, 0, 2),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS,
               (uint32_t)offsetof(struct seccomp_data, args[1]) + low_word),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)(uintptr_t)&pass, 1, 0),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRAP),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const struct sock_fprog program = {sizeof(code) / sizeof(code[0]), code};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) ||
      prctl(PR_SET_SECCOMP, (long)SECCOMP_MODE_FILTER, &program)) {
    trial_fail("this system has no seccomp filters: %s", strerror(errno));
  }
}

static long count_faults(void)
{
  getrusage(RUSAGE_THREAD, &pass.usage);
  return pass.usage.ru_minflt + pass.usage.ru_majflt;
}

static void* serve(void* unused)
{
  install_filter();
  while (read(jobs[0], &pass.job, sizeof(Job)) == sizeof(Job)) {
    const Job job = pass.job;
    const long before = count_faults();
    forbidden_enforce(true);
    job.func(job.data);
    forbidden_enforce(false);
    pass.faults = count_faults() - before;
    if (write(results[1], &pass.faults, sizeof(long)) != sizeof(long)) {
      break;
    }
  }
  return unused;
}

/// Touches a byte of each page, beyond the bounds of any one object.
__attribute__((no_sanitize("address", "thread"))) static void
touch(const Mapping* mapping, bool write)
{
  const size_t page_size = (size_t)sysconf(_SC_PAGESIZE);
  for (size_t offset = 0; offset < mapping->size; offset += page_size) {
    volatile char* const byte = mapping->start + offset;
    const char value = *byte;
    if (write) {
      *byte = value;
    }
  }
}

static void own_inherited(void* unused, const Mapping* mapping)
{
  (void)unused;
  const size_t reserve = (size_t)1U << 28U; // Larger ones are a sanitizer's shadow.
  if (mapping->writable && mapping->size < reserve) {
    touch(mapping, true);
  }
}

static void page_in_code(void* executable, const Mapping* mapping)
{
  const char* const path = mapping->path;
  const bool code =
      strstr(path, ".so") || !strcmp(path, executable) || !strcmp(path, "[vdso]");
  if (code && mapping->readable && !mapping->writable) {
    touch(mapping, false);
  }
}

void watch_prepare(void)
{
  forbidden_prepare();
  process_each_mapping(own_inherited, NULL);
}

void watch_start(void)
{
  forbidden_interpose();
  char* const executable = trial_need(realpath("/proc/self/exe", NULL));
  process_each_mapping(page_in_code, executable);
  free(executable);

  // The clock's data is mapped in on its first use.
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);

  const size_t guard = (size_t)sysconf(_SC_PAGESIZE);
  char* const stack = mmap(NULL, guard + STACK_BYTES, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
  pthread_attr_t attributes;
  pthread_t thread;
  if (stack == MAP_FAILED || mprotect(stack, guard, PROT_NONE) || pipe(jobs) ||
      pipe(results) || pthread_attr_init(&attributes) ||
      pthread_attr_setstack(&attributes, stack + guard, STACK_BYTES) ||
      pthread_create(&thread, &attributes, serve, NULL)) {
    trial_fail("cannot start an audio thread");
  }
  pthread_attr_destroy(&attributes);
}

long watch_count_faults(void (*func)(void* data), void* data)
{
  const Job job = {func, data};
  long faults = 0;
  if (write(jobs[1], &job, sizeof(job)) != sizeof(job) ||
      read(results[0], &faults, sizeof(faults)) != sizeof(faults)) {
    trial_fail("lost the audio thread: %s", strerror(errno));
  }
  return faults;
}

void watch_expect_no_faults(long faults)
{
  // The kernel causes a few faults itself, when it moves or reclaims pages. Those do
  // not come back in one new process after another, as a plugin's own do.
  if (faults) {
    trial_suspect("the audio thread touched fresh memory: %ld page fault%s in a block",
                  faults, faults == 1 ? "" : "s");
  }
}

void watch_call(void (*func)(void* data), void* data)
{
  watch_expect_no_faults(watch_count_faults(func, data));
}
