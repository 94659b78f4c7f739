#include "rig.h"

#include "hosting/setting.h"

#include <sndfile.h>

#include <glob.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static World* world;
static Error error;
static char folder[4096];
static char log_text[8192];
static pthread_mutex_t log_mutex = PTHREAD_MUTEX_INITIALIZER;

static void require(bool condition, const char* what)
{
  if (!condition) {
    (void)fprintf(stderr, "%s failed: %s\n%s", what, error.text, log_text);
    abort();
  }
}

void rig_open(void)
{
  world = world_new(&error);
  require(world, "finding plugins");
  log_text[0] = '\0';

  const char* const parent = getenv("TMPDIR");
  (void)snprintf(folder, sizeof(folder), "%s/tacet-XXXXXX", parent ? parent : "/tmp");
  require(mkdtemp(folder) && !chdir(folder), "making a folder");
}

void rig_close(void)
{
  glob_t files = {0};
  glob("*", 0, NULL, &files);
  for (size_t i = 0U; i < files.gl_pathc; ++i) {
    unlink(files.gl_pathv[i]);
  }
  globfree(&files);

  require(!chdir("/") && !rmdir(folder), "removing the folder");
  world_free(world);
}

static void keep_line(void* data, const char* plugin, LogLevel level, const char* text)
{
  (void)data;
  (void)level;
  pthread_mutex_lock(&log_mutex);
  const size_t length = strlen(log_text);
  (void)snprintf(log_text + length, sizeof(log_text) - length, "%s: %s\n", plugin,
                 text);
  pthread_mutex_unlock(&log_mutex);
}

const char* rig_log(void)
{
  static char copy[sizeof(log_text)];
  pthread_mutex_lock(&log_mutex);
  memcpy(copy, log_text, sizeof(copy));
  pthread_mutex_unlock(&log_mutex);
  return copy;
}

Instance* rig_add(const char* name)
{
  const InstanceOptions options = {
      .rate = RIG_RATE, .max_block = RIG_BLOCK, .log = keep_line};
  const LilvPlugin* const plugin = world_find(world, name, &error);
  Instance* const instance =
      plugin ? instance_new(world, plugin, &options, &error) : NULL;
  require(instance, name);
  instance_activate(instance);
  return instance;
}

void rig_request(Instance* instance, const char* setting)
{
  Setting parsed;
  require(setting_parse(&parsed, &instance, 1U, setting, &error) &&
              setting_apply(&parsed),
          setting);
  setting_destroy(&parsed);
  instance_run(instance, RIG_BLOCK);
}

void rig_set(Instance* instance, const char* setting)
{
  rig_request(instance, setting);
  instance_work(instance);
  rig_run(instance);
  rig_run(instance);
}

void rig_note(Instance* instance, uint8_t key, uint8_t velocity)
{
  const uint8_t message[] = {0x90U, key, velocity};
  port_append_event(instance_midi_port(instance, true), 0,
                    world_urids(world)->midi_MidiEvent, sizeof(message), message);
}

const float* rig_run(Instance* instance)
{
  instance_run(instance, RIG_BLOCK);
  instance_work(instance);
  return instance_find_port(instance, "out_left")->buffer;
}

double rig_frequency(Instance* instance)
{
  double first = 0.0;
  double last = 0.0;
  int cycles = -1;
  float previous = 0.0F;
  for (int frame = 0; frame < RIG_RATE / 2; frame += RIG_BLOCK) {
    const float* const out = rig_run(instance);
    for (int i = 0; i < RIG_BLOCK; ++i) {
      if (previous < 0.0F && out[i] >= 0.0F) {
        last = frame + i - (double)(out[i] / (out[i] - previous));
        first = ++cycles ? first : last;
      }
      previous = out[i];
    }
  }
  return cycles > 0 ? cycles / (last - first) * RIG_RATE : 0.0;
}

void rig_write_sine(const char* path, uint32_t hertz, uint32_t seconds)
{
  static float second[RIG_RATE][2];
  for (int i = 0; i < RIG_RATE; ++i) {
    second[i][0] = second[i][1] = (float)(0.5 * sin(2.0 * M_PI * hertz * i / RIG_RATE));
  }

  SF_INFO info = {
      .samplerate = RIG_RATE, .channels = 2, .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
  SNDFILE* const file = sf_open(path, SFM_WRITE, &info);
  require(file, path);
  for (uint32_t i = 0U; i < seconds; ++i) {
    require(sf_writef_float(file, second[0], RIG_RATE) == RIG_RATE, path);
  }
  sf_close(file);
}

size_t rig_resident_bytes(void)
{
  char line[128] = "";
  FILE* const file = fopen("/proc/self/statm", "r");
  require(file && fgets(line, sizeof(line), file) && !fclose(file), "reading statm");
  return strtoul(line + strcspn(line, " "), NULL, 10) * (size_t)sysconf(_SC_PAGESIZE);
}
