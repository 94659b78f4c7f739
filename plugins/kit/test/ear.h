// A plugin that writes down what it hears, for the tests of MIDI.

#ifndef TACET_KIT_TEST_EAR_H
#define TACET_KIT_TEST_EAR_H

#include "rig.h"

typedef struct {
  const TacetNote* last;
  uint8_t velocity; ///< Of the last note-on or note-off.
  char heard[512];  ///< Such as "+60@0 -60@9 ".
  char raw[512];    ///< Such as "803C40@9 ".
  unsigned panics;
} Ear;

typedef struct {
  int frame, status, number, value;
} Message;

int ear_set_up(void** state);
int ear_tear_down(void** state);

#define TEST(name) cmocka_unit_test_setup_teardown(name, ear_set_up, ear_tear_down)

/// Makes a call of 100 frames.
void ear_send(Rig* rig, const Message* messages, size_t count);

/// Makes an empty call with one message of any length.
void ear_send_bytes(Rig* rig, const uint8_t* bytes, size_t size);

#define SEND(rig, ...)                                                                 \
  ear_send(rig, (const Message[]){__VA_ARGS__}, COUNT(((const Message[]){__VA_ARGS__})))

#define SEND_BYTES(rig, ...)                                                           \
  ear_send_bytes(rig, (const uint8_t[]){__VA_ARGS__},                                  \
                 sizeof((const uint8_t[]){__VA_ARGS__}))

static inline Ear* ear_of(const Rig* rig)
{
  return rig->self;
}

#endif
