// The collector's interface, apart from <tacet/embed.h>.

#ifndef TACET_TACET_H
#define TACET_TACET_H

#include <tacet/alloc.h>
#include <tacet/array.h>
#include <tacet/barrier.h>
#include <tacet/buffer.h>
#include <tacet/debug.h>
#include <tacet/finalizer.h>
#include <tacet/heap.h>
#include <tacet/registry.h>
#include <tacet/shared.h>
#include <tacet/stats.h>
#include <tacet/status.h>
#include <tacet/weak.h>

#endif
