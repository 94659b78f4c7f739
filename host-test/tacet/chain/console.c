#include "console.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define STATUS_INTERVAL 0.1 // Seconds
#define ERASE_LINE "\r\033[K"

// Flags that order nothing else, and so are relaxed.
static atomic_int caught;
static atomic_bool status_shown;

static bool on_terminal;
static double status_time;

static void catch_signal(int number)
{
  atomic_store_explicit(&caught, number, memory_order_relaxed);
}

static void catch_signals(void)
{
  static const int stops[] = {SIGINT, SIGTERM, SIGHUP};
  const struct sigaction action = {.sa_handler = catch_signal,
                                   .sa_flags = (int)SA_RESETHAND};
  for (size_t i = 0; i < sizeof(stops) / sizeof(stops[0]); ++i) {
    struct sigaction before;
    sigaction(stops[i], NULL, &before);
    if (stops[i] != SIGHUP || before.sa_handler != SIG_IGN) { // Respect nohup
      sigaction(stops[i], &action, NULL);
    }
  }
  // The write then fails with an error that we can report.
  signal(SIGXFSZ, SIG_IGN);
  signal(SIGPIPE, SIG_IGN);
}

FILE* console_open(Error* error)
{
  catch_signals();
  on_terminal = isatty(STDERR_FILENO);
  const int copy = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  FILE* const out = copy < 0 ? NULL : fdopen(copy, "w");
  if (!out) {
    fail(error, "cannot use standard output: %s", strerror(errno));
    return NULL;
  }
  dup2(STDERR_FILENO, STDOUT_FILENO);
  return out;
}

bool console_close(FILE* out, Error* error)
{
  return !fclose(out) ||
         fail(error, "cannot write to standard output: %s", strerror(errno));
}

int console_interrupted(void)
{
  return atomic_load_explicit(&caught, memory_order_relaxed);
}

double console_clock(void)
{
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool console_status_due(void)
{
  return on_terminal && console_clock() >= status_time + STATUS_INTERVAL;
}

void console_status(const char* format, ...)
{
  char line[256];
  va_list args;
  va_start(args, format);
  vsnprintf(line, sizeof(line), format, args);
  va_end(args);

  // A line that wrapped could not be erased.
  struct winsize size = {0};
  ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
  fprintf(stderr, ERASE_LINE "%.*s", size.ws_col ? size.ws_col - 1 : 79, line);
  atomic_store_explicit(&status_shown, true, memory_order_relaxed);
  status_time = console_clock();
}

void console_clear(void)
{
  if (atomic_exchange_explicit(&status_shown, false, memory_order_relaxed)) {
    fputs(ERASE_LINE, stderr);
  }
}

void console_warn(const char* format, ...)
{
  Error warning;
  va_list args;
  va_start(args, format);
  vsnprintf(warning.text, sizeof(warning.text), format, args);
  va_end(args);
  console_clear();
  fprintf(stderr, "tacet: warning: %s\n", warning.text);
}

void console_log(const char* plugin, LogLevel level, const char* text)
{
  static const char* const labels[] = {
      [LOG_ERROR] = "error: ", [LOG_WARNING] = "warning: ", [LOG_NOTE] = ""};
  console_clear();
  fprintf(stderr, "%s: %s%s\n", plugin, labels[level], text);
}
