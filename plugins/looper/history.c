#include "history.h"

#include <tacet/tacet.h>

/// The share of each space that the history may fill. It stays below the collector's
/// warning, and leaves room for a forgotten loop that the host is still saving.
#define BUDGET_PERCENT 65U

/// The share that it may fill of a heap that grows, if the promised length needs that.
#define STRETCHED_PERCENT 90U

/// A run of frames begins and ends within a piece, and within a node on each level. The
/// nodes also cover the run's wrapping around, the array's headers and the step itself.
static const TacetArrayCost step_overhead = {2U, 24U};

struct Step {
  Step* older;
  Step* newer;
  const Loop* loop;
  TacetArrayCost alone; ///< What this step takes once it is the oldest.
  TacetArrayCost added; ///< The sum of what it and all steps before it wrote.
};

static TacetArrayCost plus(TacetArrayCost a, TacetArrayCost b)
{
  return (TacetArrayCost){a.pieces + b.pieces, a.nodes + b.nodes};
}

static TacetArrayCost minus(TacetArrayCost a, TacetArrayCost b)
{
  return (TacetArrayCost){a.pieces - b.pieces, a.nodes - b.nodes};
}

static bool fits(TacetArrayCost cost, TacetArrayCost budget)
{
  return cost.pieces <= budget.pieces && cost.nodes <= budget.nodes;
}

static TacetArrayCost step_cost(size_t written)
{
  return plus(tacet_array_cost(written, sizeof(Frame)), step_overhead);
}

/// Returns how many objects of `size` the history may have, given that it wants some.
static size_t budget_of(const TacetHeap* heap, TacetSpace space, size_t size,
                        size_t wanted)
{
  // Only a space of fixed size is all ready from the start.
  const TacetStats* const stats = tacet_stats(heap);
  const bool grows = stats->ready[space] < stats->spaces[space].capacity;
  const size_t all = stats->spaces[space].capacity / size;
  const size_t usual = all * BUDGET_PERCENT / 100U;
  const size_t most = grows ? all * STRETCHED_PERCENT / 100U : usual;
  return wanted < usual ? usual : wanted < most ? wanted : most;
}

bool history_init(History* history, TacetHeap* heap, size_t promised_length)
{
  const TacetArrayCost one = step_cost(promised_length);
  const TacetArrayCost two = plus(one, one);
  history->budget = (TacetArrayCost){
      budget_of(heap, TACET_ATOMIC_SPACE, TACET_ARRAY_PIECE_SIZE, two.pieces),
      budget_of(heap, TACET_POINTER_SPACE, TACET_ARRAY_NODE_SIZE, two.nodes)};
  return history_reset(history, heap, NULL);
}

bool history_reset(History* history, TacetHeap* heap, const Loop* loop)
{
  Step* const step = TACET_NEW(heap, Step);
  if (!step) {
    return false;
  }
  TACET_STORE(heap, step->loop, loop);
  step->alone = step_cost(0U);

  *history = (History){.oldest = step, .current = step, .budget = history->budget};
  return true;
}

size_t history_max_length(const History* history)
{
  size_t low = 0U;
  size_t high = MAX_LOOP_LENGTH / FRAMES_PER_PIECE + 1U;
  while (high - low > 1U) {
    const size_t middle = low + (high - low) / 2U;
    const TacetArrayCost cost = step_cost(middle * FRAMES_PER_PIECE);
    *(fits(plus(cost, cost), history->budget) ? &low : &high) = middle;
  }
  return low * FRAMES_PER_PIECE;
}

const Loop* history_loop(const History* history)
{
  return history->current->loop;
}

/// Empties a forgotten step, so that a stale pointer to it holds nothing.
static void forget(TacetHeap* heap, Step* step)
{
  TACET_STORE(heap, step->older, NULL);
  TACET_STORE(heap, step->newer, NULL);
  TACET_STORE(heap, step->loop, NULL);
}

static TacetArrayCost in_use(const History* history)
{
  const Step* const oldest = history->oldest;
  return plus(oldest->alone, minus(history->current->added, oldest->added));
}

static void forget_redos(History* history, TacetHeap* heap)
{
  for (; history->redos; --history->redos) {
    Step* const step = history->current->newer;
    TACET_STORE(heap, history->current->newer, step->newer);
    forget(heap, step);
  }
}

static void forget_oldest(History* history, TacetHeap* heap)
{
  Step* const step = history->oldest;
  history->oldest = step->newer;
  TACET_STORE(heap, history->oldest->older, NULL);
  forget(heap, step);
  --history->undos;
}

void history_make_room(History* history, TacetHeap* heap, size_t written)
{
  forget_redos(history, heap);
  const TacetArrayCost cost = step_cost(written);
  while (history->undos && !fits(plus(in_use(history), cost), history->budget)) {
    forget_oldest(history, heap);
  }
}

void history_forget(History* history, TacetHeap* heap)
{
  forget_redos(history, heap);
  while (history->undos) {
    forget_oldest(history, heap);
  }
}

bool history_add(History* history, TacetHeap* heap, const Loop* loop, size_t written)
{
  history_make_room(history, heap, written);
  Step* const step = TACET_NEW(heap, Step);
  if (!step) {
    return false;
  }

  step->alone = step_cost(loop ? loop->length : 0U);
  step->added = plus(history->current->added, step_cost(written));
  TACET_STORE(heap, step->loop, loop);
  TACET_STORE(heap, step->older, history->current);
  TACET_STORE(heap, history->current->newer, step);
  history->current = step;
  ++history->undos;
  return true;
}

bool history_undo(History* history)
{
  if (!history->undos) {
    return false;
  }
  history->current = history->current->older;
  --history->undos;
  ++history->redos;
  return true;
}

bool history_redo(History* history)
{
  if (!history->redos) {
    return false;
  }
  history->current = history->current->newer;
  ++history->undos;
  --history->redos;
  return true;
}
