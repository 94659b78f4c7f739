// The registry's table of names.
//
// A process has one registry, whatever releases its bundles come from. It lives in the
// copy of libtacet.so.0 that was loaded first, which may be any release's. That library
// is built with home.c. Those of later ABI levels are built with guest.c instead.

#ifndef TACET_REGISTRY_NAMES_H
#define TACET_REGISTRY_NAMES_H

#include <tacet/heap.h>
#include <tacet/shared.h>
#include <tacet/status.h>

#include <stdbool.h>
#include <stdint.h>

/// Publishes, or with no publisher offers.
TacetStatus names_bind(const TacetHeap* publisher, const char* name,
                       TacetShared* shared);

TacetStatus names_withdraw(const TacetHeap* publisher, const char* name);
void names_withdraw_all(const TacetHeap* publisher);
TacetStatus names_acquire(const char* name, const char* type, TacetShared** shared);
uint64_t names_version(void);

/// Lets the registry's home free what the values that died here were keeping there.
void names_pass_on_deaths(void);

void names_hold_for_fork(bool held);

#endif
