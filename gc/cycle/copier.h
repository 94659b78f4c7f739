// A copy that any thread can carry forward, a chunk at a time from its end.
//
// One word holds the chunks that are left, and whether the next is claimed. Nobody
// writes to the destination without the claim, except that the owner may write to the
// chunks that are done. So the owner can correct those, or call the copy off, without
// waiting for a thread that is frozen. See model/buffers.pml.
//
// Every access to the word is acquire, release or both. A claim must see the addresses
// and the owner's earlier writes to the source, and the owner must see a finished
// chunk.

#ifndef TACET_CYCLE_COPIER_H
#define TACET_CYCLE_COPIER_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

#define CHUNK_BYTES ((size_t)16384)

typedef struct {
  atomic_size_t word;
  const char* from;
  char* to;
  size_t size; ///< In whole words.
} Copier;

typedef struct {
  size_t n_left; ///< Every chunk from this one on is done.
  bool claimed;  ///< The last of those left is being copied.
} CopyState;

/// Returns whether a chunk waits for a thread. For any thread.
bool copier_has_work(const Copier* copier);

/// Copies one chunk, unless none is left or another thread is at it. For any thread.
bool copier_step(Copier* copier);

// The owner's side.

/// Returns whether no chunk is left or claimed, so that the destination is the owner's.
bool copier_is_idle(const Copier* copier);

/// It must be idle.
void copier_start(Copier* copier, char* to, const char* from, size_t size);

/// Shows the owner's writes so far to every chunk that is not yet claimed.
CopyState copier_sync(Copier* copier);

/// Leaves no chunk to claim. One that is claimed may still be written at any time.
void copier_cancel(Copier* copier);

#endif
