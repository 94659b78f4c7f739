// The least of CLAP hosts: plays A4 for a second on the plugin in a file, and writes
// its one channel to stdout as floats at 48 kHz.

#include <clap/entry.h>
#include <clap/plugin-factory.h>

#include <dlfcn.h>
#include <stdio.h>

#define RATE 48000U
#define BLOCK 64U

static uint32_t events_left = 1U;

static uint32_t count_events(const clap_input_events_t* list)
{
  (void)list;
  return events_left;
}

static const clap_event_header_t* get_event(const clap_input_events_t* list,
                                            uint32_t index)
{
  static const clap_event_midi_t note_on = {
      .header = {.size = sizeof(note_on), .type = CLAP_EVENT_MIDI},
      .data = {0x90, 69, 100}};
  (void)list;
  return index ? NULL : &note_on.header;
}

static const void* no_extension(const clap_host_t* host, const char* id)
{
  (void)host;
  (void)id;
  return NULL;
}

static bool play(const clap_plugin_t* plugin)
{
  float samples[BLOCK];
  float* channels[] = {samples};
  clap_audio_buffer_t output = {.data32 = channels, .channel_count = 1U};
  const clap_input_events_t events = {.size = count_events, .get = get_event};
  const clap_process_t process = {.frames_count = BLOCK,
                                  .audio_outputs = &output,
                                  .audio_outputs_count = 1U,
                                  .in_events = &events};

  bool ok = plugin->init(plugin) && plugin->activate(plugin, RATE, 1U, BLOCK) &&
            plugin->start_processing(plugin);
  for (unsigned i = 0U; ok && i < RATE / BLOCK; ++i) {
    ok = plugin->process(plugin, &process) != CLAP_PROCESS_ERROR &&
         fwrite(samples, sizeof(samples), 1U, stdout) == 1U;
    events_left = 0U;
  }
  if (ok) {
    plugin->stop_processing(plugin);
    plugin->deactivate(plugin);
  }
  plugin->destroy(plugin);
  return ok;
}

int main(int argc, char** argv)
{
  void* const library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
  const clap_plugin_entry_t* const entry =
      library ? dlsym(library, "clap_entry") : NULL;
  if (!entry || !entry->init(argv[1])) {
    (void)fputs("Usage: play_clap FILE.clap, which must load\n", stderr);
    return 2;
  }

  const clap_host_t host = {.clap_version = CLAP_VERSION_INIT,
                            .name = "play_clap",
                            .get_extension = no_extension};
  const clap_plugin_factory_t* const factory =
      entry->get_factory(CLAP_PLUGIN_FACTORY_ID);
  const char* const id = factory->get_plugin_descriptor(factory, 0U)->id;
  const clap_plugin_t* const plugin = factory->create_plugin(factory, &host, id);
  const bool played = plugin && play(plugin);
  entry->deinit();
  return dlclose(library) || !played;
}
