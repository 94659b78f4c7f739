// Options, and the user's overrides of them.

#include "heap/heap.h"
#include "support/rig.h"

#include <math.h>
#include <stdlib.h>

static Rig* rig_with(const char* variable, const char* value, TacetHeapOptions options)
{
  assert_int_equal(setenv(variable, value, 1), 0);
  Rig* const rig = rig_new(options);
  assert_int_equal(unsetenv(variable), 0);
  return rig;
}

static void test_sizes_as_people_type_them(void** state)
{
  (void)state;
  static const struct {
    const char* text;
    size_t bytes;
  } cases[] = {
      {"2M", 2U * MIB},     {"2m", 2U * MIB},     {" 2 MiB ", 2U * MIB},
      {"2MB\r", 2U * MIB},  {"512k", 512U * KIB}, {"1.5M", 1536U * KIB},
      {"65536", 64U * KIB}, {"5000", 8U * KIB},   {"", 3U * MIB},
  };
  for (size_t i = 0U; i < sizeof(cases) / sizeof(cases[0]); ++i) {
    Rig* const rig = rig_with("TACET_POINTER_HEAP", cases[i].text,
                              (TacetHeapOptions){.pointer_bytes = 3U * MIB});
    assert_int_equal(rig->stats->spaces[TACET_POINTER_SPACE].capacity, cases[i].bytes);
    rig_free(rig);
  }
}

static void test_bad_values_are_named(void** state)
{
  (void)state;
  static const char* const cases[][2] = {
      {"TACET_ATOMIC_HEAP", "lots"}, {"TACET_ATOMIC_HEAP", "-4M"},
      {"TACET_ATOMIC_HEAP", "16"},   {"TACET_ATOMIC_HEAP", "1,5M"},
      {"TACET_ATOMIC_HEAP", "999G"}, {"TACET_ATOMIC_HEAP", "4T"},
      {"TACET_REHEARSAL", "often"},  {"TACET_RIG_DEBUG", "maybe"},
      {"TACET_REFUSE", "1.5"},       {"TACET_CEILING", "high"},
      {"TACET_DIRTY_PAGES", "some"},
  };
  for (size_t i = 0U; i < sizeof(cases) / sizeof(cases[0]); ++i) {
    Rig* const rig = rig_with(cases[i][0], cases[i][1], (TacetHeapOptions){0});
    assert_null(rig->heap);
    assert_int_equal(rig_logged(rig, cases[i][0]), 1U);
    assert_int_equal(rig_logged(rig, cases[i][1]), 1U);
    rig_free(rig);
  }
}

static void test_own_variable_wins(void** state)
{
  (void)state;
  assert_int_equal(setenv("TACET_ATOMIC_HEAP", "2M", 1), 0);
  static const struct {
    TacetHeapOptions options;
    size_t bytes;
  } cases[] = {
      {{.name = "my-synth", .atomic_bytes = MIB}, 3U * MIB},
      {{.name = "other", .atomic_bytes = MIB}, 2U * MIB},
      {{.name = "my-synth", .atomic_bytes = MIB, .kind = TACET_OFFLINE_HEAP}, MIB},
  };
  for (size_t i = 0U; i < sizeof(cases) / sizeof(cases[0]); ++i) {
    Rig* const rig = rig_with("TACET_MY_SYNTH_ATOMIC_HEAP", "3M", cases[i].options);
    assert_int_equal(rig->stats->spaces[TACET_ATOMIC_SPACE].capacity, cases[i].bytes);
    rig_free(rig);
  }
  assert_int_equal(unsetenv("TACET_ATOMIC_HEAP"), 0);
}

static void test_nameless_heap_names_the_general_variable(void** state)
{
  (void)state;
  Settings settings;
  char variable[VARIABLE_BYTES];
  assert_int_equal(settings_read(&settings, NULL), TACET_SUCCESS);
  settings_size_variable(&settings, TACET_POINTER_SPACE, variable);
  assert_string_equal(variable, "TACET_CEILING");
}

static void test_rehearsal_and_debug(void** state)
{
  (void)state;
  Rig* rig = rig_with("TACET_REHEARSAL", "0.25", (TacetHeapOptions){0});
  assert_true(fabs(rig->heap->settings.rehearsal - 0.25) < 1e-9);
  rig_free(rig);
  rig = rig_with("TACET_REHEARSAL", "Off", (TacetHeapOptions){0});
  assert_true(isinf(rig->heap->settings.rehearsal));
  rig_free(rig);
  rig = rig_with("TACET_DEBUG", "1", (TacetHeapOptions){0});
  assert_true(rig->heap->settings.debug);
  rig_free(rig);
}

static void ignore(void* data, const char* message)
{
  (void)data;
  (void)message;
}

static void test_a_size_fixes_a_space_and_a_ceiling_does_not(void** state)
{
  (void)state;
  assert_int_equal(setenv("TACET_RIG_CEILING", "48M", 1), 0);
  Rig* const rig = rig_with("TACET_POINTER_HEAP", "2M", (TacetHeapOptions){0});
  assert_int_equal(unsetenv("TACET_RIG_CEILING"), 0);
  assert_int_equal(rig->stats->ready[TACET_POINTER_SPACE], 2U * MIB);
  assert_int_equal(rig->stats->spaces[TACET_ATOMIC_SPACE].capacity, 48U * MIB);
  assert_in_range(rig->stats->ready[TACET_ATOMIC_SPACE], 256U * KIB, MIB);
  rig_free(rig);
}

static void test_options_of_the_first_release_keep_its_sizes(void** state)
{
  (void)state;
  const TacetHeapOptions options = {.struct_size =
                                        offsetof(TacetHeapOptions, pointer_ready),
                                    .log = ignore,
                                    .ceiling_bytes = SIZE_MAX}; // Not its to set
  TacetHeap* heap = NULL;
  assert_int_equal(tacet_heap_new(&options, &heap), TACET_SUCCESS);
  assert_int_equal(tacet_stats(heap)->spaces[TACET_POINTER_SPACE].capacity, MIB);
  assert_int_equal(tacet_stats(heap)->ready[TACET_ATOMIC_SPACE], 4U * MIB);
  tacet_heap_free(heap);
}

static void test_options_from_other_releases(void** state)
{
  (void)state;
  struct {
    TacetHeapOptions known;
    uint64_t newer;
  } options = {{.struct_size = sizeof(options), .log = ignore}, 0U};
  TacetHeap* heap = NULL;
  assert_int_equal(tacet_heap_new(&options.known, &heap), TACET_SUCCESS);
  tacet_heap_free(heap);

  options.newer = 1U;
  assert_int_equal(tacet_heap_new(&options.known, &heap), TACET_UNSUPPORTED);
  assert_null(heap);
  options.newer = 0U;
  options.known.pointer_bytes = SIZE_MAX;
  assert_int_equal(tacet_heap_new(&options.known, &heap), TACET_BAD_ARGUMENT);
  options.known.struct_size = 0U;
  assert_int_equal(tacet_heap_new(&options.known, &heap), TACET_BAD_ARGUMENT);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_sizes_as_people_type_them),
      cmocka_unit_test(test_bad_values_are_named),
      cmocka_unit_test(test_own_variable_wins),
      cmocka_unit_test(test_nameless_heap_names_the_general_variable),
      cmocka_unit_test(test_rehearsal_and_debug),
      cmocka_unit_test(test_a_size_fixes_a_space_and_a_ceiling_does_not),
      cmocka_unit_test(test_options_of_the_first_release_keep_its_sizes),
      cmocka_unit_test(test_options_from_other_releases),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
