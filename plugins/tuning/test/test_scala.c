#include "../scala.h"
#include "../text.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define FIFTH 701.955000865
#define MAJOR "\n7\n9/8\n5/4\n4/3\n3/2\n5/3\n15/8\n2/1\n"

static Scale scale;
static Mapping mapping;
static ScalaMessage message;
static TacetTuning tuning;

static void assert_near(double value, double expected)
{
  if (!(fabs(value - expected) < 1e-6)) {
    fail_msg("%.9f is not %.9f", value, expected);
  }
}

static void assert_message(const char* expected)
{
  if (!strstr(message.text, expected)) {
    fail_msg("\"%s\" lacks \"%s\"", message.text, expected);
  }
}

static bool read_bytes(const void* bytes, size_t size)
{
  char text[1024];
  text_to_ascii(bytes, size, text);
  return scala_read_scale(text, &scale, &message);
}

static bool read_pitch_line(const char* line)
{
  char text[256];
  return read_bytes(text, (size_t)snprintf(text, sizeof(text), "!\nName\n1\n%s", line));
}

static void assert_fifth_and_octave(const void* bytes, size_t size)
{
  assert_true(read_bytes(bytes, size));
  assert_string_equal(message.text, "");
  assert_int_equal(scale.size, 2);
  assert_near(scale.cents[1], FIFTH);
  assert_near(scale.cents[2], 1200.0);
}

static void pitches_are_cents_or_ratios(void** state)
{
  (void)state;
  static const struct {
    const char* line;
    double cents;
  } cases[] = {
      {"3/2", FIFTH},
      {"\t3 / 2", FIFTH},
      {"3/2!G", FIFTH},
      {"3/2 701.955", FIFTH},
      {"4", 2400.0},
      {"2 1200.0", 1200.0},
      {"15/30", -1200.0},
      {"386.", 386.0},
      {".5", 0.5},
      {"-21.5", -21.5},
      {"+21.5 cents", 21.5},
      {"400.0 E4", 400.0},
      {"300.0Eb", 300.0},
      {"1.2e+03", 1200.0},
      {"\u2212 ", NAN},
      {"\u00a0\u22127.0", -7.0},
      {"30000000000000000000000000/20000000000000000000000000", FIFTH},
  };

  for (size_t i = 0U; i < COUNT(cases); ++i) {
    assert_int_equal(read_pitch_line(cases[i].line), !isnan(cases[i].cents));
    if (!isnan(cases[i].cents)) {
      assert_near(scale.cents[1], cases[i].cents);
    }
  }
}

static void doubtful_pitches_are_refused_by_line(void** state)
{
  (void)state;
  static const char* const lines[] = {
      "-3/2",    "3/-2",    "0/1",     "3/0",   "0",     "3/",        "3/2/1", "3/2.0",
      "1.5/1",   "701,955", "1,200.0", "1.2.3", "7\\12", "3:2",       "1e3",   "1.2e3",
      "1 200.0", "fifth",   "nan",     ".",     "-",     "9999999.0",
  };

  for (size_t i = 0U; i < COUNT(lines); ++i) {
    assert_false(read_pitch_line(lines[i]));
    assert_message("line 4: ");
    assert_message(lines[i]);
  }
}

static void files_read_as_people_save_them(void** state)
{
  (void)state;
  static const char* const files[] = {
      "! a.scl\r\nName\r\n 2\r\n!\r\n 3/2\r\n 2/1\r\n",
      "! a.scl\rName\r2\r3/2\r2/1",
      "\xEF\xBB\xBF! a.scl\nName\n2\n3/2\n2/1\n",
      "Gro\xDF\x85\n\xA0 2\n3/2\n2/1\n\x1A\x31",
      "!\n\n2\n3/2\n2\n",
      "\n2 notes\n3/2\n2/1\n",
      "\n\n! a.scl\n12 is not the count\n2\n\n3/2\n  ! remark\n2/1\n\nThe end\n",
      "2\n2\n3/2\n2/1\n",
  };

  for (size_t i = 0U; i < COUNT(files); ++i) {
    assert_fifth_and_octave(files[i], strlen(files[i]));
  }
}

static void wide_encodings_need_no_mark(void** state)
{
  (void)state;
  static const uint16_t units[] = u"\uFEFF! \u010A\u0A00\r\n\r\n2\r\n3/2\r\n2/1";
  for (unsigned form = 0U; form < 8U; ++form) {
    const size_t width = form & 1U ? 4U : 2U;
    uint8_t bytes[sizeof(units) * 2U];
    size_t size = 0U;
    for (size_t i = form & 2U ? 1U : 0U; units[i]; ++i) {
      for (size_t b = 0U; b < width; ++b) {
        bytes[size++] =
            (uint8_t)((uint32_t)units[i] >> 8U * (form & 4U ? width - 1U - b : b));
      }
    }
    assert_fifth_and_octave(bytes, size);
  }
}

static void wrong_counts_are_reported(void** state)
{
  (void)state;
  static const char* const cases[][2] = {
      {"", "line 1: the file ends before the number of notes"},
      {"Name\r\n3\r\n3/2\r\n2/1\r\n", "line 4: the file ends after 2 of its 3"},
      {"Name\n-1\n", "line 2: the number of notes is -1"},
      {"Name\n16385\n", "from 0 to 16384"},
      {"Name\n99999999999\n", "too large"},
      {"2\n3/2\n2/1\n", "line 2: the number of notes \"3/2\""},
  };

  for (size_t i = 0U; i < COUNT(cases); ++i) {
    assert_false(read_bytes(cases[i][0], strlen(cases[i][0])));
    assert_message(cases[i][1]);
  }

  assert_true(read_pitch_line("3/2\n2/1\n"));
  assert_message("line 5: ignored");
}

static const double* tune(const char* scl, const char* kbm)
{
  assert_true(!scl || scala_read_scale(scl, &scale, &message));
  assert_true(!kbm || scala_read_mapping(kbm, &mapping, &message));
  scala_tune(scl ? &scale : NULL, kbm ? &mapping : NULL, &tuning);
  return tuning.frequencies;
}

static void a_scale_alone_starts_on_middle_c(void** state)
{
  (void)state;
  const double c = 261.6255653006;
  const double* const hertz = tune("\n2\n5/3\n3/1\n", NULL);
  assert_near(hertz[60], c);
  assert_near(hertz[63], c * 5.0);
  assert_near(hertz[59], c * 5.0 / 9.0);
  assert_near(hertz[127], 0.0);
  assert_near(tune("\n0\n", NULL)[100], c);
}

static void mappings_place_the_degrees(void** state)
{
  (void)state;
  const double* hertz =
      tune(MAJOR, "12\n36\n96\n60\n69\n440\n7\n0\nx\n1\nX\n2\n3\nx\n4\nx\n5\n");
  assert_near(hertz[69], 440.0);
  assert_near(hertz[60], 264.0);
  assert_near(hertz[55], 198.0);
  assert_near(hertz[61], 0.0);
  assert_near(hertz[71], 0.0);  // Left out at the end
  assert_near(hertz[33], 55.0); // Below the first note, so not retuned
  assert_near(hertz[97], 2217.461047815);

  hertz = tune(MAJOR, "2\n0\n127\n60\n61\n100.\n4\n-3\n0\n");
  assert_near(hertz[60], 75.0);
  assert_near(hertz[62], 112.5); // Patterns are a fifth apart
  assert_near(hertz[65], 225.0);

  assert_near(tune(MAJOR, "1\n0\n127\n60\n60\n100\n0\n0\n")[61], 200.0);
  assert_near(tune(MAJOR, "0\n0\n127\n60\n62\n125\n0\n")[67], 200.0);
  assert_near(tune(NULL, "0\n0\n127\n60\n69\n432.0\n0\n")[57], 216.0);
}

static void bad_mappings_are_refused_by_line(void** state)
{
  (void)state;
  static const char* const cases[][2] = {
      {"2\n0\n127\n60\n61\n440\n2\n0\nx\n", "line 5: the reference note 61"},
      {"2\n0\n127\n60\n60\n440\n2\n0\nC#\n", "line 9: the entry \"C#\""},
      {"0\n0\n127\n60\n60\n261,63\n0\n", "line 6: the reference frequency"},
      {"0\n0\n127\n60\n60\n0.0\n0\n", "line 6: the reference frequency"},
      {"0\n72\n48\n60\n60\n440\n0\n", "line 3: the last note"},
      {"0\n0\n127\n60\n60\n440\n", "ends before the formal octave"},
  };

  for (size_t i = 0U; i < COUNT(cases); ++i) {
    assert_false(scala_read_mapping(cases[i][0], &mapping, &message));
    assert_message(cases[i][1]);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(pitches_are_cents_or_ratios),
      cmocka_unit_test(doubtful_pitches_are_refused_by_line),
      cmocka_unit_test(files_read_as_people_save_them),
      cmocka_unit_test(wide_encodings_need_no_mark),
      cmocka_unit_test(wrong_counts_are_reported),
      cmocka_unit_test(a_scale_alone_starts_on_middle_c),
      cmocka_unit_test(mappings_place_the_degrees),
      cmocka_unit_test(bad_mappings_are_refused_by_line),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
