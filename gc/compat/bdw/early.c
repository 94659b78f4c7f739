// What a plugin allocates before it has a heap, as a C++ global or a language's runtime
// does when the library is loaded.
//
// It is treated as static data is: shared by the instances, a root of each, and gone
// when the library is. Chunks double in size, so that they take few roots.

#include "context.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_CHUNK_BYTES ((size_t)16U * 1024U)
#define MOST_BYTES ((size_t)256U * 1024U * 1024U)
#define MOST_ROOTS 64U

/// After the objects comes a bit for each granule, which is set where one begins.
typedef struct Chunk {
  struct Chunk* older;
  size_t capacity;
  size_t used;
  _Alignas(TACET_GRANULE) char objects[];
} Chunk;

// The lock guards all of these until `ended`, after which none changes.
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static Chunk* chunks[2]; ///< By TacetSpace, the newest first.
static size_t total_bytes;
static RootSlot roots[MOST_ROOTS];
static bool roots_lost;
static bool ended;

static unsigned char* starts(Chunk* chunk)
{
  return (unsigned char*)chunk->objects + chunk->capacity;
}

static bool begins_object(Chunk* chunk, size_t offset)
{
  const size_t granule = offset / TACET_GRANULE;
  return starts(chunk)[granule / 8U] & 1U << granule % 8U;
}

static Chunk* chunk_with_room(TacetSpace space, size_t size)
{
  Chunk* const newest = chunks[space];
  if (newest && size <= newest->capacity - newest->used) {
    return newest;
  }
  size_t capacity = newest ? 2U * newest->capacity : FIRST_CHUNK_BYTES;
  while (capacity < size) {
    capacity *= 2U;
  }
  Chunk* const chunk =
      calloc(1U, sizeof(Chunk) + capacity + capacity / TACET_GRANULE / 8U);
  if (chunk) {
    *chunk = (Chunk){.older = newest, .capacity = capacity};
    chunks[space] = chunk;
  }
  return chunk;
}

void* tacet_bdw_early_alloc(TacetSpace space, size_t size)
{
  char* object = NULL;
  pthread_mutex_lock(&lock);
  if (!ended && size < MOST_BYTES - total_bytes) {
    const size_t rounded = (size / TACET_GRANULE + 1U) * TACET_GRANULE;
    Chunk* const chunk = chunk_with_room(space, rounded);
    if (chunk) {
      const size_t granule = chunk->used / TACET_GRANULE;
      starts(chunk)[granule / 8U] |= (unsigned char)(1U << granule % 8U);
      object = chunk->objects + chunk->used;
      explicit_bzero(object, rounded); // So that the audio thread meets no fresh page
      chunk->used += rounded;
      total_bytes += rounded;
    }
  }
  pthread_mutex_unlock(&lock);
  if (!object) {
    tacet_bdw_fail("a plugin can allocate 256 MiB before tacet_bdw_new()");
  }
  return object;
}

static TacetObject find_in(Chunk* chunk, size_t offset, TacetSpace space)
{
  size_t start = offset - offset % TACET_GRANULE;
  size_t end = start + TACET_GRANULE;
  while (!begins_object(chunk, start)) {
    start -= TACET_GRANULE;
  }
  while (end < chunk->used && !begins_object(chunk, end)) {
    end += TACET_GRANULE;
  }
  return (TacetObject){chunk->objects + start, end - start, space};
}

TacetObject tacet_bdw_early_find(const void* address)
{
  // A thread with a context has been through tacet_bdw_early_adopt(), or follows one.
  const bool may_change = !tacet_bdw_seated();
  if (may_change) {
    pthread_mutex_lock(&lock);
  }
  TacetObject found = {0};
  for (TacetSpace space = TACET_POINTER_SPACE; space <= TACET_ATOMIC_SPACE; ++space) {
    for (Chunk* chunk = chunks[space]; chunk; chunk = chunk->older) {
      const size_t offset = (uintptr_t)address - (uintptr_t)chunk->objects;
      found = offset < chunk->used ? find_in(chunk, offset, space) : found;
    }
  }
  if (may_change) {
    pthread_mutex_unlock(&lock);
  }
  return found;
}

void tacet_bdw_early_add_root(void* start, size_t size)
{
  pthread_mutex_lock(&lock);
  size_t i = 0U;
  while (i < MOST_ROOTS && roots[i].size && roots[i].start != start) {
    ++i;
  }
  const bool fits = i < MOST_ROOTS && !ended;
  if (fits && size > roots[i].size) {
    roots[i] = (RootSlot){start, size};
  }
  roots_lost = roots_lost || !fits;
  pthread_mutex_unlock(&lock);
  if (!fits) {
    tacet_bdw_fail("a plugin can add 64 roots before tacet_bdw_new()");
  }
}

void tacet_bdw_early_remove_roots(const void* low, const void* high)
{
  pthread_mutex_lock(&lock);
  for (size_t i = 0U; i < MOST_ROOTS && !ended; ++i) {
    const uintptr_t start = (uintptr_t)roots[i].start;
    if (start >= (uintptr_t)low && start + roots[i].size <= (uintptr_t)high) {
      roots[i] = (RootSlot){NULL, 0U};
    }
  }
  pthread_mutex_unlock(&lock);
}

TacetStatus tacet_bdw_early_adopt(TacetBdw* bdw)
{
  pthread_mutex_lock(&lock);
  ended = true;
  TacetStatus status = roots_lost ? TACET_NO_MEMORY : TACET_SUCCESS;
  pthread_mutex_unlock(&lock);

  const Chunk* chunk = chunks[TACET_POINTER_SPACE];
  for (; chunk && !status; chunk = chunk->older) {
    status =
        tacet_root_set_add(&bdw->static_roots, bdw->heap, chunk->objects, chunk->used);
  }
  for (size_t i = 0U; i < MOST_ROOTS && !status; ++i) {
    if (roots[i].size) {
      status = tacet_root_set_add(&bdw->added_roots, bdw->heap, roots[i].start,
                                  roots[i].size);
    }
  }
  return status;
}

/// Its priority puts it after the library's other destructors, which may read objects.
__attribute__((destructor(101))) static void free_chunks(void)
{
  for (size_t space = 0U; space < 2U; ++space) {
    while (chunks[space]) {
      Chunk* const older = chunks[space]->older;
      free(chunks[space]);
      chunks[space] = older;
    }
  }
}
