// Programs include this interface by either name.

#include "gc/gc_allocator.h"
