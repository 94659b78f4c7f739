// A restored loop's frames lie in another heap, and must last while they are heard.

#include "../../kit/test/store.h"
#include "../loop.h"

#include <stdlib.h>

#define NAME "urn:test:source"
#define LENGTH 1000U
#define FADE 480U

static void restore_a_loop(Rig* rig)
{
  static Store store;
  static const struct {
    double rate;
    uint64_t length;
    Frame frames[LENGTH];
  } saved = {.rate = RIG_RATE, .length = LENGTH};
  store_put(&store, "urn:tacet:looper#loop", LV2_ATOM__Chunk, &saved, sizeof(saved));
  assert_int_equal(store_restore(&store, rig), LV2_STATE_SUCCESS);
  rig_work(rig);
  rig_work(rig); // Now the kit holds only the latest value
}

static void play(Rig* rig, uint32_t frames)
{
  rig_play(rig, rig->position + frames, 16U);
}

static bool source_is_alive(void)
{
  TacetShared* source = NULL;
  const bool alive = tacet_acquire(NAME, LOOP_TYPE, &source) == TACET_SUCCESS;
  tacet_shared_release(source);
  return alive;
}

static Rig* start_with_a_source(void)
{
  assert_int_equal(setenv("TACET_DEBUG", "1", 1), 0); // Collects after every block
  assert_int_equal(setenv("TACET_LOOPER_ATOMIC_HEAP", "1M", 1), 0);
  Rig* const rig = rig_start(tacet_exported_plugin());
  restore_a_loop(rig);
  TacetShared* const source = tacet_slot_get(&rig->kit->properties.all[0].kept);
  assert_int_equal(tacet_offer(NAME, source), TACET_SUCCESS);
  tacet_shared_release(source);
  play(rig, 2U * FADE);
  return rig;
}

static void assert_source_outlasts_its_fade(unsigned layers)
{
  Rig* const rig = start_with_a_source();
  for (unsigned i = 0U; i < 2U * layers; ++i) {
    rig_set(rig, "overdub", i % 2U ? 0.0F : 1.0F);
    play(rig, 2U * FADE);
  }

  // The history holds the first loop too, but goes with the next restore
  restore_a_loop(rig);
  play(rig, FADE / 2U);
  assert_true(source_is_alive());
  play(rig, FADE);
  assert_false(source_is_alive());
  rig_free(rig);
}

static void a_restored_loop_keeps_its_source(void** state)
{
  (void)state;
  assert_source_outlasts_its_fade(0U);
}

static void a_layer_keeps_the_source_beneath_it(void** state)
{
  (void)state;
  assert_source_outlasts_its_fade(2U);
}

static void a_source_goes_with_the_history(void** state)
{
  (void)state;
  Rig* const rig = start_with_a_source();
  rig_set(rig, "clear", 1.0F);
  play(rig, 2U * FADE);
  assert_true(source_is_alive());
  rig_set(rig, "forget", 1.0F);
  play(rig, 2U * FADE);
  assert_false(source_is_alive());
  rig_free(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_restored_loop_keeps_its_source),
      cmocka_unit_test(a_layer_keeps_the_source_beneath_it),
      cmocka_unit_test(a_source_goes_with_the_history),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
