// The functions that <gc.h> has inline or as macros, for code that declares them
// itself.

// Their names are needed here.
#define GC_malloc inline_malloc
#define GC_malloc_atomic inline_malloc_atomic
#define GC_call_with_alloc_lock inline_call_with_alloc_lock
#define GC_end_stubborn_change inline_end_stubborn_change
#define GC_ptr_store_and_dirty inline_ptr_store_and_dirty

#include <gc/gc.h>

#define DEFINE(Result, name, parameters)                                               \
  Result linked_##name parameters __asm__("GC_" #name) TACET_BDW_HIDDEN;               \
  Result linked_##name parameters

#define ALLOCATOR(name, function)                                                      \
  DEFINE(void*, name, (size_t size))                                                   \
  {                                                                                    \
    return function(size);                                                             \
  }

ALLOCATOR(malloc, GC_malloc)
ALLOCATOR(malloc_ignore_off_page, GC_malloc)
ALLOCATOR(malloc_stubborn, GC_malloc)
ALLOCATOR(malloc_atomic, GC_malloc_atomic)
ALLOCATOR(malloc_atomic_ignore_off_page, GC_malloc_atomic)

DEFINE(void*, call_with_alloc_lock, (GC_fn_type func, void* data))
{
  return GC_call_with_alloc_lock(func, data);
}

DEFINE(void, ptr_store_and_dirty, (void* slot, const void* value))
{
  GC_ptr_store_and_dirty(slot, value);
}

DEFINE(void, change_stubborn, (const void* object))
{
  GC_end_stubborn_change(object);
}

DEFINE(void, end_stubborn_change, (const void* object))
{
  GC_end_stubborn_change(object);
}

DEFINE(void, gcollect_and_unmap, (void))
{
  GC_gcollect();
}
