// How a collection clears weak references.
//
// The owner may read one after the snapshot, and so get hold of an object that the
// snapshot calls garbage, and of all that it reaches. So the collector first condemns
// the cells whose targets are white. Then, while the heap is still, it opens a sentence
// and rechecks the graph. If nothing white was stored, one atomic step decides for all
// the cells: it commits, unless a read of a condemned cell has reprieved them.
//
// All that fits in one gap, so cells that are read in every block are cleared too.

#ifndef TACET_CYCLE_WEAK_H
#define TACET_CYCLE_WEAK_H

#include "cycle/cell.h"

#include <stdbool.h>

// The passes of a collection.

/// Clears the cells that a committed sentence has condemned.
void weak_carry_out(Cell* cell, CellPass* pass);

/// Counts the cells whose targets are white, and for the collector condemns them.
void weak_condemn(Cell* cell, CellPass* pass);

/// The owner's, which needs no sentence since nothing can read meanwhile.
void weak_clear_if_dead(Cell* cell, CellPass* pass);

/// Carries out the sentence, and marks what the other cells may yield.
void weak_clear_or_mark(Cell* cell, CellPass* pass);

// The sentence.

bool weak_is_committed(const Cells* cells);

/// Forgets a committed sentence, which must have been carried out. Collector only.
void weak_forget_sentence(Cells* cells);

void weak_open_sentence(Cells* cells);
void weak_commit(Cells* cells);

/// Returns false if it is too late.
bool weak_reprieve(Cells* cells);

#endif
