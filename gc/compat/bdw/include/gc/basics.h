// The types and macros on which the rest of <gc.h> is built.

#ifndef TACET_GC_BASICS_H
#define TACET_GC_BASICS_H

#include <tacet/attributes.h>
#include <tacet/bdw_thread.h>

// The symbols have names of their own, so that they never meet libgc's.
#define TACET_GC(name) __asm__("tacet_gc_" #name) TACET_BDW_HIDDEN

// The release whose behaviour this follows.
#define GC_VERSION_MAJOR 8
#define GC_VERSION_MINOR 2
#define GC_VERSION_MICRO 0

#define GC_GNUC_PREREQ(major, minor)                                                   \
  (__GNUC__ * 100 + __GNUC_MINOR__ >= (major)*100 + (minor))

#ifndef GC_API
#  define GC_API extern
#endif
#define GC_CALL
#define GC_CALLBACK
#define GC_ATTR_ALLOC_SIZE(argument) __attribute__((__alloc_size__(argument)))
#define GC_ATTR_DEPRECATED __attribute__((__deprecated__))
#define GC_ATTR_MALLOC __attribute__((__malloc__))
#define GC_ATTR_NONNULL(argument) __attribute__((__nonnull__(argument)))

#ifdef __cplusplus
#  define GC_ATTR_EXPLICIT explicit
#  define GC_NOEXCEPT noexcept
#endif

typedef unsigned long GC_word;
typedef long GC_signed_word;

#endif
