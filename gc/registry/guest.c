// The registry as a later library uses it: through the functions of libtacet.so.0.

#include "registry/names.h"
#include "registry/value.h"

#include <tacet/registry.h>

#include <pthread.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

/// Declares home_NAME, which is the first release's tacet_NAME.
#define FROM_HOME(result, name, ...)                                                   \
  __attribute__((visibility("default"))) result home_##name(__VA_ARGS__);              \
  __asm__(".symver home_" #name ", tacet_" #name "@TACET_0")

FROM_HOME(TacetStatus, heap_new, const TacetHeapOptions*, TacetHeap**);
FROM_HOME(void, heap_free, TacetHeap*);
FROM_HOME(void, enter, TacetHeap*, const void*);
FROM_HOME(void*, alloc_aligned, TacetHeap*, TacetSpace, size_t, size_t);
FROM_HOME(TacetStatus, share, TacetHeap*, const void*, const char*, TacetShared**);
FROM_HOME(uint64_t, shared_version, const TacetShared*);
FROM_HOME(void, shared_release, TacetShared*);
FROM_HOME(TacetStatus, publish, const TacetHeap*, const char*, TacetShared*);
FROM_HOME(TacetStatus, offer, const char*, TacetShared*);
FROM_HOME(TacetStatus, withdraw, const TacetHeap*, const char*);
FROM_HOME(TacetStatus, acquire, const char*, const char*, TacetShared**);
FROM_HOME(uint64_t, registry_version, void);

TacetShared* value_table;

/// The table is not exported, but a value's version tells its place in it.
static __attribute__((constructor)) void find_table(void)
{
  const TacetHeapOptions options = {.struct_size =
                                        offsetof(TacetHeapOptions, pointer_ready),
                                    .pointer_bytes = 4096U,
                                    .atomic_bytes = 4096U,
                                    .kind = TACET_OFFLINE_HEAP};
  TacetHeap* heap = NULL;
  if (home_heap_new(&options, &heap)) {
    return;
  }
  home_enter(heap, NULL);
  TacetShared* shared = NULL;
  if (!home_share(heap, home_alloc_aligned(heap, TACET_ATOMIC_SPACE, 1U, 1U), "probe",
                  &shared)) {
    value_table = shared - home_shared_version(shared) % TACET_MAX_SHARED;
    home_shared_release(shared);
  }
  home_heap_free(heap);
}

/// The home withdraws names only for heaps of its own, so this library's are listed.
typedef struct Published {
  struct Published* next;
  const TacetHeap* publisher;
  char name[TACET_MAX_NAME_LENGTH + 1];
} Published;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static Published* published;

/// A null name matches any.
static Published** find(const TacetHeap* publisher, const char* name)
{
  Published** link = &published;
  while (*link && ((*link)->publisher != publisher ||
                   (name && strcmp((*link)->name, name) != 0))) {
    link = &(*link)->next;
  }
  return link;
}

static TacetStatus withdraw(Published** link)
{
  Published* const entry = *link;
  const TacetStatus status = home_withdraw(entry->publisher, entry->name);
  *link = entry->next;
  free(entry);
  return status;
}

TacetStatus names_bind(const TacetHeap* publisher, const char* name,
                       TacetShared* shared)
{
  if (!publisher) {
    (void)pthread_mutex_lock(&mutex); // So that no fork finds the home's lock held
    const TacetStatus status = home_offer(name, shared);
    (void)pthread_mutex_unlock(&mutex);
    return status;
  }
  Published* entry = calloc(1U, sizeof(Published));
  (void)pthread_mutex_lock(&mutex);
  const TacetStatus status =
      entry ? home_publish(publisher, name, shared) : TACET_NO_MEMORY;
  if (!status && !*find(publisher, name)) {
    *entry = (Published){published, publisher, ""};
    memcpy(entry->name, name, strlen(name) + 1U); // The home has checked its length
    published = entry;
    entry = NULL;
  }
  (void)pthread_mutex_unlock(&mutex);
  free(entry);
  values_note_death(); // The value that it replaced may have been this library's
  return status;
}

TacetStatus names_withdraw(const TacetHeap* publisher, const char* name)
{
  (void)pthread_mutex_lock(&mutex);
  Published** const link = find(publisher, name);
  const TacetStatus status =
      name && *link ? withdraw(link) : home_withdraw(publisher, name);
  (void)pthread_mutex_unlock(&mutex);
  values_note_death();
  return status;
}

void names_withdraw_all(const TacetHeap* publisher)
{
  (void)pthread_mutex_lock(&mutex);
  for (Published** link = NULL; *(link = find(publisher, NULL));) {
    (void)withdraw(link);
    values_note_death();
  }
  (void)pthread_mutex_unlock(&mutex);
}

TacetStatus names_acquire(const char* name, const char* type, TacetShared** shared)
{
  *shared = NULL;
  return value_table ? home_acquire(name, type, shared) : TACET_NOT_FOUND;
}

uint64_t names_version(void)
{
  return home_registry_version();
}

/// The home looks at its orphans whenever a value dies in its own hands. The real one
/// cannot be left to it: with no runtime of its own, it would block the audio thread.
void names_pass_on_deaths(void)
{
  home_shared_release(value_table ? value_new(NULL, "", 0U) : NULL);
}

void names_hold_for_fork(bool held)
{
  (void)(held ? pthread_mutex_lock(&mutex) : pthread_mutex_unlock(&mutex));
}
