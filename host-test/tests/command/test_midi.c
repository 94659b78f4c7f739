#include "hosting/midi.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

// Files are written in hexadecimal.  "[...]" is a track, whose length is filled in.
#define HEAD "4d546864 00000006"
#define ONE_TRACK HEAD "0000 0001 0060" // 96 ticks are half a second
#define END "00 ff2f00"

typedef struct {
  uint8_t bytes[256];
  size_t size;
} File;

static File assemble(const char* text)
{
  File file = {.size = 0};
  size_t body = 0;
  for (const char* c = text; *c; ++c) {
    if (*c == '[') {
      memcpy(file.bytes + file.size, "MTrk\0\0\0", 8);
      body = file.size += 8;
    } else if (*c == ']') {
      file.bytes[body - 1] = (uint8_t)(file.size - body);
    } else if (*c != ' ') {
      file.bytes[file.size++] = (uint8_t)strtoul((char[]){c[0], c[1], 0}, NULL, 16);
      ++c;
    }
  }
  return file;
}

typedef struct {
  double seconds;
  const char* bytes;
} Expected;

static void check_song(const char* text, double seconds, const Expected* expected)
{
  const File file = assemble(text);
  MidiSong song;
  Error error = {""};
  midi_parse(&song, file.bytes, file.size, &error);
  assert_string_equal(error.text, "");
  size_t i = 0;
  for (; expected[i].bytes; ++i) {
    const File message = assemble(expected[i].bytes);
    assert_true(i < song.count);
    assert_float_equal(song.events[i].seconds, expected[i].seconds, 1e-6);
    assert_int_equal(song.events[i].size, message.size);
    assert_memory_equal(song.events[i].bytes, message.bytes, message.size);
  }
  assert_int_equal(song.count, i);
  assert_float_equal(song.seconds, seconds, 1e-6);
  midi_destroy(&song);
}

#define ASSERT_SONG(text, seconds, ...)                                                \
  check_song(text, seconds, (const Expected[]){__VA_ARGS__, {0, NULL}})

static void assert_refused(const char* text, const char* cause)
{
  const File file = assemble(text);
  MidiSong song;
  Error error;
  assert_false(midi_parse(&song, file.bytes, file.size, &error));
  assert_null(song.events);
  if (!strstr(error.text, cause)) {
    fail_msg("'%s' lacks '%s'", error.text, cause);
  }
}

static void test_running_status(void** state)
{
  (void)state;
  ASSERT_SONG(ONE_TRACK "[00 903c40 60 3c00 00 ff010141 00 3e40 00 f001f7 60 3e00"
                        " 00 c105 00 06 60 ff2f00]",
              1.5, {0, "903c40"}, {0.5, "903c00"}, {0.5, "903e40"}, {0.5, "f0f7"},
              {1, "903e00"}, {1, "c105"}, {1, "c106"});
}

static void test_one_track_sets_the_tempo_of_all(void** state)
{
  (void)state;
  ASSERT_SONG(HEAD "0001 0003 0060 [60 903c40 8140 903d40" END "]"
                   "[60 913c40 60 ff5103 0f4240" END "] [8300 ff2f00]",
              3, {0.5, "903c40"}, {0.5, "913c40"}, {2, "903d40"});
}

static void test_format_2_plays_its_tracks_in_turn(void** state)
{
  (void)state;
  ASSERT_SONG(HEAD "0002 0002 0060 [00 ff5103 0f4240 60 903c40" END "]"
                   "[60 903d40" END "]",
              1.5, {1, "903c40"}, {1.5, "903d40"});
}

static void test_smpte_time_ignores_tempo(void** state)
{
  (void)state;
  ASSERT_SONG(HEAD "0000 0001 e728 [00 ff5103 0f4240 8768 903c40" END "]", 1,
              {1, "903c40"});
  ASSERT_SONG(HEAD "0000 0001 e304 [78 903c40" END "]", 1.001, {1.001, "903c40"});
}

static void test_sysex(void** state)
{
  (void)state;
  ASSERT_SONG(ONE_TRACK "[00 f002 4312 00 903c40 60 f702 00f7" // In two pieces
                        " 00 f701 fa 00 f703 f001f7"           // Escapes
                        " 00 f001 05" END "]",                 // Never finished
              0.5, {0, "903c40"}, {0.5, "f0431200f7"}, {0.5, "f001f7"});
}

static void test_wrappings_and_extras(void** state)
{
#define TRACK "[60 903c40" END "]"
  static const char* const files[] = {
      ONE_TRACK "58595a57 00000002 0102" TRACK,                 // An unknown chunk
      ONE_TRACK TRACK "1a1a1a1a1a1a1a1a1a1a",                   // Trailing bytes
      "4d546864 00000008 0000 0001 0060 0000" TRACK,            // A longer header
      ONE_TRACK "[60 903c40]",                                  // No end mark
      ONE_TRACK "[60 903c40" END "00 903d40]",                  // Bytes after it
      ONE_TRACK "4d54726b 00000008 60 903c40 00 ff2f",          // Its last byte lost
      ONE_TRACK "4d54726b ffffffff 60 903c40" END,              // A wrong length
      ONE_TRACK "[00 f8 00 f20102 00 ff5103 000000 60 903c40]", // Stray events
      "52494646 00000000 524d4944 4c495354 01000000 00 00"      // RIFF, padded
      "64617461 1e000000" ONE_TRACK TRACK,
  };
  (void)state;
  for (size_t i = 0; i < sizeof(files) / sizeof(files[0]); ++i) {
    ASSERT_SONG(files[i], 0.5, {0.5, "903c40"});
  }
  ASSERT_SONG(ONE_TRACK "[00 903c80" END "]", 0, {0, "903c7f"});
}

static void test_ports_are_kept_apart(void** state)
{
  (void)state;
  // The second port's channel 1 moves to 3, and its idle channel 2 would mute the
  // first's.
  ASSERT_SONG(HEAD "0001 0002 0060 [00 903c40 00 913c40" END "]"
                   "[00 ff2101 01 00 b00700 00 b10700 00 b50700 00 903e40" END "]",
              0, {0, "903c40"}, {0, "913c40"}, {0, "b20700"}, {0, "b50700"},
              {0, "923e40"});
  // Ports may be named instead.  Drums have nowhere to go.
  const char* const named = HEAD "0001 0002 0060 [00 ff0901 41 00 903c40 00 992440" END
                                 "][00 ff0901 42 00 903c40 00 992440" END "]";
  ASSERT_SONG(named, 0, {0, "903c40"}, {0, "992440"}, {0, "913c40"}, {0, "992440"});
  const File file = assemble(named);
  MidiSong song;
  Error error;
  assert_true(midi_parse(&song, file.bytes, file.size, &error));
  assert_int_equal(song.parts.moved, 1);
  assert_int_equal(song.parts.merged, 1);
  midi_destroy(&song);
}

static void test_refusals(void** state)
{
  (void)state;
  assert_refused("", "empty");
  assert_refused("52494646 00000000 57415645", "not a standard MIDI file");
  assert_refused(HEAD "0000", "header is cut short");
  assert_refused(HEAD "0003 0001 0060", "format is 3");
  assert_refused(HEAD "0000 0001 0000", "0 ticks");
  assert_refused(HEAD "0000 0001 e700", "no SMPTE time");
  assert_refused(HEAD "0001 0002 0060" TRACK, "only 1 of its 2 tracks");
  assert_refused(ONE_TRACK "[00 3c40]", "track 1, byte 23: an event has no status");
  assert_refused(ONE_TRACK "[00 903c]", "middle of an event");
  assert_refused(ONE_TRACK "[00 f07f 00]", "middle of an event");
  assert_refused(ONE_TRACK "[8080808000 903c40]", "longer than four bytes");
  assert_refused(ONE_TRACK "4d54726b 00000040 00 903c40", "cut short by 60 bytes");
}

static void test_an_endless_file_is_refused(void** state)
{
  (void)state;
  MidiSong song;
  Error error;
  assert_false(midi_load(&song, "/dev/zero", &error));
  assert_string_equal(error.text, "cannot read '/dev/zero': it is larger than 64 MiB");
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_running_status),
      cmocka_unit_test(test_one_track_sets_the_tempo_of_all),
      cmocka_unit_test(test_format_2_plays_its_tracks_in_turn),
      cmocka_unit_test(test_smpte_time_ignores_tempo),
      cmocka_unit_test(test_sysex),
      cmocka_unit_test(test_wrappings_and_extras),
      cmocka_unit_test(test_ports_are_kept_apart),
      cmocka_unit_test(test_refusals),
      cmocka_unit_test(test_an_endless_file_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
