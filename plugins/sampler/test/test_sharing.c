// One copy of a file among instances and bundles, for as long as any of them needs it.

#include "rig.h"

#include "hosting/state.h"

#include <sndfile.h>

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

enum {
  CROWD = 20,
  LONG_SECONDS = 44,
  LONG_BYTES = LONG_SECONDS * RIG_RATE * 8
};

static atomic_int reads;

/// Stands in front of libsndfile's own, to count how often the plugins read a file.
__attribute__((visibility("default"))) SNDFILE* sf_open(const char* path, int mode,
                                                        SF_INFO* sfinfo)
{
  SNDFILE* (*next)(const char*, int, SF_INFO*) = NULL;
  *(void**)&next = dlsym(RTLD_NEXT, "sf_open");
  reads += mode == SFM_READ;
  return next(path, mode, sfinfo);
}

static int has_name(struct dl_phdr_info* module, size_t size, void* name)
{
  (void)size;
  return strstr(module->dlpi_name, *(const char**)name) != NULL;
}

static bool is_loaded(const char* library)
{
  return dl_iterate_phdr(has_name, &library);
}

static void assert_plays(Instance* sampler, float hertz)
{
  rig_note(sampler, 60U, 100U);
  assert_float_equal((float)rig_frequency(sampler), hertz, 0.1F);
  rig_note(sampler, 60U, 0U);
  rig_frequency(sampler);
}

static int set_up(void** state)
{
  (void)state;
  rig_open();
  reads = 0;
  return 0;
}

static int tear_down(void** state)
{
  (void)state;
  rig_close();
  return 0;
}

static void* work(void* instance)
{
  instance_work(instance);
  return NULL;
}

static void a_crowd_loading_at_once_reads_the_file_once(void** state)
{
  (void)state;
  rig_write_sine("a.wav", 440U, LONG_SECONDS);
  assert_int_equal(symlink("a.wav", "link.wav"), 0);

  Instance* crowd[CROWD];
  for (int i = 0; i < CROWD; ++i) {
    crowd[i] = rig_add(i % 10 ? "sampler" : "grains");
    rig_request(crowd[i], i % 2 ? "sample=a.wav" : "sample=link.wav");
  }

  pthread_t workers[CROWD];
  for (int i = 0; i < CROWD; ++i) {
    assert_int_equal(pthread_create(&workers[i], NULL, work, crowd[i]), 0);
  }
  for (int i = 0; i < CROWD; ++i) {
    pthread_join(workers[i], NULL);
  }

  assert_int_equal(reads, 1);
  for (int i = 0; i < CROWD; ++i) {
    if (i % 10) {
      rig_run(crowd[i]);
      assert_plays(crowd[i], 440.0F);
    }
    instance_free(crowd[i]);
  }
}

static void a_sample_outlives_the_library_that_read_it(void** state)
{
  (void)state;
  rig_write_sine("a.wav", 440U, 4U);
  Instance* const owner = rig_add("grains");
  Instance* const sampler = rig_add("sampler");
  rig_set(owner, "sample=a.wav");
  rig_set(sampler, "sample=a.wav");
  rig_note(sampler, 60U, 100U);
  rig_run(sampler);

  assert_true(is_loaded("/grains.so"));
  instance_free(owner);
  assert_false(is_loaded("/grains.so"));
  assert_float_equal((float)rig_frequency(sampler), 440.0F, 0.1F);

  // A newcomer finds the orphan, and is in turn its last holder
  Instance* const grains = rig_add("grains");
  rig_set(grains, "sample=a.wav");
  instance_free(sampler);
  assert_false(is_loaded("/sampler.so"));
  assert_float_equal((float)rig_frequency(grains), 440.0F, 15.0F);
  assert_int_equal(reads, 1);
  instance_free(grains);
}

static void a_changed_file_is_read_again(void** state)
{
  (void)state;
  Instance* const first = rig_add("sampler");
  Instance* const second = rig_add("sampler");
  rig_write_sine("a.wav", 440U, 1U);
  rig_set(first, "sample=a.wav");

  // The same inode, size and modification time, as after `cp -p`
  struct stat old;
  assert_int_equal(stat("a.wav", &old), 0);
  rig_write_sine("a.wav", 660U, 1U);
  assert_int_equal(
      utimensat(AT_FDCWD, "a.wav", (struct timespec[]){old.st_atim, old.st_mtim}, 0),
      0);

  rig_set(second, "sample=a.wav");
  assert_plays(second, 660.0F);
  assert_plays(first, 440.0F);
  rig_set(first, "sample=a.wav");
  assert_plays(first, 660.0F);
  assert_int_equal(reads, 2);
  instance_free(first);
  instance_free(second);
}

static void a_replaced_sample_is_given_back(void** state)
{
  (void)state;
  rig_write_sine("long.wav", 440U, LONG_SECONDS);
  rig_write_sine("short.wav", 660U, 1U);
  Instance* const sampler = rig_add("sampler");
  rig_set(sampler, "sample=long.wav");
  rig_note(sampler, 60U, 100U);
  const size_t goal = rig_resident_bytes() - LONG_BYTES / 2;

  // The note holds on to it through whatever collections the change sets off
  rig_set(sampler, "sample=short.wav");
  for (int i = 0; i < 5; ++i) {
    usleep(50000U);
    assert_float_equal((float)rig_frequency(sampler), 440.0F, 0.1F);
  }

  rig_note(sampler, 60U, 0U);
  for (int i = 0; i < 30000 && rig_resident_bytes() > goal; ++i) {
    rig_run(sampler);
    usleep(1000U);
  }
  assert_true(rig_resident_bytes() <= goal);
  instance_free(sampler);
}

static void assert_saves(Instance* sampler, const char* name)
{
  Error error;
  LilvState* const saved = state_capture(sampler, &error);
  World* const world = instance_world(sampler);
  char* const text = lilv_state_to_string(world_lilv(world), world_map(world),
                                          world_unmap(world), saved, "urn:test", NULL);
  assert_non_null(strstr(text, name));
  lilv_free(text);
  lilv_state_free(saved);
}

static void a_bad_file_keeps_the_sound_and_the_saved_path(void** state)
{
  (void)state;
  rig_write_sine("good.wav", 440U, 1U);
  rig_write_sine("other.wav", 660U, 1U);
  rig_write_sine("cut.wav", 880U, 1U);
  assert_int_equal(truncate("cut.wav", 20), 0);

  Instance* const sampler = rig_add("sampler");
  rig_set(sampler, "sample=good.wav");
  rig_set(sampler, "sample=cut.wav");
  assert_non_null(strstr(rig_log(), "cut.wav"));
  assert_plays(sampler, 440.0F);
  assert_saves(sampler, "good.wav");

  // A project that is opened and saved while its drive is unplugged loses nothing
  Error error;
  LilvState* const project = state_capture(sampler, &error);
  rig_set(sampler, "sample=other.wav");
  assert_int_equal(unlink("good.wav"), 0);
  state_restore(sampler, project);
  lilv_state_free(project);
  rig_run(sampler);
  assert_non_null(strstr(rig_log(), "No such file"));
  assert_plays(sampler, 660.0F);
  assert_saves(sampler, "good.wav");
  instance_free(sampler);
}

#define TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
  const struct CMUnitTest tests[] = {
      TEST(a_crowd_loading_at_once_reads_the_file_once),
      TEST(a_sample_outlives_the_library_that_read_it),
      TEST(a_changed_file_is_read_again),
      TEST(a_replaced_sample_is_given_back),
      TEST(a_bad_file_keeps_the_sound_and_the_saved_path),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
