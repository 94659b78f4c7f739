// The benchmark piece of Matheussen's thesis, in a score of our own: 55 seconds of
// synthesizer, with 500 grains, 400 insects and 2,000 plucked strings.
//
// It runs on every memory manager of gc/bench. So unlike a plugin it keeps its own list
// of voices, and frees them where the manager needs that.

#ifndef TACET_BENCH_PIECE_H
#define TACET_BENCH_PIECE_H

#include "manager.h"

#include <tacet/heap.h>

#include <stdbool.h>
#include <stdint.h>

#define PIECE_SECONDS 55.0
#define PIECE_RATE 48000.0
#define PIECE_BLOCK 64U

typedef enum {
  NOTES,
  GRAINS,
  INSECTS,
  STRINGS,
  PARTS,
} Part;

typedef struct {
  Manager* manager;
  TacetHeap* heap; ///< What the DSP blocks are given, which leads to `manager`.
  void* root;      ///< All the live data.
  double fraction; ///< Below 1, shortens the score and thins it out.
  uint64_t now;    ///< In frames.
  uint32_t played[PARTS];
  bool failed; ///< An allocation did.
  float out[2][PIECE_BLOCK];
} Performance;

/// Sets the stage. Like the next two, it is a BlockFunc on a Performance.
void piece_begin(void* data);

/// Renders the next block to `out`.
void piece_block(void* data);

/// Lets go of everything.
void piece_end(void* data);

#endif
