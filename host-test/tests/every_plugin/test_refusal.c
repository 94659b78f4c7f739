// The system refuses each thing that instantiate() asks for, in turn.

#include "cast.h"
#include "testing.h"

#include "check/interpose.h"
#include "check/process.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/// Which of the plugin's requests on this thread is refused, counting from 1.
static _Thread_local unsigned countdown;
static const char* refused;

static bool is_from_plugin(void)
{
  Stack stack;
  stack_take(&stack);
  return stack_plugin_frame(&stack);
}

static bool refuse(const char* request)
{
  if (!countdown || !is_from_plugin() || --countdown) {
    return false;
  }
  refused = request;
  errno = ENOMEM;
  return true;
}

// clang-format off
#define REQUESTS(X) \
  X(void*, malloc, NULL, (size_t a), (a)) \
  X(void*, calloc, NULL, (size_t a, size_t b), (a, b)) \
  X(void*, realloc, NULL, (void* a, size_t b), (a, b)) \
  X(void*, aligned_alloc, NULL, (size_t a, size_t b), (a, b)) \
  X(int, posix_memalign, ENOMEM, (void** a, size_t b, size_t c), (a, b, c)) \
  X(void*, mmap, MAP_FAILED, (void* a, size_t b, int c, int d, int e, off_t f), \
    (a, b, c, d, e, f)) \
  X(void*, mmap64, MAP_FAILED, (void* a, size_t b, int c, int d, int e, off64_t f), \
    (a, b, c, d, e, f)) \
  X(int, mprotect, -1, (void* a, size_t b, int c), (a, b, c)) \
  X(int, mlock, -1, (const void* a, size_t b), (a, b)) \
  X(int, pthread_create, EAGAIN, \
    (pthread_t* a, const pthread_attr_t* b, void* (*c)(void*), void* d), (a, b, c, d))
// clang-format on

#define DEFINE_REFUSER(type, name, failure, parameters, arguments)                     \
  static type refusing_##name parameters                                               \
  {                                                                                    \
    return refuse(#name) ? (failure) : name arguments;                                 \
  }

#define LIST_REFUSER(type, name, failure, parameters, arguments)                       \
  SUBSTITUTE(refusing, name),

REQUESTS(DEFINE_REFUSER)

typedef struct {
  Subject subject;
  Take reference;
  unsigned request;
  bool declined;
} Attempt;

static Take play_and_free(Rig* rig)
{
  rig_start(rig);
  const Take take = rig_play_music(rig, 0.1);
  rig_free(rig);
  return take;
}

/// The plugin may decline, or do without. If it does without, it must sound the same.
static void instantiate(void* data)
{
  Attempt* const attempt = data;
  Error error;
  refused = NULL;
  countdown = attempt->request;
  Rig* const rig = rig_try(&attempt->subject, (Habits){0}, &error);
  countdown = 0U;

  trial_scene("request %u, to %s(), was refused", attempt->request,
              refused ? refused : "none");
  attempt->declined = !rig;
  if (rig) {
    Take take = play_and_free(rig);
    take_expect_same(&take, &attempt->reference, 0.0F);
  }
}

static void refuse_in_turn(const void* name)
{
  static const Substitute refusers[] = {REQUESTS(LIST_REFUSER)};
  Attempt attempt = {.subject = cast_member(name)};
  setenv("TACET_LOOPER_ATOMIC_HEAP", "4M", 1); // Quicker to make, dozens of times.
  cast_load(&attempt.subject);
  attempt.reference = play_and_free(rig_new(&attempt.subject, (Habits){0}));
  interpose(INTERPOSE_LIBRARIES, refusers, sizeof(refusers) / sizeof(refusers[0]));

  unsigned declined = 0;
  bool thread_refused = false;
  do {
    ++attempt.request;
    instantiate(&attempt);
    if (attempt.declined) {
      process_expect_no_leak(instantiate, &attempt, 4U);
      ++declined;
    }
    thread_refused = thread_refused || (refused && !strcmp(refused, "pthread_create"));
  } while (refused);

  if (attempt.declined || !declined || !thread_refused) {
    trial_fail("the refusals did not take effect as they should");
  }
  trial_pass("%u requests refused, %u of them fatal", attempt.request - 1U, declined);
}

static void test_a_refusal_leaves_nothing_and_harms_nothing(void** state)
{
  (void)state;
  assert_int_equal(cast_trial_each(refuse_in_turn), 0);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_a_refusal_leaves_nothing_and_harms_nothing)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
