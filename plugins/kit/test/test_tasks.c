#include "rig.h"

#include <math.h>
#include <stdlib.h>

enum {
  CROWD = 10000
};

typedef struct {
  TacetTask task;
  int id;
  int round;
  double seconds;
  int command, channel, number;
} Actor;

typedef struct {
  int id;
  uint64_t frame;
} Turn;

static Turn turns[3 * CROWD];
static size_t turn_count;

static void note_turn(TacetKit* kit, const TacetTask* task)
{
  assert_true(turn_count < COUNT(turns));
  turns[turn_count++] = (Turn){((const Actor*)task)->id, tacet_now(kit)};
}

static void assert_turns(const Turn* expected, size_t count)
{
  assert_int_equal(turn_count, count);
  for (size_t i = 0; i < count; ++i) {
    assert_int_equal(turns[i].id, expected[i].id);
    assert_int_equal(turns[i].frame, expected[i].frame);
  }
}

#define ASSERT_TURNS(...)                                                              \
  assert_turns((const Turn[]){__VA_ARGS__}, COUNT(((const Turn[]){__VA_ARGS__})))

static Rig* stage(void (*start)(TacetKit*, void*))
{
  static TacetPlugin plugin = {.uri = "urn:test:tasks",
                               .name = "Tasks",
                               .outputs = 1,
                               .flags = TACET_MIDI_IN,
                               .heap.pointer_bytes = 4U << 20U,
                               .size = CROWD * sizeof(void*)};
  plugin.start = start;
  turn_count = 0U;
  return rig_start(&plugin);
}

static void repeat(TacetKit* kit, TacetTask* task)
{
  Actor* const self = (Actor*)task;
  TACET_BEGIN(task);
  while (self->round--) {
    TACET_WAIT(kit, task, self->seconds);
    note_turn(kit, task);
  }
  TACET_END(task);
}

static Actor* timer(TacetKit* kit, int id, double frames, int rounds)
{
  Actor* const actor = tacet_spawn(kit, repeat, sizeof(Actor));
  assert_non_null(actor);
  actor->id = id;
  actor->seconds = frames / RIG_RATE;
  actor->round = rounds;
  return actor;
}

static void hear(TacetKit* kit, TacetTask* task)
{
  Actor* const self = (Actor*)task;
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_MIDI(kit, task, self->command, self->channel, self->number);
    note_turn(kit, task);
  }
  TACET_END(task);
}

static Actor* listener(TacetKit* kit, int id, int command, int channel, int number)
{
  Actor* const actor = tacet_spawn(kit, hear, sizeof(Actor));
  assert_non_null(actor);
  actor->id = id;
  actor->command = command;
  actor->channel = channel;
  actor->number = number;
  return actor;
}

static void start_timers(TacetKit* kit, void* self)
{
  (void)self;
  timer(kit, 1, 100, 2);
  timer(kit, 2, 200, 1);
  timer(kit, 3, 0, 2);
  timer(kit, 4, NAN, 1);
  timer(kit, 5, -3, 1);
  timer(kit, 6, INFINITY, 1);
}

static void waits_end_on_the_frame_and_in_order(void** state)
{
  (void)state;
  static const uint32_t blocks[] = {0, 1, 100, 8192};
  for (size_t i = 0; i < COUNT(blocks); ++i) {
    Rig* const rig = stage(start_timers);
    rig_play(rig, 1000, blocks[i]);
    ASSERT_TURNS({3, 1}, {4, 1}, {5, 1}, {3, 2}, {1, 100}, {2, 200}, {1, 200});
    rig_free(rig);
  }
}

static void wait_without_braces(TacetKit* kit, TacetTask* task)
{
  Actor* const self = (Actor*)task;
  TACET_BEGIN(task);
  for (self->id = 0; self->id < 3; ++self->id) {
    if (self->id == 1)
      TACET_WAIT_TICK(kit, task);
    note_turn(kit, task);
  }
  while (self->id++ < 5)
    TACET_WAIT_TICK(kit, task);
  note_turn(kit, task);
  TACET_END(task);
}

static void start_without_braces(TacetKit* kit, void* self)
{
  (void)self;
  tacet_spawn(kit, wait_without_braces, sizeof(Actor));
}

static void a_wait_is_one_statement(void** state)
{
  (void)state;
  Rig* const rig = stage(start_without_braces);
  rig_play(rig, 1000, 100);
  ASSERT_TURNS({0, 0}, {1, 64}, {2, 64}, {6, 192});
  rig_free(rig);
}

static void start_rhythm(TacetKit* kit, void* self)
{
  (void)self;
  timer(kit, 1, 10.3, 4000);
}

static void a_rhythm_does_not_drift(void** state)
{
  (void)state;
  Rig* const rig = stage(start_rhythm);
  rig_play(rig, RIG_FRAMES, 512);
  assert_int_equal(turn_count, 4000);
  for (size_t i = 0; i < turn_count; ++i) {
    assert_near(turns[i].frame, 10.3 * (double)(i + 1U), 0.501);
  }
  rig_free(rig);
}

static void start_listeners(TacetKit* kit, void* self)
{
  (void)self;
  listener(kit, 1, TACET_ANY, TACET_ANY, TACET_ANY);
  listener(kit, 2, LV2_MIDI_MSG_NOTE_ON, 3, 60);
  listener(kit, 3, LV2_MIDI_MSG_NOTE_ON, TACET_ANY, TACET_ANY);
  listener(kit, 4, LV2_MIDI_MSG_CONTROLLER, TACET_ANY, 60);
  listener(kit, 5, TACET_ANY, TACET_ANY, 128);
  listener(kit, 6, TACET_ANY, 65536 + 3, TACET_ANY);
  timer(kit, 7, 10, 1);
}

static void midi_wakes_those_that_match_in_order(void** state)
{
  (void)state;
  Rig* const rig = stage(start_listeners);
  rig_midi(&rig->events, 10, 0x93, 60, 100);
  rig_midi(&rig->events, 10, 0x92, 60, 100);
  rig_midi(&rig->events, 70, 0xB0, 60, 1);
  rig_run(rig, 128);
  ASSERT_TURNS({7, 10}, {1, 10}, {2, 10}, {3, 10}, {1, 10}, {3, 10}, {4, 70}, {1, 70});
  rig_free(rig);
}

static void await_release(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  ((Actor*)task)->id = task->note->key;
  TACET_WAIT_MIDI(kit, task, LV2_MIDI_MSG_NOTE_OFF, task->midi.channel,
                  task->midi.number);
  assert_false(task->note->held);
  note_turn(kit, task);
  TACET_END(task);
}

static void spawn_for_notes(TacetKit* kit, TacetTask* task)
{
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    tacet_spawn(kit, await_release, sizeof(Actor));
  }
  TACET_END(task);
}

static void start_spawner(TacetKit* kit, void* self)
{
  (void)self;
  tacet_spawn(kit, spawn_for_notes, 0U);
}

static void a_child_inherits_the_note_and_misses_nothing(void** state)
{
  (void)state;
  Rig* const rig = stage(start_spawner);
  rig_midi(&rig->events, 0, 0x90, 60, 100);
  rig_midi(&rig->events, 0, 0x80, 60, 0);
  rig_midi(&rig->events, 5, 0x90, 61, 100);
  rig_midi(&rig->events, 9, 0x80, 61, 0);
  rig_run(rig, 1000);
  ASSERT_TURNS({61, 9}, {60, 960}); // A note of no length lasts 20 ms
  rig_free(rig);
}

static uint64_t period_of(int id)
{
  return 1000U + (uint64_t)id * 7919U % 9000U;
}

static void cancel_some(TacetKit* kit, TacetTask* task)
{
  TacetTask** const crowd = tacet_instance(kit);
  TACET_BEGIN(task);
  TACET_WAIT(kit, task, 500 / RIG_RATE);
  for (int id = 0; id < CROWD; id += 3) {
    tacet_cancel(kit, crowd[id]);
    tacet_cancel(kit, crowd[id]);
  }
  tacet_cancel(kit, NULL);
  tacet_cancel(kit, task);
  TACET_WAIT_TICK(kit, task);
  fail();
  TACET_END(task);
}

static void start_crowd(TacetKit* kit, void* self)
{
  Actor** const crowd = self;
  for (int id = 0; id < CROWD; ++id) {
    crowd[id] = id % 2 ? timer(kit, id, (double)period_of(id), 2)
                       : listener(kit, id, LV2_MIDI_MSG_CONTROLLER, 0, id % 100);
  }
  tacet_spawn(kit, cancel_some, 0U);
}

static void ten_thousand_tasks_keep_their_times(void** state)
{
  (void)state;
  Rig* const rig = stage(start_crowd);
  for (int number = 0; number < 100; ++number) {
    rig_midi(&rig->score, 600 + number, 0xB0, number, 0);
  }
  rig_play(rig, 20000, 256);

  static unsigned seen[CROWD];
  for (size_t i = 0; i < turn_count; ++i) {
    const int id = turns[i].id;
    ++seen[id];
    assert_int_equal(turns[i].frame,
                     id % 2 ? seen[id] * period_of(id) : 600U + (unsigned)id % 100U);
  }
  for (unsigned id = 0; id < CROWD; ++id) {
    assert_int_equal(seen[id], id % 3U ? 1U + id % 2U : 0U);
  }
  rig_free(rig);
}

static void replace_timeouts(TacetKit* kit, TacetTask* task)
{
  Actor** const timeout = tacet_instance(kit);
  TACET_BEGIN(task);
  for (;;) {
    for (int i = 0; i < 4; ++i) {
      tacet_cancel(kit, timeout[i] ? &timeout[i]->task : NULL);
      timeout[i] = i % 2 ? timer(kit, 0, 1e9, 1) : listener(kit, 0, 0xC0, 0, 0);
    }
    TACET_WAIT(kit, task, 0.0);
  }
  TACET_END(task);
}

static void start_timeouts(TacetKit* kit, void* self)
{
  (void)self;
  tacet_spawn(kit, replace_timeouts, 0U);
}

static void cancelled_tasks_are_garbage_at_once(void** state)
{
  (void)state;
  Rig* const rig = stage(start_timeouts);
  rig_play(rig, RIG_FRAMES, 8192);
  assert_true(rig_get(rig, "collections") > 0.0F);
  assert_near(rig_get(rig, "failed_allocations"), 0, 0.0);

  // The instance still holds tasks from before, and cancels them
  rig_restart(rig);
  rig_play(rig, 100, 64);
  assert_int_equal(turn_count, 0);
  rig_free(rig);
}

static void spawn_while_processing(TacetKit* kit, void* self, const TacetBlock* block)
{
  (void)self;
  if (tacet_now(kit) <= 70U && 70U < tacet_now(kit) + block->frames) {
    timer(kit, 1, 1, 1);
  }
}

static void a_task_spawned_in_a_block_starts_on_the_next_tick(void** state)
{
  (void)state;
  static const TacetPlugin plugin = {.uri = "urn:test:t",
                                     .name = "T",
                                     .outputs = 1,
                                     .process = spawn_while_processing};
  for (uint32_t block = 1; block < 200U; block += 40U) {
    Rig* const rig = rig_start(&plugin);
    turn_count = 0U;
    rig_play(rig, 300, block);
    ASSERT_TURNS({1, 129});
    rig_free(rig);
  }
}

static void shuffle(TacetKit* kit, TacetTask* task)
{
  Actor** const cast = tacet_instance(kit);
  const int round = ((Actor*)task)->round++;
  Actor** const actor = &cast[round * 7 % 24];
  tacet_cancel(kit, *actor ? &(*actor)->task : NULL);
  *actor = round % 5 < 3 ? timer(kit, 0, 50 + round * 37 % 200, 9)
                         : listener(kit, 0, TACET_ANY, round % 2, 60);
  tacet_wake_after(kit, task, 10 / RIG_RATE);
}

static void start_shuffle(TacetKit* kit, void* self)
{
  (void)self;
  tacet_spawn(kit, shuffle, sizeof(Actor));
  tacet_spawn(kit, spawn_for_notes, 0U);
}

static void the_scheduler_keeps_to_the_write_barrier(void** state)
{
  (void)state;
  static const TacetPlugin plugin = {.uri = "urn:test:barrier",
                                     .name = "Barrier",
                                     .outputs = 1,
                                     .flags = TACET_MIDI_IN,
                                     .heap.kind = TACET_REPLICATED_HEAP,
                                     .size = 24 * sizeof(void*),
                                     .start = start_shuffle};
  setenv("TACET_DEBUG", "1", 1);
  Rig* const rig = rig_start(&plugin);
  unsetenv("TACET_DEBUG");
  turn_count = 0U;
  for (int i = 0; i < 100; ++i) {
    rig_midi(&rig->score, i * 30, 0x90 + i % 2, 60 + i % 3, i % 5);
  }
  rig_play(rig, 3000, 64);
  assert_true(turn_count > 200U && rig_get(rig, "collections") > 200.0F);
  assert_string_equal(rig->messages, "");
  rig_free(rig);
}

static void fill_heap(TacetKit* kit, void* self)
{
  void** const hoard = self;
  for (size_t size = 256U; size; size -= 16U) {
    for (void** link = NULL; (link = tacet_alloc(tacet_heap(kit), size));
         *hoard = link) {
      *link = *hoard;
    }
  }
}

static void drop_hoard(void* hoard)
{
  *(void**)hoard = NULL;
}

static void a_full_heap_loses_notes_only_while_it_lasts(void** state)
{
  (void)state;
  static const TacetPlugin plugin = {.uri = "urn:test:full",
                                     .name = "Full",
                                     .outputs = 1,
                                     .flags = TACET_MIDI_IN,
                                     .size = sizeof(void*),
                                     .start = fill_heap,
                                     .task = spawn_for_notes};
  assert_int_equal(setenv("TACET_FULL_CEILING", "16M", 1), 0);
  Rig* const rig = rig_start(&plugin);
  turn_count = 0U;
  rig_midi(&rig->score, 10, 0x90, 60, 100);
  rig_midi(&rig->score, 20, 0x80, 60, 0);
  rig_midi(&rig->score, 40000, 0x90, 61, 100);
  rig_midi(&rig->score, 40010, 0x80, 61, 0);
  rig_play(rig, 64, 64);
  assert_true(rig_get(rig, "failed_allocations") > 0.0F);

  tacet_run(rig->kit->heap, 0.0, drop_hoard, rig->self);
  rig_play(rig, RIG_FRAMES, 64);
  ASSERT_TURNS({61, 40010});
  rig_free(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(waits_end_on_the_frame_and_in_order),
      cmocka_unit_test(a_wait_is_one_statement),
      cmocka_unit_test(a_rhythm_does_not_drift),
      cmocka_unit_test(midi_wakes_those_that_match_in_order),
      cmocka_unit_test(a_child_inherits_the_note_and_misses_nothing),
      cmocka_unit_test(ten_thousand_tasks_keep_their_times),
      cmocka_unit_test(cancelled_tasks_are_garbage_at_once),
      cmocka_unit_test(a_task_spawned_in_a_block_starts_on_the_next_tick),
      cmocka_unit_test(a_full_heap_loses_notes_only_while_it_lasts),
      cmocka_unit_test(the_scheduler_keeps_to_the_write_barrier),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
