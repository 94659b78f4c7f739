// The interface of the Boehm-Demers-Weiser collector, on Tacet.
//
// In an ordinary program, every function belongs to the thread that first calls one.
// In a plugin, every function is [inside] [realtime], and is called within
// tacet_bdw_call() or tacet_bdw_resume() of <tacet/bdw.h>. But until its first
// tacet_bdw_new(), as in a constructor, any thread may allocate and add roots: that is
// [blocking], and the memory lasts until the library is unloaded.

#ifndef TACET_GC_GC_H
#define TACET_GC_GC_H

#ifdef GC_H
#  error "a header of libgc has been included; tacet-bdw has <gc.h> alone"
#endif
#define GC_H

#if defined(GC_THREADS) || defined(GC_PTHREADS) || defined(GC_LINUX_THREADS)
#  error "tacet-bdw does not support GC_THREADS: a heap belongs to one thread"
#endif

#include "basics.h"
#include "tuning.h"
#include "unsupported.h"

#include <tacet/alloc.h>
#include <tacet/attributes.h>
#include <tacet/bdw_thread.h>

#include <stddef.h>
#include <stdint.h>

TACET_BEGIN_DECLS

#define GC_SUCCESS 0
#define GC_DUPLICATE 1
#define GC_NO_MEMORY 2
#define GC_NOT_FOUND 4

typedef GC_word GC_hidden_pointer;
typedef void* GC_PTR;

typedef void* (*GC_oom_func)(size_t size);
typedef void (*GC_warn_proc)(char* format, GC_word argument);
typedef void (*GC_finalization_proc)(void* object, void* data);
typedef void (*GC_finalizer_notifier_proc)(void);
typedef void* (*GC_fn_type)(void* data);

// Set-up. The first call of any function does it too.

void GC_init(void) TACET_GC(init);
int GC_is_init_called(void) TACET_GC(is_init_called);
unsigned GC_get_version(void) TACET_GC(get_version);

#define GC_INIT() GC_init()

// Allocation. All memory is zeroed, and a pointer just past its end keeps it alive.

// The parts of GC_malloc(). Not for direct use.
TACET_BDW_HIDDEN void* tacet_bdw_alloc_slowly(TacetSpace space, size_t size);
TACET_BDW_HIDDEN void* tacet_bdw_out_of_memory(size_t size);

static inline void* tacet_bdw_alloc(TacetSpace space, size_t size)
{
  TacetHeap* const heap = tacet_bdw_inline_heap();
  if (__builtin_expect(heap && size < SIZE_MAX, 1)) {
    void* const object = tacet_alloc_in(heap, space, size + 1U);
    return __builtin_expect(!!object, 1) ? object : tacet_bdw_out_of_memory(size);
  }
  return tacet_bdw_alloc_slowly(space, size);
}

static inline void* GC_malloc(size_t size)
{
  return tacet_bdw_alloc(TACET_POINTER_SPACE, size);
}

static inline void* GC_malloc_atomic(size_t size)
{
  return tacet_bdw_alloc(TACET_ATOMIC_SPACE, size);
}

void* GC_malloc_uncollectable(size_t size) TACET_GC(malloc_uncollectable);
void* GC_malloc_atomic_uncollectable(size_t size) TACET_GC(malloc_atomic_uncollectable);
void* GC_memalign(size_t alignment, size_t size) TACET_GC(memalign);
int GC_posix_memalign(void** result, size_t alignment, size_t size)
    TACET_GC(posix_memalign);
void* GC_realloc(void* object, size_t size) TACET_GC(realloc);
char* GC_strdup(const char* string) TACET_GC(strdup);
char* GC_strndup(const char* string, size_t length) TACET_GC(strndup);

/// Drops the object's finalizer and makes it collectable. A collection reclaims it.
void GC_free(void* object) TACET_GC(free);

void* GC_base(void* address) TACET_GC(base);
size_t GC_size(const void* object) TACET_GC(size);
int GC_is_heap_ptr(const void* address) TACET_GC(is_heap_ptr);

#define GC_malloc_ignore_off_page GC_malloc
#define GC_malloc_atomic_ignore_off_page GC_malloc_atomic
#define GC_malloc_stubborn GC_malloc

#define GC_MALLOC(size) GC_malloc(size)
#define GC_MALLOC_ATOMIC(size) GC_malloc_atomic(size)
#define GC_MALLOC_UNCOLLECTABLE(size) GC_malloc_uncollectable(size)
#define GC_MALLOC_ATOMIC_UNCOLLECTABLE(size) GC_malloc_atomic_uncollectable(size)
#define GC_MALLOC_IGNORE_OFF_PAGE(size) GC_malloc(size)
#define GC_MALLOC_ATOMIC_IGNORE_OFF_PAGE(size) GC_malloc_atomic(size)
#define GC_MALLOC_STUBBORN(size) GC_malloc(size)
#define GC_REALLOC(object, size) GC_realloc(object, size)
#define GC_STRDUP(string) GC_strdup(string)
#define GC_STRNDUP(string, length) GC_strndup(string, length)
#define GC_FREE(object) GC_free(object)
#define GC_NEW(Type) ((Type*)GC_malloc(sizeof(Type)))
#define GC_NEW_ATOMIC(Type) ((Type*)GC_malloc_atomic(sizeof(Type)))
#define GC_NEW_STUBBORN(Type) GC_NEW(Type)
#define GC_NEW_UNCOLLECTABLE(Type) ((Type*)GC_malloc_uncollectable(sizeof(Type)))

// Running out of memory.

void GC_set_oom_fn(GC_oom_func func) TACET_GC(set_oom_fn);
GC_oom_func GC_get_oom_fn(void) TACET_GC(get_oom_fn);

/// Ends the process with a message, even in a plugin.
__attribute__((noreturn)) void GC_abort_on_oom(void) TACET_GC(abort_on_oom);

/// Limits the bytes in use; 0 lifts the limit.
void GC_set_max_heap_size(GC_word size) TACET_GC(set_max_heap_size);

/// Returns whether the heap has room to grow by `size`. It grows when it needs to.
int GC_expand_hp(size_t size) TACET_GC(expand_hp);

/// Takes an ordinary program's warnings. A plugin's go to the log of its heap.
void GC_set_warn_proc(GC_warn_proc func) TACET_GC(set_warn_proc);
GC_warn_proc GC_get_warn_proc(void) TACET_GC(get_warn_proc);
void GC_ignore_warn_proc(char* format, GC_word argument) TACET_GC(ignore_warn_proc);

// Collection.

void GC_gcollect(void) TACET_GC(gcollect);
int GC_collect_a_little(void) TACET_GC(collect_a_little);
void GC_disable(void) TACET_GC(disable);
void GC_enable(void) TACET_GC(enable);
int GC_is_disabled(void) TACET_GC(is_disabled);

#define GC_gcollect_and_unmap GC_gcollect

// Roots, besides the stack, the registers and static data.

void GC_add_roots(void* low, void* high) TACET_GC(add_roots);
void GC_remove_roots(void* low, void* high) TACET_GC(remove_roots);

// Finalizers. In a plugin they run on the collector thread, under the rules of
// <tacet/finalizer.h>, and must call nothing in this header.

void GC_register_finalizer(void* object, GC_finalization_proc func, void* data,
                           GC_finalization_proc* old_func, void** old_data)
    TACET_GC(register_finalizer);
void GC_register_finalizer_no_order(void* object, GC_finalization_proc func, void* data,
                                    GC_finalization_proc* old_func, void** old_data)
    TACET_GC(register_finalizer_no_order);
void GC_register_finalizer_ignore_self(void* object, GC_finalization_proc func,
                                       void* data, GC_finalization_proc* old_func,
                                       void** old_data)
    TACET_GC(register_finalizer_ignore_self);
int GC_should_invoke_finalizers(void) TACET_GC(should_invoke_finalizers);
int GC_invoke_finalizers(void) TACET_GC(invoke_finalizers);
void GC_set_finalize_on_demand(int on) TACET_GC(set_finalize_on_demand);
int GC_get_finalize_on_demand(void) TACET_GC(get_finalize_on_demand);
void GC_set_finalizer_notifier(GC_finalizer_notifier_proc func)
    TACET_GC(set_finalizer_notifier);
GC_finalizer_notifier_proc GC_get_finalizer_notifier(void)
    TACET_GC(get_finalizer_notifier);

#define GC_REGISTER_FINALIZER GC_register_finalizer
#define GC_REGISTER_FINALIZER_IGNORE_SELF GC_register_finalizer_ignore_self
#define GC_REGISTER_FINALIZER_NO_ORDER GC_register_finalizer_no_order

// Disappearing links. In a plugin they hold their objects until GC_gcollect() or a
// full heap, since they are read without the collector thread's knowledge.

int GC_general_register_disappearing_link(void** link, const void* object)
    TACET_GC(general_register_disappearing_link);
int GC_register_disappearing_link(void** link) TACET_GC(register_disappearing_link);
int GC_unregister_disappearing_link(void** link) TACET_GC(unregister_disappearing_link);
int GC_move_disappearing_link(void** link, void** new_link)
    TACET_GC(move_disappearing_link);

#define GC_GENERAL_REGISTER_DISAPPEARING_LINK GC_general_register_disappearing_link
#define GC_HIDE_POINTER(pointer) (~(GC_hidden_pointer)(pointer))
#define GC_REVEAL_POINTER(hidden) ((void*)GC_HIDE_POINTER(hidden))

#ifdef I_HIDE_POINTERS
#  define HIDE_POINTER GC_HIDE_POINTER
#  define REVEAL_POINTER GC_REVEAL_POINTER
#endif

/// No link disappears unless the caller collects or allocates, so there is no lock.
static inline void* GC_call_with_alloc_lock(GC_fn_type func, void* data)
{
  return func(data);
}

// Statistics.

size_t GC_get_heap_size(void) TACET_GC(get_heap_size);
size_t GC_get_free_bytes(void) TACET_GC(get_free_bytes);
size_t GC_get_memory_use(void) TACET_GC(get_memory_use);
size_t GC_get_bytes_since_gc(void) TACET_GC(get_bytes_since_gc);
size_t GC_get_total_bytes(void) TACET_GC(get_total_bytes);
size_t GC_get_unmapped_bytes(void) TACET_GC(get_unmapped_bytes);
GC_word GC_get_gc_no(void) TACET_GC(get_gc_no);
void GC_get_heap_usage_safe(GC_word* heap_size, GC_word* free_bytes,
                            GC_word* unmapped_bytes, GC_word* bytes_since_gc,
                            GC_word* total_bytes) TACET_GC(get_heap_usage_safe);

#define GC_gc_no (GC_get_gc_no())

// Stores and reachability. These heaps need no barrier.

static inline void GC_end_stubborn_change(const void* object)
{
  (void)object;
}

static inline void GC_ptr_store_and_dirty(void* slot, const void* value)
{
  __builtin_memcpy(slot, &value, sizeof(value));
}

#define GC_reachable_here(pointer) __asm__ __volatile__("" : : "g"(pointer) : "memory")
#define GC_change_stubborn GC_end_stubborn_change
#define GC_CHANGE_STUBBORN GC_end_stubborn_change
#define GC_END_STUBBORN_CHANGE GC_end_stubborn_change
#define GC_PTR_STORE(slot, value) (*(slot) = (value))
#define GC_PTR_STORE_AND_DIRTY(slot, value) GC_ptr_store_and_dirty(slot, value)
#define GC_PTR_ADD(pointer, count) ((pointer) + (count))
#define GC_PRE_INCR(pointer, count) ((pointer) += (count))
#define GC_POST_INCR(pointer) ((pointer)++)
#define GC_POST_DECR(pointer) ((pointer)--)

TACET_END_DECLS

#endif
