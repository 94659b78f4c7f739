#include "hosting/ring.h"

#include <pthread.h>
#include <sched.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

#define MESSAGES 5000U
#define LONGEST 251U

static void test_a_full_ring_refuses(void** state)
{
  (void)state;
  static Ring ring;
  static const uint8_t bytes[RING_SIZE];
  uint32_t size = 0;
  assert_false(ring_write(&ring, UINT32_MAX, bytes));
  assert_true(ring_write(&ring, RING_SIZE - sizeof(size), bytes));
  assert_false(ring_write(&ring, 0, bytes));
  assert_non_null(ring_read(&ring, &size));
  assert_int_equal(size, RING_SIZE - sizeof(size));
  assert_null(ring_read(&ring, &size));
}

static void* write_messages(void* ring)
{
  uint8_t bytes[LONGEST];
  for (uint32_t i = 0; i < MESSAGES; ++i) {
    memset(bytes, (uint8_t)i, sizeof(bytes));
    while (!ring_write(ring, i % LONGEST, bytes)) {
      sched_yield();
    }
  }
  return NULL;
}

static void test_messages_cross_threads_as_the_counters_wrap(void** state)
{
  (void)state;
  static Ring ring = {.written = UINT32_MAX - 1000, .read = UINT32_MAX - 1000};
  pthread_t writer;
  assert_int_equal(pthread_create(&writer, NULL, write_messages, &ring), 0);
  uint8_t expected[LONGEST];
  for (uint32_t i = 0; i < MESSAGES; ++i) {
    uint32_t size = 0;
    const void* message = NULL;
    while (!(message = ring_read(&ring, &size))) {
      sched_yield();
    }
    memset(expected, (uint8_t)i, sizeof(expected));
    assert_int_equal(size, i % LONGEST);
    assert_memory_equal(message, expected, size);
  }
  pthread_join(writer, NULL);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_a_full_ring_refuses),
      cmocka_unit_test(test_messages_cross_threads_as_the_counters_wrap),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
