// Faust's set-up calls calloc(), fills tables and clears every delay line, so it runs
// once for each plugin instance. What is kept is the few pieces of the resulting state
// that are not zero, since the heap's memory is zero already.

#include "program.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/// Shared by the instances that have one sample rate, on which tables may depend.
typedef struct Tables {
  struct Tables* next;
  const FaustClass* of;
  int rate;
  size_t users;
  max_align_t data[];
} Tables;

typedef struct {
  size_t offset;
  char bytes[FAUST_GRAIN];
} Piece;

struct FaustMould {
  Tables* tables;
  size_t count;
  Piece pieces[];
};

static pthread_mutex_t tables_lock = PTHREAD_MUTEX_INITIALIZER;
static Tables* all_tables;

static void point_at(void* state, Tables* tables)
{
  *(void**)state = tables->data;
}

static Tables* take_tables(const FaustClass* of, int rate, void* state)
{
  pthread_mutex_lock(&tables_lock);
  Tables* tables = all_tables;
  while (tables && (tables->of != of || tables->rate != rate)) {
    tables = tables->next;
  }
  if (tables) {
    ++tables->users;
    point_at(state, tables);
  } else if ((tables = calloc(1U, sizeof(Tables) + of->tables_size))) {
    *tables = (Tables){.next = all_tables, .of = of, .rate = rate, .users = 1U};
    all_tables = tables;
    point_at(state, tables);
    of->fill_tables(state, rate);
  }
  pthread_mutex_unlock(&tables_lock);
  return tables;
}

static void drop_tables(Tables* tables)
{
  pthread_mutex_lock(&tables_lock);
  if (!--tables->users) {
    Tables** link = &all_tables;
    while (*link != tables) {
      link = &(*link)->next;
    }
    *link = tables->next;
    free(tables);
  }
  pthread_mutex_unlock(&tables_lock);
}

/// Returns how many pieces are not zero, and copies them unless `pieces` is null.
static size_t find_pieces(const char* state, size_t size, Piece* pieces)
{
  static const char zeros[FAUST_GRAIN] = {0};
  size_t count = 0U;
  for (size_t offset = 0U; offset < size; offset += FAUST_GRAIN) {
    if (memcmp(state + offset, zeros, FAUST_GRAIN) != 0) {
      if (pieces) {
        pieces[count].offset = offset;
        memcpy(pieces[count].bytes, state + offset, FAUST_GRAIN);
      }
      ++count;
    }
  }
  return count;
}

FaustMould* faust_mould_new(const FaustClass* of, int rate)
{
  FaustMould* mould = NULL;
  char* const state = calloc(1U, of->size);
  Tables* const tables = state ? take_tables(of, rate, state) : NULL;
  if (tables) {
    of->init(state, rate);
    mould = malloc(sizeof(*mould) + find_pieces(state, of->size, NULL) * sizeof(Piece));
    if (mould) {
      mould->tables = tables;
      mould->count = find_pieces(state, of->size, mould->pieces);
    } else {
      drop_tables(tables);
    }
  }
  free(state);
  return mould;
}

void faust_mould_free(FaustMould* mould)
{
  if (mould) {
    drop_tables(mould->tables);
    free(mould);
  }
}

void faust_mould_cast(const FaustMould* mould, void* state)
{
  for (size_t i = 0; i < mould->count; ++i) {
    memcpy((char*)state + mould->pieces[i].offset, mould->pieces[i].bytes, FAUST_GRAIN);
  }
}
