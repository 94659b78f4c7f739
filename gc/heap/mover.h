// Compaction in the background: one buffer at a time goes to the lowest hole that fits.
//
// The owner chooses, takes the destination and, at the end of a block, points the
// handle at it. The collector thread copies. The old place is ordinary garbage.
//
// A first try is optimistic, and a write abandons it. In the second, the owner repeats
// each block's writes in the part that is done. With one writer, that always ends.

#ifndef TACET_HEAP_MOVER_H
#define TACET_HEAP_MOVER_H

#include "cycle/cell.h"
#include "cycle/copier.h"

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_WRITES 16U

/// The second is for the owner alone, while a frozen thread has a claim on the first.
#define N_COPIERS 2U

typedef struct {
  size_t start;
  size_t end;
} Range;

typedef enum {
  MOVE_OPTIMISTIC,
  MOVE_RESTARTING, ///< Called off by a write, and waiting for the claim to end.
  MOVE_REPEATING,
} MoveStage;

typedef struct {
  MoveStage stage;
  Cell* buffer; ///< Null for none. It may have died, and its cell have been reused.
  Copier* copier;
  size_t unaccounted; ///< Bytes of the destination, not yet counted as allocated.
  Range spoiled;      ///< A chunk that was written while it was claimed.
  size_t n_left;      ///< Chunks, when that last changed,
  double since;       ///< and the time then.
  size_t n_writes;
  Range writes[MAX_WRITES]; ///< Of this block.
} Move;

/// The owner's, but for the first copier and the last member.
typedef struct {
  bool scanning;
  bool unaided;         ///< The collector thread has stalled in this scan.
  uint64_t collections; ///< The heap's count when it was last looked at.
  size_t refused;       ///< The greatest size that this block could not have.
  size_t cursor;        ///< Of the scan, for buffer_next().
  size_t line;          ///< The scan moves what lies mostly above this offset.
  double rest;          ///< Seconds that the scans last rested,
  double rest_end;      ///< and until when. A refusal still starts one.
  Move move;
  void* destinations[N_COPIERS]; ///< A root, while anyone may write to them.
  Copier copiers[N_COPIERS];
  atomic_bool at_work; ///< For the scheduler. Relaxed: a hint.
} Mover;

/// Notes bytes of the moving buffer that this block writes.
void mover_note_write(Mover* mover, size_t offset, size_t size);

/// Calls off the move, if there is one.
void mover_abandon(TacetHeap* heap);

/// Does a bounded amount of work, at the end of a block.
void mover_end_block(TacetHeap* heap);

/// Returns whether the collector thread has chunks to copy. For any thread.
bool mover_has_chore(const Mover* mover);

/// Returns whether more may come soon. For any thread.
bool mover_is_at_work(const Mover* mover);

/// Copies for up to a millisecond or so. For the collector thread.
void mover_do_chore(Mover* mover);

#endif
