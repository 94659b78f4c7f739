// The tables themselves, in libtacet.so.0.
//
// Writers take a lock. Readers take none: they compare a name word by word, take the
// value, and then make sure that the entry has not been given another name meanwhile.
// For that every store here is a release and every load an acquire.

#include "registry/names.h"

#include "registry/value.h"

#include <tacet/registry.h>

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>

#define NAME_WORDS ((TACET_MAX_NAME_LENGTH + 1U) / sizeof(uint64_t))

typedef struct {
  uint64_t words[NAME_WORDS]; ///< Padded with zeros.
  uint32_t hash;
} Key;

typedef struct {
  _Atomic uint64_t renames; ///< Odd while the words change.
  _Atomic uint64_t words[NAME_WORDS];
  TacetSlot slot;
  const TacetHeap* publisher; ///< Null for an offer, whose slot holds no count.
} Entry;

static TacetShared values[TACET_MAX_SHARED];
TacetShared* value_table = values;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static Entry entries[TACET_MAX_NAMES];
static _Atomic uint32_t
    hashes[TACET_MAX_NAMES];    ///< Apart, so that a search is compact.
static atomic_size_t n_entries; ///< That have ever been used.
static _Atomic uint64_t registry_version;

static bool make_key(Key* key, const char* name)
{
  const size_t length = name ? strnlen(name, TACET_MAX_NAME_LENGTH + 1U) : 0U;
  if (!length || length > TACET_MAX_NAME_LENGTH) {
    return false;
  }
  *key = (Key){.hash = 2166136261U}; // FNV-1a
  memcpy(key->words, name, length);
  for (size_t i = 0U; i < length; ++i) {
    key->hash = (key->hash ^ (unsigned char)name[i]) * 16777619U;
  }
  return true;
}

static size_t entry_count(void)
{
  return atomic_load_explicit(&n_entries, memory_order_acquire);
}

static uint64_t renames_of(const Entry* entry)
{
  return atomic_load_explicit(&entry->renames, memory_order_acquire);
}

static bool has_hash(size_t index, const Key* key)
{
  return atomic_load_explicit(&hashes[index], memory_order_acquire) == key->hash;
}

static bool has_name(const Entry* entry, const Key* key)
{
  for (size_t i = 0U; i < NAME_WORDS; ++i) {
    if (atomic_load_explicit(&entry->words[i], memory_order_acquire) != key->words[i]) {
      return false;
    }
  }
  return true;
}

static TacetShared* find_value(const Key* key)
{
  for (size_t i = 0U, count = entry_count(); i < count; ++i) {
    if (!has_hash(i, key)) {
      continue;
    }
    const uint64_t renames = renames_of(&entries[i]);
    if (!(renames & 1U) && has_name(&entries[i], key)) {
      TacetShared* const shared = tacet_slot_get(&entries[i].slot);
      if (renames_of(&entries[i]) == renames) {
        return shared;
      }
      value_release(shared);
    }
  }
  return NULL;
}

TacetStatus names_acquire(const char* name, const char* type, TacetShared** shared)
{
  *shared = NULL;
  Key key;
  if (!type || !make_key(&key, name)) {
    return TACET_BAD_ARGUMENT;
  }
  TacetShared* const found = find_value(&key);
  if (!found) {
    return TACET_NOT_FOUND;
  }
  if (!value_has_type(found, type)) {
    value_release(found);
    return TACET_WRONG_TYPE;
  }
  *shared = found;
  return TACET_SUCCESS;
}

uint64_t names_version(void)
{
  return atomic_load_explicit(&registry_version, memory_order_acquire);
}

// The rest holds the lock.

static void note_change(void)
{
  atomic_fetch_add_explicit(&registry_version, 1U, memory_order_release);
}

static bool is_vacant(const Entry* entry)
{
  return !entry->publisher && !value_is_alive(slot_version(&entry->slot));
}

static Entry* find_entry(const Key* key)
{
  for (size_t i = 0U; i < entry_count(); ++i) {
    if (has_hash(i, key) && has_name(&entries[i], key)) {
      return &entries[i];
    }
  }
  return NULL;
}

static Entry* name_vacant_entry(const Key* key)
{
  size_t index = 0U;
  while (index < entry_count() && !is_vacant(&entries[index])) {
    ++index;
  }
  if (index == TACET_MAX_NAMES) {
    return NULL;
  }

  Entry* const entry = &entries[index];
  atomic_fetch_add_explicit(&entry->renames, 1U, memory_order_release);
  for (size_t i = 0U; i < NAME_WORDS; ++i) {
    atomic_store_explicit(&entry->words[i], key->words[i], memory_order_release);
  }
  atomic_store_explicit(&hashes[index], key->hash, memory_order_release);
  atomic_fetch_add_explicit(&entry->renames, 1U, memory_order_release);
  if (index == entry_count()) {
    atomic_store_explicit(&n_entries, index + 1U, memory_order_release);
  }
  return entry;
}

static TacetStatus bind_locked(const TacetHeap* publisher, const Key* key,
                               TacetShared* shared)
{
  Entry* entry = find_entry(key);
  if (!entry && !(entry = name_vacant_entry(key))) {
    return TACET_REGISTRY_FULL;
  }
  if (publisher && entry->publisher == publisher) {
    slot_set(&entry->slot, shared);
  } else if (is_vacant(entry)) {
    if (publisher) {
      tacet_shared_retain(shared);
    }
    (void)slot_exchange(&entry->slot, tacet_shared_version(shared));
    entry->publisher = publisher;
  } else {
    return TACET_NAME_TAKEN;
  }
  note_change();
  return TACET_SUCCESS;
}

TacetStatus names_bind(const TacetHeap* publisher, const char* name,
                       TacetShared* shared)
{
  Key key;
  if (!shared || !make_key(&key, name)) {
    return TACET_BAD_ARGUMENT;
  }
  (void)pthread_mutex_lock(&mutex);
  const TacetStatus status = bind_locked(publisher, &key, shared);
  (void)pthread_mutex_unlock(&mutex);
  return status;
}

static void vacate(Entry* entry)
{
  entry->publisher = NULL;
  slot_set(&entry->slot, NULL);
  note_change();
}

TacetStatus names_withdraw(const TacetHeap* publisher, const char* name)
{
  Key key;
  if (!publisher || !make_key(&key, name)) {
    return TACET_BAD_ARGUMENT;
  }
  (void)pthread_mutex_lock(&mutex);
  Entry* const entry = find_entry(&key);
  const bool found = entry && entry->publisher == publisher;
  if (found) {
    vacate(entry);
  }
  (void)pthread_mutex_unlock(&mutex);
  return found ? TACET_SUCCESS : TACET_NOT_FOUND;
}

void names_withdraw_all(const TacetHeap* publisher)
{
  (void)pthread_mutex_lock(&mutex);
  for (size_t i = 0U; i < entry_count(); ++i) {
    if (entries[i].publisher == publisher) {
      vacate(&entries[i]);
    }
  }
  (void)pthread_mutex_unlock(&mutex);
}

void names_pass_on_deaths(void)
{
  // The other libraries are this one's guests, and look for deaths by themselves.
}

void names_hold_for_fork(bool held)
{
  (void)(held ? pthread_mutex_lock(&mutex) : pthread_mutex_unlock(&mutex));
}
