// What a sounding note does as tuning plugins come and go.

#include "../../sampler/test/rig.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

static Instance* add_tuning(const char* reference_frequency)
{
  FILE* const file = fopen("a.kbm", "w");
  assert_non_null(file);
  assert_true(fprintf(file, "0\n0\n127\n60\n69\n%s\n0\n", reference_frequency) > 0);
  assert_int_equal(fclose(file), 0);

  Instance* const tuning = rig_add("tuning");
  rig_set(tuning, "mapping=a.kbm");
  return tuning;
}

/// Gives a tuning plugin the blocks that it needs, and returns its `status` port.
static int settle(Instance* tuning)
{
  rig_run(tuning);
  rig_run(tuning);
  return (int)port_value(instance_find_port(tuning, "status"));
}

static void assert_sounds(Instance* sampler, float hertz)
{
  rig_run(sampler);
  assert_float_equal((float)rig_frequency(sampler), hertz, 0.1F);
}

static void the_first_is_in_force_and_the_next_takes_over(void** state)
{
  (void)state;
  rig_open();
  rig_write_sine("a.wav", 440U, 10U);
  Instance* const sampler = rig_add("sampler");
  rig_set(sampler, "sample=a.wav");
  rig_set(sampler, "root=69");
  rig_note(sampler, 69U, 100U);

  Instance* const idle = rig_add("tuning");
  assert_int_equal(settle(idle), 0);
  assert_sounds(sampler, 440.0F);

  Instance* const first = add_tuning("415");
  Instance* const second = add_tuning("466");
  assert_int_equal(settle(first), 1);
  assert_int_equal(settle(second), 2);
  assert_non_null(strstr(rig_log(), "stands by"));
  assert_sounds(sampler, 415.0F);

  rig_set(first, "enabled=0");
  assert_int_equal(settle(second), 1);
  assert_non_null(strstr(rig_log(), "now in force"));
  rig_set(first, "enabled=1");
  assert_int_equal(settle(first), 2);
  assert_sounds(sampler, 466.0F);

  instance_free(second);
  assert_int_equal(settle(first), 1);
  assert_sounds(sampler, 415.0F);

  instance_free(idle);
  assert_sounds(sampler, 415.0F);
  instance_free(first);
  assert_sounds(sampler, 440.0F);
  instance_free(sampler);
  rig_close();
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_first_is_in_force_and_the_next_takes_over),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
