#include "../health.h"
#include "../value.h"

#include <glib.h>

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

static Point all = {"All", 0};

static const Scale hertz = {20, 1500, 20000, .logarithmic = true, .unit = "Hz"};
static const Scale seconds = {0.001F, 0.1F, 20, .logarithmic = true, .unit = "s"};
static const Scale decibels = {-60, 0, 12, .unit = "dB"};
static const Scale percent = {0, 50, 100, .unit = "%"};
static const Scale plain = {0, 0, 1, .unit = ""};
static const Scale delay = {0, 0, 2000, .unit = "ms"};
static const Scale note = {0, 60, 127, .integer = true, .unit = NOTE_UNIT};
static const Scale channel = {0, 0, 16, .integer = true, .unit = "", &all, 1};

static void values_have_units_and_sensible_digits(void** state)
{
  (void)state;
  static const struct {
    const Scale* scale;
    float value;
    const char* text;
  } cases[] = {
      {&hertz, 1500.000122F, "1.50 kHz"},
      {&hertz, 440, "440 Hz"},
      {&hertz, 999.99F, "1.00 kHz"},
      {&hertz, 20000, "20.0 kHz"},
      {&hertz, 442.5F, "442.5 Hz"},
      {&seconds, 0.005F, "5.00 ms"},
      {&seconds, 1.6F, "1.60 s"},
      {&decibels, -6, "−6.0 dB"},
      {&decibels, -0.001F, "0.0 dB"},
      {&decibels, 3, "+3.0 dB"},
      {&percent, 33.333F, "33 %"},
      {&percent, 12.5F, "12.5 %"},
      {&plain, 0.45F, "0.45"},
      {&plain, NAN, "–"},
      {&seconds, 1817.5F, "1818 s"},
      {&delay, 1250, "1.25 s"},
      {&note, 61, "C#4 (61)"},
      {&channel, 0, "All"},
      {&channel, 3, "3"},
  };
  for (size_t i = 0; i < G_N_ELEMENTS(cases); ++i) {
    assert_string_equal(value_text(cases[i].scale, cases[i].value).text, cases[i].text);
  }
}

static void values_are_typed_as_people_write_them(void** state)
{
  (void)state;
  static const struct {
    const Scale* scale;
    const char* typed;
    float value; ///< NaN if it is refused.
  } cases[] = {
      {&hertz, "440", 440},    {&hertz, " 2,5 kHz ", 2500}, {&hertz, "2k", 2000},
      {&hertz, "1e9", 20000},  {&hertz, "nan", NAN},        {&hertz, "3 dB", NAN},
      {&hertz, "", NAN},       {&seconds, "250ms", 0.25F},  {&seconds, "250", 0.25F},
      {&seconds, "2", 2},      {&decibels, "-6db", -6},     {&decibels, "-inf", -60},
      {&delay, "1.5 s", 1500}, {&note, "a4", 69},           {&note, "Bb-1", 10},
      {&note, "59.6", 60},     {&note, "c", NAN},           {&channel, "all", 0},
  };
  for (size_t i = 0; i < G_N_ELEMENTS(cases); ++i) {
    float value = NAN;
    assert_int_equal(value_parse(cases[i].scale, cases[i].typed, &value),
                     !isnan(cases[i].value));
    assert_false(islessgreater(value, cases[i].value));
  }
}

static void every_step_moves_and_shows(void** state)
{
  (void)state;
  const Scale* const scales[] = {&hertz, &seconds, &decibels, &percent,
                                 &plain, &delay,   &note,     &channel};
  for (size_t i = 0; i < 4U * G_N_ELEMENTS(scales); ++i) {
    const Scale* const scale = scales[i / 4U];
    const int way = i % 2U ? 1 : -1;
    float value = way > 0 ? scale->minimum : scale->maximum;
    while (islessgreater(value, way > 0 ? scale->maximum : scale->minimum)) {
      const float next = value_step(scale, value, way, i & 2U);
      assert_true((float)way * (next - value) > 0.0F);
      if (!(i & 2U)) {
        assert_string_not_equal(value_text(scale, next).text,
                                value_text(scale, value).text);
      }
      value = next;
    }
  }
}

static void the_strip_says_what_needs_attention(void** state)
{
  (void)state;
  Health health = {0};
  health_set(&health, LATE_COLLECTIONS, 7, 1.0);
  health_set(&health, COLLECTOR_TIME, 80, 1.0);
  health_set(&health, COLLECTOR_TIME, 2, 1.0);
  assert_string_equal(health_report(&health, 1.0).figures, "0 collections · 80 µs");
  assert_int_equal(health_report(&health, 1.0).condition, WELL);

  health_set(&health, LATE_COLLECTIONS, 8, 2.0);
  assert_string_equal(health_report(&health, 3.0).words,
                      "The collector is running late");
  assert_int_equal(health_report(&health, 20.0).condition, WELL);

  health_set(&health, ATOMIC_HEAP, 95, 20.0);
  assert_int_equal(health_report(&health, 23.0).condition, WELL);

  health_set(&health, FAILED_ALLOCATIONS, 3, 24.0);
  assert_string_equal(health_report(&health, 99.0).words, "Memory ran out 3 times");
  health_acknowledge(&health);
  assert_int_equal(health_report(&health, 99.0).condition, WELL);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(values_have_units_and_sensible_digits),
      cmocka_unit_test(values_are_typed_as_people_write_them),
      cmocka_unit_test(every_step_moves_and_shows),
      cmocka_unit_test(the_strip_says_what_needs_attention),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
