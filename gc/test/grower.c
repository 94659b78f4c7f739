// Grows a default heap to 64 MiB, for test_limits.py.
// Usage: grower plain|lock-before|lock-after [UID]

#include <tacet/tacet.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define PIECE_BYTES ((size_t)64 << 10U)
#define N_PIECES 1024U

static TacetHeap* heap;
static void* pieces[N_PIECES];
static size_t n_pieces;

static void add_piece(void* index)
{
  void* const piece = tacet_alloc_atomic(heap, PIECE_BYTES);
  pieces[*(size_t*)index] = piece ? memset(piece, 1, PIECE_BYTES) : NULL;
  n_pieces += piece != NULL;
}

static size_t resident_bytes(void)
{
  char line[128] = "";
  FILE* const file = fopen("/proc/self/statm", "r");
  if (file) {
    (void)!fgets(line, sizeof(line), file);
    (void)fclose(file);
  }
  const char* const second = strchr(line, ' ');
  return second ? strtoul(second, NULL, 10) * (size_t)sysconf(_SC_PAGESIZE) : 0U;
}

int main(int argc, char** argv)
{
  // Root may lock any amount, so it becomes somebody who may not.
  if (argc < 2 ||
      (argc > 2 && !geteuid() && setuid((uid_t)strtoul(argv[2], NULL, 10))) ||
      (!strcmp(argv[1], "lock-before") && mlockall(MCL_FUTURE)) ||
      tacet_heap_new(NULL, &heap) || tacet_add_root(heap, pieces, sizeof(pieces))) {
    return 1;
  }
  if (!strcmp(argv[1], "lock-after")) {
    (void)mlockall(MCL_CURRENT | MCL_FUTURE); // Refused, it is harmless too
  }
  const size_t idle = resident_bytes();
  for (size_t i = 0U; i < N_PIECES; ++i) {
    tacet_run(heap, 64.0 / 48000.0, add_piece, &i);
  }
  tacet_prepare(heap);
  printf("idle %zu held %zu ceiling %zu\n", idle, n_pieces * PIECE_BYTES,
         tacet_stats(heap)->spaces[TACET_ATOMIC_SPACE].capacity);
  void* volatile hosts = malloc((size_t)1 << 20U); // The heap must leave it some locks
  const bool sound = (hosts || n_pieces < N_PIECES) && !tacet_heap_check(heap);
  free(hosts);
  tacet_heap_free(heap);
  return !sound;
}
