// The registry's table of names.

#ifndef TACET_REGISTRY_NAMES_H
#define TACET_REGISTRY_NAMES_H

#include <tacet/heap.h>

void names_withdraw_all(const TacetHeap* publisher);

#endif
