// The registry: shared values by name, for every bundle in the process.

#ifndef TACET_REGISTRY_H
#define TACET_REGISTRY_H

#include <tacet/attributes.h>
#include <tacet/heap.h>
#include <tacet/shared.h>
#include <tacet/status.h>

#include <stdint.h>

TACET_BEGIN_DECLS

/// The most names that can be in use at once.
#define TACET_MAX_NAMES 1024

/// The longest name, in bytes.
#define TACET_MAX_NAME_LENGTH 127

/// Gives `name` to `shared`, with a count of its own, until `publisher` replaces or
/// withdraws it or is freed. The value may come from any heap. Those who hold the value
/// that it replaces keep that one. [any] [blocking]
TACET_API TacetStatus tacet_publish(const TacetHeap* publisher, const char* name,
                                    TacetShared* shared);

/// Frees a name of `publisher`. [any] [blocking]
TACET_API TacetStatus tacet_withdraw(const TacetHeap* publisher, const char* name);

/// Gives `name` to `shared` for as long as anyone holds it, as in a cache. The name has
/// no owner and no count. [any] [blocking]
TACET_API TacetStatus tacet_offer(const char* name, TacetShared* shared);

/// Finds the value called `name` and gives the caller one count. A failure leaves null
/// in `*shared`. [any] [realtime]
TACET_API TacetStatus tacet_acquire(const char* name, const char* type,
                                    TacetShared** shared);

/// Returns a number that changes whenever a name is published, replaced or withdrawn.
/// It costs one load: read it every block, and acquire again once it has changed.
/// [any] [realtime]
TACET_API uint64_t tacet_registry_version(void);

TACET_END_DECLS

#endif
