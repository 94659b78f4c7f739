// The linker sends the binary's tacet_heap_new() and tacet_heap_free() through here.

#include "heaps.hpp"

#include <tacet/cxx.hpp>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>

extern "C" decltype(tacet_heap_new) __real_tacet_heap_new, __wrap_tacet_heap_new;
extern "C" decltype(tacet_heap_free) __real_tacet_heap_free, __wrap_tacet_heap_free;

namespace
{

/// From malloc(), since `delete` would come back here with the lock held.
struct Entry {
  const TacetHeap* heap; ///< Null while it is being freed.
  tacet::internal::Addresses addresses;
  Entry* next;
};

std::mutex mutex;
Entry* entries;

bool needs_barrier(const TacetHeap* heap)
{
  const TacetHeapKind kind = tacet_heap_kind(heap);
  return kind != TACET_SNAPSHOT_HEAP && kind != TACET_OFFLINE_HEAP;
}

void report(const TacetHeapOptions* options, const char* message)
{
  if (options && options->log) {
    options->log(options->log_data, message);
  } else {
    (void)std::fprintf(stderr, "%s\n", message);
  }
}

TacetStatus enrol(const TacetHeap* heap, const TacetHeapOptions* options)
{
  if (needs_barrier(heap)) {
    report(options, "tacet-cxx cannot use a heap that needs the write barrier, which "
                    "the standard library lacks: leave the heap's kind unset");
    return TACET_UNSUPPORTED;
  }
  void* const memory = std::malloc(sizeof(Entry));
  if (!memory) {
    report(options, tacet_strerror(TACET_NO_MEMORY));
    return TACET_NO_MEMORY;
  }
  const std::lock_guard lock(mutex);
  entries = new (memory) Entry{heap, tacet::internal::Addresses(heap), entries};
  return TACET_SUCCESS;
}

/// Returns the heap's entry, which no longer matches a new heap at the same address.
Entry* retire(const TacetHeap* heap)
{
  const std::lock_guard lock(mutex);
  Entry* entry = entries;
  while (entry && entry->heap != heap) {
    entry = entry->next;
  }
  if (entry) {
    entry->heap = nullptr;
  }
  return entry;
}

void forget(Entry* entry)
{
  const std::lock_guard lock(mutex);
  Entry** link = &entries;
  while (*link != entry) {
    link = &(*link)->next;
  }
  *link = entry->next;
  std::free(entry);
}

/// Maps in this binary, libm and libc. A failure only risks a page fault later.
void prepare_code(TacetHeap* heap)
{
  double (*const in_libm)(double, double) = std::fmod;
  for (const void* const address : {reinterpret_cast<const void*>(&prepare_code),
                                    reinterpret_cast<const void*>(in_libm),
                                    reinterpret_cast<const void*>(&std::strspn)}) {
    (void)tacet_prepare_module(heap, address);
  }
}

} // namespace

bool tacet::internal::is_collected(const void* object) noexcept
{
  const std::lock_guard lock(mutex);
  const Entry* entry = entries;
  while (entry && !entry->addresses.hold(object)) {
    entry = entry->next;
  }
  return entry != nullptr;
}

TacetStatus __wrap_tacet_heap_new(const TacetHeapOptions* options, TacetHeap** heap)
{
  TacetStatus status = __real_tacet_heap_new(options, heap);
  if (status == TACET_SUCCESS && (status = enrol(*heap, options)) != TACET_SUCCESS) {
    __real_tacet_heap_free(std::exchange(*heap, nullptr));
  }
  return status;
}

void __wrap_tacet_heap_free(TacetHeap* heap)
{
  // The entry stays while the last destructors run, for they delete from the heap.
  Entry* const entry = heap ? retire(heap) : nullptr;
  __real_tacet_heap_free(heap);
  if (entry) {
    forget(entry);
  }
}

TacetStatus tacet_cxx_heap_new(const TacetHeapOptions* options, const void* root,
                               TacetHeap** heap)
{
  const TacetStatus status = __wrap_tacet_heap_new(options, heap);
  if (status != TACET_SUCCESS) {
    return status;
  }
  prepare_code(*heap);
  return tacet_add_root(*heap, root, sizeof(void*));
}
