// 128 instances share two audio threads, and come and go while the others play.

#include "cast.h"
#include "testing.h"

#include "check/process.h"

#include <pthread.h>
#include <string.h>

#define SEATS 128U
#define PARTS 24U

/// What one instance plays, and how that sounds when it is alone in the process.
typedef struct {
  const char* name;
  Subject subject;
  Score score;
  Take alone;
} Part;

typedef struct Seat {
  struct Seat* next;
  const Part* part;
  Rig* rig;
  Take take;
  const void* thread;
  unsigned moves;
} Seat;

typedef struct {
  pthread_mutex_t mutex;
  pthread_cond_t filled;
  Seat* first;
  Seat* last;
} Queue;

static Queue playing = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, NULL,
                        NULL};
static Queue finished = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, NULL,
                         NULL};

/// Inlined with a choice of queues, this would be compiled to read both under one lock,
/// which ThreadSanitizer reports.
__attribute__((noinline)) static void push(Queue* queue, Seat* seat)
{
  pthread_mutex_lock(&queue->mutex);
  seat->next = NULL;
  *(queue->first ? &queue->last->next : &queue->first) = seat;
  queue->last = seat;
  pthread_cond_signal(&queue->filled);
  pthread_mutex_unlock(&queue->mutex);
}

static Seat* pop(Queue* queue)
{
  pthread_mutex_lock(&queue->mutex);
  while (!queue->first) {
    pthread_cond_wait(&queue->filled, &queue->mutex);
  }
  Seat* const seat = queue->first;
  queue->first = seat->next;
  pthread_mutex_unlock(&queue->mutex);
  return seat;
}

/// Plays a block of whichever seat is next, until it is handed an empty one.
static void* audio_thread(void* identity)
{
  for (Seat* seat = pop(&playing); seat->rig; seat = pop(&playing)) {
    seat->moves += seat->thread && seat->thread != identity;
    seat->thread = identity;
    push(rig_step(seat->rig, &seat->take) ? &playing : &finished, seat);
  }
  return NULL;
}

/// The looper's heap is by far the largest, so it has one part and the others several.
static const char* plugin_for_part(unsigned index)
{
  const char* const name = cast_names[index % CAST_SIZE];
  return index >= CAST_SIZE && !strcmp(name, "looper") ? "pluck" : name;
}

static void rehearse(Part* part, unsigned index)
{
  part->name = plugin_for_part(index);
  part->subject = cast_member(part->name);
  if (!strcmp(part->name, "tuning")) {
    part->subject.setting_count = 0U; // A scale is meant to change the others.
  }
  part->score = score_new(RIG_RATE, 0.3 + 0.02 * index, INPUT_TONES);
  score_add_music(&part->score, 40.0, index);

  Rig* const rig = rig_open(&part->subject, (Habits){0});
  rig_cue(rig, &part->score);
  while (rig_step(rig, &part->alone)) {
  }
  rig_free(rig);
  if (take_peak(&part->alone) < TAKE_FLOOR) {
    trial_fail("%s is silent", part->name);
  }
}

static void sit_down(Seat* seat, const Part* part)
{
  *seat = (Seat){.part = part, .rig = rig_open(&part->subject, (Habits){0})};
  rig_cue(seat->rig, &part->score);
  push(&playing, seat);
}

static void play_in_a_crowd(const void* unused)
{
  (void)unused;
  static Part parts[PARTS];
  static Seat seats[SEATS];
  for (unsigned i = 0; i < PARTS; ++i) {
    rehearse(&parts[i], i);
  }
  const unsigned threads_alone = process_threads();
  for (unsigned i = 0; i < SEATS; ++i) {
    sit_down(&seats[i], &parts[i % PARTS]);
  }
  process_expect_threads(threads_alone + 3U); // One runtime for them all.

  pthread_t threads[2];
  char identities[2];
  for (int i = 0; i < 2; ++i) {
    if (pthread_create(&threads[i], NULL, audio_thread, &identities[i])) {
      trial_fail("cannot start an audio thread");
    }
  }

  unsigned moves = 0;
  double collections = 0.0;
  for (unsigned done = 0; done < 2U * SEATS; ++done) {
    Seat* const seat = pop(&finished);
    trial_scene("%s, as number %u to finish", seat->part->name, done + 1U);
    take_expect_same(&seat->take, &seat->part->alone, 0.0F);
    moves += seat->moves;
    collections += rig_meter(seat->rig, "collections");
    rig_free(seat->rig);
    if (done < SEATS) {
      sit_down(seat, &parts[done * 7U % PARTS]);
    }
  }

  Seat empty[2] = {{0}};
  push(&playing, &empty[0]);
  push(&playing, &empty[1]);
  pthread_join(threads[0], NULL);
  pthread_join(threads[1], NULL);
  process_expect_threads(threads_alone);
  if (moves < SEATS || collections < 1.0) {
    trial_fail("only %u moves and %.0f collections took place", moves, collections);
  }
  trial_pass("%u moves between threads, %.0f collections", moves, collections);
}

static void test_each_sounds_as_it_does_alone(void** state)
{
  (void)state;
  assert_true(cast_trial(play_in_a_crowd, "128 instances"));
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_each_sounds_as_it_does_alone)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
