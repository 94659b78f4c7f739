#include "trial.h"

#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define ATTEMPTS 3
#define POLL_SECONDS 0.005

/// What a child shares with its parent. The parent reads only `steps` while the child
/// lives, and only to see it change, so every access is relaxed.
typedef struct {
  atomic_ulong steps;
  _Atomic(const char*) call; ///< A literal has one address on both sides of a fork.
  atomic_bool has_cause;     ///< Only picks one writer.
  char scene[400];
  bool decided;
  int signal; ///< That which it crashed with, or 0.
  Stack stack;
  const void* bad_address; ///< What a crash tried to reach,
  bool has_bad_address;    ///< if the kernel told.
  Verdict verdict;
} Record;

static Record* record;

static void nap(double seconds)
{
  const time_t whole = (time_t)seconds;
  struct timespec rest = {whole, (long)((seconds - (double)whole) * 1e9)};
  while (nanosleep(&rest, &rest) && errno == EINTR) {
  }
}

void trial_progress(const char* call)
{
  atomic_store_explicit(&record->call, call, memory_order_relaxed);
  atomic_fetch_add_explicit(&record->steps, 1U, memory_order_relaxed);
}

void trial_sleep(double seconds)
{
  nap(seconds);
  atomic_fetch_add_explicit(&record->steps, 1U, memory_order_relaxed);
}

void trial_scene(const char* format, ...)
{
  va_list args;
  va_start(args, format);
  (void)vsnprintf(record->scene, sizeof(record->scene), format, args);
  va_end(args);
}

void trial_demand(Demand demand)
{
  record->verdict.demand = demand;
}

void trial_cause(const char* format, ...)
{
  if (!atomic_exchange_explicit(&record->has_cause, true, memory_order_relaxed)) {
    va_list args;
    va_start(args, format);
    (void)vsnprintf(record->verdict.cause, sizeof(record->verdict.cause), format, args);
    va_end(args);
  }
}

void trial_detail(const char* format, ...)
{
  char line[1024];
  va_list args;
  va_start(args, format);
  (void)vsnprintf(line, sizeof(line), format, args);
  va_end(args);

  static const char more[] = "and more\n";
  char* const details = record->verdict.details;
  const size_t used = strlen(details);
  const size_t room = sizeof(record->verdict.details) - used;
  if (strlen(line) + 1U + sizeof(more) <= room && !strstr(details, more)) {
    (void)snprintf(details + used, room, "%s\n", line);
  } else if (!strstr(details, more)) {
    memcpy(details + used, more, sizeof(more));
  }
}

const Frame* trial_backtrace(void)
{
  stack_take(&record->stack);
  return stack_plugin_frame(&record->stack);
}

static _Noreturn void decide(Outcome outcome)
{
  record->verdict.outcome = outcome;
  record->decided = true;
  _exit(0);
}

#define DEFINE_ENDING(name, outcome)                                                   \
  void name(const char* format, ...)                                                   \
  {                                                                                    \
    va_list args;                                                                      \
    va_start(args, format);                                                            \
    (void)vsnprintf(record->verdict.text, sizeof(record->verdict.text), format, args); \
    va_end(args);                                                                      \
    decide(outcome);                                                                   \
  }

DEFINE_ENDING(trial_fail, OUTCOME_FAILED)
DEFINE_ENDING(trial_warn, OUTCOME_WARNED)
DEFINE_ENDING(trial_pass, OUTCOME_PASSED)
DEFINE_ENDING(trial_skip, OUTCOME_SKIPPED)
DEFINE_ENDING(trial_suspect, OUTCOME_SUSPECT)

void* trial_need(void* pointer)
{
  if (!pointer) {
    trial_fail("the check ran out of memory");
  }
  return pointer;
}

/// The handler is reset on entry, so a second fault within it ends the child too.
static void on_crash(int number, siginfo_t* info, void* context)
{
  (void)context;
  record->has_bad_address = number == SIGSEGV && info->si_code == SEGV_MAPERR;
  record->bad_address = info->si_addr;
  stack_take_interrupted(&record->stack);
  record->signal = number;
  _exit(1);
}

static void catch_crashes(void)
{
  static char spare_stack[128U * 1024U]; // The thread's own may be what has run out.
  const stack_t spare = {.ss_sp = spare_stack, .ss_size = sizeof(spare_stack)};
  sigaltstack(&spare, NULL);
  stack_prepare();

  static const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGSYS, SIGABRT};
  const struct sigaction action = {
      .sa_sigaction = on_crash,
      .sa_flags = (int)(SA_SIGINFO | SA_ONSTACK | SA_RESETHAND),
  };
  for (size_t i = 0; i < sizeof(fatal) / sizeof(fatal[0]); ++i) {
    sigaction(fatal[i], &action, NULL);
  }
}

static _Noreturn void be_child(TrialFunc func, const void* data)
{
  const struct rlimit no_core = {0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(STDERR_FILENO, STDOUT_FILENO); // What a plugin prints stays out of the report.
  catch_crashes();

  trial_progress("the set-up");
  func(data);
  decide(OUTCOME_PASSED);
}

/// Asks a child that hangs for its backtrace, and makes sure that it ends.
static void end_child(pid_t child, int* status)
{
  kill(child, SIGABRT);
  for (int i = 0; i < 200; ++i) {
    if (waitpid(child, status, WNOHANG)) {
      return;
    }
    nap(POLL_SECONDS);
  }
  kill(child, SIGKILL);
  waitpid(child, status, 0);
}

/// Waits for the child, and returns false if it had to be killed. Counting polls, and
/// not reading a clock, spares a child that was suspended along with its parent.
static bool await(pid_t child, double patience, int* status)
{
  unsigned long seen = 0;
  unsigned idle_polls = 0;
  while (waitpid(child, status, WNOHANG) == 0) {
    const unsigned long steps =
        atomic_load_explicit(&record->steps, memory_order_relaxed);
    idle_polls = steps == seen ? idle_polls + 1U : 0U;
    seen = steps;
    if (idle_polls * POLL_SECONDS > patience) {
      end_child(child, status);
      return false;
    }
    nap(POLL_SECONDS);
  }
  return true;
}

static Verdict judge(pid_t child, double patience)
{
  int status = 0;
  const bool ended = await(child, patience, &status);
  if (record->decided && status == 0) { // A sanitizer may object at the exit.
    return record->verdict;
  }

  Verdict verdict = record->verdict;
  verdict.outcome = OUTCOME_FAILED;
  const size_t size = sizeof(verdict.text);
  const char* const call = atomic_load_explicit(&record->call, memory_order_relaxed);
  const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : record->signal;
  if (!ended) {
    (void)snprintf(verdict.text, size, "hung for %g s in %s", patience, call);
  } else if (record->has_bad_address) {
    (void)snprintf(verdict.text, size, "crashed in %s: %s at address 0x%zx", call,
                   strsignal(signal), (size_t)record->bad_address);
  } else if (signal) {
    (void)snprintf(verdict.text, size, "crashed in %s: %s", call, strsignal(signal));
  } else {
    (void)snprintf(verdict.text, size, "exited with status %d in %s",
                   WEXITSTATUS(status), call);
  }
  return verdict;
}

static Verdict cannot_start(void)
{
  Verdict verdict = {.outcome = OUTCOME_FAILED};
  (void)snprintf(verdict.text, sizeof(verdict.text), "cannot start a process: %s",
                 strerror(errno));
  return verdict;
}

static void add_remark(Verdict* verdict, const char* remark)
{
  const size_t length = strlen(verdict->text);
  (void)snprintf(verdict->text + length, sizeof(verdict->text) - length, "%s(%s)",
                 length ? " " : "", remark);
}

/// Adds what the child left about a failure: its scene, its cause and its backtrace.
static void explain(Verdict* verdict)
{
  if (record->scene[0]) {
    add_remark(verdict, record->scene);
  }
  char* const details = verdict->details;
  if (verdict->cause[0]) {
    if (strncmp(verdict->text, verdict->cause, strlen(verdict->cause)) != 0) {
      (void)snprintf(details, sizeof(verdict->details), "seen as: %s\n", verdict->text);
    }
    (void)snprintf(verdict->text, sizeof(verdict->text), "%s", verdict->cause);
  }

  const Frame* const frame = stack_plugin_frame(&record->stack);
  if (frame) {
    const size_t used = strlen(details);
    stack_describe(&record->stack, details + used, sizeof(verdict->details) - used);
    if (!verdict->cause[0]) {
      (void)snprintf(verdict->cause, sizeof(verdict->cause), "%.200s+%#zx",
                     frame_file(frame), frame->offset);
    }
  }
}

static Verdict attempt(TrialFunc func, const void* data, double patience)
{
  record = mmap(NULL, sizeof(Record), PROT_READ | PROT_WRITE,
                MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (record == MAP_FAILED) {
    return cannot_start();
  }

  (void)fflush(NULL);
  const pid_t child = fork();
  if (child == 0) {
    be_child(func, data);
  }

  Verdict verdict = child < 0 ? cannot_start() : judge(child, patience);
  if (verdict.outcome == OUTCOME_FAILED || verdict.outcome == OUTCOME_SUSPECT) {
    explain(&verdict);
  }
  munmap(record, sizeof(Record));
  return verdict;
}

Verdict trial_run(TrialFunc func, const void* data, double patience)
{
  Verdict verdict = attempt(func, data, patience);
  for (int i = 1; i < ATTEMPTS && verdict.outcome == OUTCOME_SUSPECT; ++i) {
    verdict = attempt(func, data, patience);
    if (verdict.outcome == OUTCOME_PASSED) {
      add_remark(&verdict, "on a later try, after a fault that did not recur");
    }
  }
  if (verdict.outcome == OUTCOME_SUSPECT) {
    verdict.outcome = OUTCOME_FAILED;
  }
  return verdict;
}
