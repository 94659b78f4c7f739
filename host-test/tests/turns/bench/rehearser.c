// A JACK client with a heap. Once it has joined it prints "ready", and a line for each
// block in which its audio thread copied that heap: the period's frame time, then the
// block's start and end in nanoseconds. TACET_REHEARSAL sets how often it wants to. It
// ends when its input does.

#include <tacet/tacet.h>

#include <jack/jack.h>

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#define LONE_BLOCK_NS 10000000

static const char usage[] =
    "Usage: rehearser shared | alone | stop | die\n"
    "  alone      Denies the collector the file through which processes take turns.\n"
    "  stop, die  Uses no JACK, and does that while it holds its first turn.\n";

static TacetHeap* heap;

static uint64_t now_ns(void)
{
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (uint64_t)time.tv_sec * 1000000000U + (uint64_t)time.tv_nsec;
}

static void do_nothing(void* data)
{
  (void)data;
}

static bool block_copies(double seconds)
{
  const TacetStats* const stats = tacet_stats(heap);
  const uint64_t before = stats->rehearsals;
  tacet_run(heap, seconds, do_nothing, NULL);
  return stats->rehearsals != before;
}

static int process(jack_nframes_t frames, void* client)
{
  const jack_nframes_t period = jack_last_frame_time(client);
  const uint64_t start = now_ns();
  if (block_copies(frames / (double)jack_get_sample_rate(client))) {
    (void)dprintf(STDOUT_FILENO, "%" PRIu32 " %" PRIu64 " %" PRIu64 "\n", period, start,
                  now_ns());
  }
  return 0;
}

static bool make_heap(bool may_open_files)
{
  struct rlimit files;
  if (getrlimit(RLIMIT_NOFILE, &files)) {
    return false;
  }
  const struct rlimit meanwhile = {may_open_files ? files.rlim_cur : 0U,
                                   files.rlim_max};
  return !setrlimit(RLIMIT_NOFILE, &meanwhile) && !tacet_heap_new(NULL, &heap) &&
         !setrlimit(RLIMIT_NOFILE, &files);
}

static int end_with_turn(int signal)
{
  while (!block_copies(LONE_BLOCK_NS * 1e-9)) {
    nanosleep(&(struct timespec){0, LONE_BLOCK_NS}, NULL);
  }
  return raise(signal);
}

static int play(void)
{
  char name[32];
  (void)snprintf(name, sizeof(name), "rehearser-%d", (int)getpid());
  jack_client_t* const client = jack_client_open(name, JackNoStartServer, NULL);
  if (!client || jack_set_process_callback(client, process, client) ||
      jack_activate(client)) {
    (void)fputs("Cannot join the JACK server\n", stderr);
    return 1;
  }
  (void)dprintf(STDOUT_FILENO, "ready\n");
  while (getchar() != EOF) {
  }
  const int status = jack_client_close(client);
  tacet_heap_free(heap);
  return status;
}

int main(int argc, char** argv)
{
  const char* const mode = argc == 2 ? argv[1] : "";
  const bool alone = !strcmp(mode, "alone");
  const int signal = !strcmp(mode, "stop")  ? SIGSTOP
                     : !strcmp(mode, "die") ? SIGKILL
                                            : 0;
  if (!alone && !signal && strcmp(mode, "shared") != 0) {
    (void)fputs(usage, stderr);
    return 2;
  }
  if (!make_heap(!alone)) {
    return 1;
  }
  return signal ? end_with_turn(signal) : play();
}
