// Linkage macros, and the tags with which every public function is marked.
//
// Who may call:
//   [any]     Any thread, at any time.
//   [owner]   Whichever thread has the heap. That may change from call to call, if
//             the calls do not overlap and the hand-over synchronises.
//   [inside]  The owner, within tacet_run().
//
// What it costs:
//   [realtime]  No system call, lock, malloc, fresh page or wait.
//   [blocking]  Any of those: never on the audio thread.

#ifndef TACET_ATTRIBUTES_H
#define TACET_ATTRIBUTES_H

#ifdef __cplusplus
#  define TACET_BEGIN_DECLS extern "C" {
#  define TACET_END_DECLS }
#else
#  define TACET_BEGIN_DECLS
#  define TACET_END_DECLS
#endif

/// Marks a function of the shared library.
#define TACET_API __attribute__((visibility("default")))

#endif
