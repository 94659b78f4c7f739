// The versions of the loop, for undo and redo, and the memory that they take.
//
// The account of that memory is an upper bound worked out from lengths alone. What has
// to be forgotten therefore never depends on how far the collector has come.

#ifndef TACET_LOOPER_HISTORY_H
#define TACET_LOOPER_HISTORY_H

#include "loop.h"

#include <tacet/heap.h>

#include <stdbool.h>
#include <stddef.h>

typedef struct Step Step;

/// Must lie in a root. All functions are [inside] [realtime].
typedef struct {
  Step* oldest;
  Step* current;
  size_t undos;
  size_t redos;
  TacetArrayCost budget;
} History;

/// Starts with no loop, in a new heap. Where its ceiling allows, the longest loop has
/// at least `promised_length` frames. Returns false if the heap is full.
bool history_init(History* history, TacetHeap* heap, size_t promised_length);

/// Forgets everything and starts from `loop`, which is null or has its frames in
/// another heap. Returns false, with no change, if the heap is full.
bool history_reset(History* history, TacetHeap* heap, const Loop* loop);

/// Returns the length of the longest loop that can be both overdubbed and undone.
size_t history_max_length(const History* history);

/// Returns the current loop, or null if there is none.
const Loop* history_loop(const History* history);

/// Forgets what could be redone, and then the oldest steps, until `written` more frames
/// fit. The current loop always stays.
void history_make_room(History* history, TacetHeap* heap, size_t written);

/// Forgets all but the current loop.
void history_forget(History* history, TacetHeap* heap);

/// Makes `loop`, or null, current. It differs from the loop before in one run of
/// `written` frames, which may wrap around. Returns false if the heap is full.
bool history_add(History* history, TacetHeap* heap, const Loop* loop, size_t written);

/// Each returns false if there is no such step.
bool history_undo(History* history);
bool history_redo(History* history);

#endif
