// An ordinary program: one offline heap, which is entered once and never left.

#include "context.h"

#include <tacet/alloc.h>
#include <tacet/embed.h>
#include <tacet/registry.h>
#include <tacet/shared.h>

#include <link.h>
#include <pthread.h>
#include <stdio.h>

#define CLAIM_NAME "urn:tacet:bdw"
#define LEAST_SPACE_BYTES ((size_t)1024U * 1024U)

static void print_warning(char* format, GC_word argument)
{
  (void)format;
  fprintf(stderr, "tacet-bdw: %s\n", (const char*)argument);
}

static void on_warning(void* data, const char* message)
{
  static char format[] = "tacet-bdw: %s\n";
  const TacetBdw* const bdw = *(TacetBdw**)data;
  if (bdw) { // Until then, a failure only means that a smaller heap is tried.
    (bdw->warn_proc ? bdw->warn_proc : print_warning)(format, (GC_word)message);
  }
}

void GC_set_warn_proc(GC_warn_proc func)
{
  TacetBdw* const bdw = tacet_bdw_current();
  if (bdw) {
    bdw->warn_proc = func;
  }
}

GC_warn_proc GC_get_warn_proc(void)
{
  const TacetBdw* const bdw = tacet_bdw_current();
  return bdw && bdw->warn_proc ? bdw->warn_proc : print_warning;
}

void GC_ignore_warn_proc(char* format, GC_word argument)
{
  (void)format;
  (void)argument;
}

/// The sizes cost address space alone, so take the most that the system allows.
static TacetHeap* largest_heap(TacetBdw** bdw)
{
  TacetHeap* heap = NULL;
  for (size_t size = TACET_MAX_SPACE_BYTES; !heap && size >= LEAST_SPACE_BYTES;
       size /= 2U) {
    const TacetHeapOptions options = {.struct_size = sizeof(options),
                                      .name = "bdw",
                                      .pointer_bytes = size,
                                      .atomic_bytes = size,
                                      .log = on_warning,
                                      .log_data = bdw,
                                      .kind = TACET_OFFLINE_HEAP};
    tacet_heap_new(&options, &heap);
  }
  return heap;
}

static const void* find_stack_top(void)
{
  pthread_attr_t attributes;
  void* base = NULL;
  size_t size = 0U;
  if (pthread_getattr_np(pthread_self(), &attributes)) {
    tacet_bdw_fail("cannot find the stack; is /proc mounted?");
    return NULL;
  }
  pthread_attr_getstack(&attributes, &base, &size);
  pthread_attr_destroy(&attributes);
  return (const char*)base + size;
}

/// Each module has a copy of this library. With a heap each, they would be blind to one
/// another's pointers, so the first publishes this and the others join it.
typedef struct {
  TacetBdw* bdw;
  uintptr_t thread;
} Claim;

static void claim_process(TacetBdw* bdw)
{
  TacetShared* shared = NULL;
  Claim* const claim = tacet_alloc_atomic(bdw->heap, sizeof(Claim));
  if (claim) {
    *claim = (Claim){bdw, tacet_bdw_thread()};
  }
  if (!tacet_share(bdw->heap, claim, TACET_BDW_LAYOUT, &shared) &&
      tacet_publish(bdw->heap, CLAIM_NAME, shared) == TACET_NAME_TAKEN) {
    tacet_bdw_fail("two modules of this program were linked with releases that cannot "
                   "share a heap; link both with one");
  }
  tacet_shared_release(shared);
}

static TacetBdw* join_process(void)
{
  TacetShared* shared = NULL;
  if (tacet_acquire(CLAIM_NAME, TACET_BDW_LAYOUT, &shared)) {
    return NULL;
  }
  const Claim claim = *(const Claim*)tacet_shared_data(shared);
  tacet_shared_release(shared);
  if (claim.thread != tacet_bdw_thread()) {
    tacet_bdw_fail(TACET_BDW_SECOND_THREAD);
  }
  tacet_bdw_visit(claim.bdw);
  return claim.bdw;
}

TacetBdw* tacet_bdw_start_program(void)
{
  static TacetBdw* bdw;
  tacet_bdw_pin_module(); // The heap calls back into it for as long as the process
                          // runs.
  if ((bdw = join_process())) {
    return bdw;
  }

  TacetHeap* const heap = largest_heap(&bdw);
  TacetBdw* outer = NULL;
  bdw = heap ? tacet_bdw_context_new(heap, false) : NULL;
  if (!bdw || !tacet_bdw_sit(bdw, &outer)) {
    tacet_bdw_fail("there is no memory for a heap");
    return NULL;
  }
  tacet_enter(heap, find_stack_top());
  claim_process(bdw);
  return bdw;
}

static int count_changes(struct dl_phdr_info* module, size_t size, void* data)
{
  (void)size;
  *(uint64_t*)data = module->dlpi_adds + module->dlpi_subs;
  return 1;
}

/// Returns where the part that is read-only after relocation ends, or 0.
static uintptr_t constant_end(const struct dl_phdr_info* module)
{
  for (size_t i = 0U; i < module->dlpi_phnum; ++i) {
    if (module->dlpi_phdr[i].p_type == PT_GNU_RELRO) {
      return module->dlpi_phdr[i].p_vaddr + module->dlpi_phdr[i].p_memsz;
    }
  }
  return 0U;
}

static int add_module(struct dl_phdr_info* module, size_t size, void* data)
{
  (void)size;
  TacetBdw* const bdw = data;
  const uintptr_t constant = constant_end(module);
  for (size_t i = 0U; i < module->dlpi_phnum; ++i) {
    const ElfW(Phdr)* const segment = &module->dlpi_phdr[i];
    const uintptr_t start = segment->p_vaddr > constant ? segment->p_vaddr : constant;
    const uintptr_t end = segment->p_vaddr + segment->p_memsz;
    if (segment->p_type == PT_LOAD && (segment->p_flags & (unsigned)PF_W) &&
        start < end &&
        tacet_root_set_add(&bdw->static_roots, bdw->heap,
                           (void*)(module->dlpi_addr + start), end - start)) {
      tacet_bdw_fail("libraries and GC_add_roots() together exceed 256 roots");
    }
  }
  return 0;
}

void tacet_bdw_find_static_roots(TacetBdw* bdw)
{
  uint64_t changes = 0U;
  dl_iterate_phdr(count_changes, &changes);
  if (changes != bdw->module_changes) {
    bdw->module_changes = changes;
    tacet_root_set_clear(&bdw->static_roots, bdw->heap);
    dl_iterate_phdr(add_module, bdw);
  }
}
