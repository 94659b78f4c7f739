// Allocation, apart from the inline path.

#include "context.h"

#include <tacet/embed.h>
#include <tacet/stats.h>

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  Entry entry;
  void* object;
} Uncollectable;

static void* no_memory(size_t size)
{
  (void)size;
  return NULL;
}

void GC_set_oom_fn(GC_oom_func func)
{
  TacetBdw* const bdw = tacet_bdw_current();
  if (bdw) {
    bdw->oom_func = func;
  }
}

GC_oom_func GC_get_oom_fn(void)
{
  const TacetBdw* const bdw = tacet_bdw_current();
  return bdw && bdw->oom_func ? bdw->oom_func : no_memory;
}

void* tacet_bdw_out_of_memory(size_t size)
{
  return GC_get_oom_fn()(size);
}

void GC_abort_on_oom(void)
{
  fputs("tacet-bdw: out of memory\n", stderr);
  abort();
}

void GC_set_max_heap_size(GC_word size)
{
  TacetBdw* const bdw = tacet_bdw_current();
  if (bdw) {
    bdw->max_bytes = size;
    tacet_bdw_update_seat(bdw);
  }
}

static bool within(const TacetBdw* bdw, size_t limit, size_t size)
{
  return size < limit && tacet_bdw_used(bdw) < limit - size;
}

int GC_expand_hp(size_t size)
{
  const TacetBdw* const bdw = tacet_bdw_current();
  if (!bdw) {
    return 0;
  }
  const TacetSpaceStats* const spaces = tacet_stats(bdw->heap)->spaces;
  return within(bdw, spaces[0].capacity + spaces[1].capacity, size) &&
         (!bdw->max_bytes || within(bdw, bdw->max_bytes, size));
}

static bool make_room(const TacetBdw* bdw, size_t size)
{
  if (!bdw->max_bytes || within(bdw, bdw->max_bytes, size)) {
    return true;
  }
  GC_gcollect();
  return within(bdw, bdw->max_bytes, size);
}

void* tacet_bdw_alloc_slowly(TacetSpace space, size_t size)
{
  if (tacet_bdw_is_early()) {
    return tacet_bdw_early_alloc(space, size);
  }
  TacetBdw* const bdw = tacet_bdw_current();
  if (!bdw) {
    return NULL;
  }
  tacet_bdw_finalize(bdw);
  void* const object = size < SIZE_MAX && make_room(bdw, size)
                           ? tacet_alloc_in(bdw->heap, space, size + 1U)
                           : NULL;
  return object ? object : tacet_bdw_out_of_memory(size);
}

static void* alloc_uncollectable(TacetSpace space, size_t size)
{
  void* const object = tacet_bdw_alloc(space, size);
  if (!GC_base(object)) {
    return object; // Null, or whatever the out-of-memory hook found.
  }
  TacetBdw* const bdw = tacet_bdw_current();
  Uncollectable* const record = TACET_NEW(bdw->heap, Uncollectable);
  if (!record) {
    return tacet_bdw_out_of_memory(size);
  }
  record->object = object;
  tacet_table_insert(&bdw->held.uncollectable, object, &record->entry);
  return object;
}

void* GC_malloc_uncollectable(size_t size)
{
  return alloc_uncollectable(TACET_POINTER_SPACE, size);
}

void* GC_malloc_atomic_uncollectable(size_t size)
{
  return alloc_uncollectable(TACET_ATOMIC_SPACE, size);
}

static bool is_power_of_two(size_t n)
{
  return n && !(n & (n - 1U));
}

void* GC_memalign(size_t alignment, size_t size)
{
  if (!is_power_of_two(alignment)) {
    return NULL;
  }
  const size_t slack = alignment > TACET_GRANULE ? alignment - TACET_GRANULE : 0U;
  char* const object = GC_malloc(size < SIZE_MAX - slack ? size + slack : SIZE_MAX);
  return object ? object + -(uintptr_t)object % alignment : NULL;
}

int GC_posix_memalign(void** result, size_t alignment, size_t size)
{
  if (alignment < sizeof(void*) || !is_power_of_two(alignment)) {
    return EINVAL;
  }
  void* const object = GC_memalign(alignment, size);
  if (!object) {
    return ENOMEM;
  }
  *result = object;
  return 0;
}

static TacetObject find(const void* address)
{
  const TacetBdw* const bdw =
      address && !tacet_bdw_is_early() ? tacet_bdw_current() : NULL;
  return bdw ? tacet_find_object(bdw->heap, address) : (TacetObject){0};
}

void* GC_base(void* address)
{
  return find(address).start;
}

size_t GC_size(const void* object)
{
  const TacetObject found = find(object);
  return found.start ? found.size : tacet_bdw_early_find(object).size;
}

int GC_is_heap_ptr(const void* address)
{
  return !!find(address).start;
}

void GC_free(void* object)
{
  const void* const start = GC_base(object);
  if (start) {
    TacetBdw* const bdw = tacet_bdw_current();
    Uncollectable* const record = tacet_table_remove(&bdw->held.uncollectable, start);
    if (record) {
      record->object = NULL;
    }
    tacet_bdw_drop_finalizer(bdw, start);
  } else if (object && !tacet_bdw_early_find(object).start) {
    tacet_bdw_fail("GC_free() was given memory that is not from this collector");
  }
}

void* GC_realloc(void* object, size_t size)
{
  if (!object) {
    return GC_malloc(size);
  }
  TacetObject old = find(object);
  const bool is_early = !old.start;
  if (is_early) {
    old = tacet_bdw_early_find(object);
  }
  if (!old.start) {
    tacet_bdw_fail("GC_realloc() was given memory that is not from this collector");
    return NULL;
  }
  if (!size) {
    GC_free(object);
    return NULL;
  }

  const size_t room = old.size - (size_t)((char*)object - (char*)old.start);
  if (size < room && size >= room / 2U) {
    memset((char*)object + size, 0, room - size); // The rest must keep nothing alive.
    return object;
  }
  // An early object may have been asked for as uncollectable.
  void* const moved =
      is_early || tacet_table_find(&tacet_bdw_current()->held.uncollectable, old.start)
          ? alloc_uncollectable(old.space, size)
          : tacet_bdw_alloc(old.space, size);
  if (moved) {
    memcpy(moved, object, size < room ? size : room);
    GC_free(object);
  }
  return moved;
}

char* GC_strndup(const char* string, size_t length)
{
  const size_t size = strnlen(string, length);
  char* const copy = GC_malloc_atomic(size + 1U);
  if (!copy) {
    errno = ENOMEM;
    return NULL;
  }
  memcpy(copy, string, size);
  copy[size] = '\0';
  return copy;
}

char* GC_strdup(const char* string)
{
  return string ? GC_strndup(string, strlen(string)) : NULL;
}
