#include "store.h"

#include <lv2/atom/util.h>
#include <lv2/patch/patch.h>

#include <fnmatch.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define URI "urn:test:keeper"
#define FILE_KEY URI "#file"
#define DATA_KEY URI "#data"
#define VERSION_KEY URI "#stateVersion"
#define NO_DATA "urn:tacet:kit#noData"

/// A file's value is its own path, and the data is a line of text.
typedef struct {
  const TacetRef* file;
  const TacetRef* data;
  const TacetRef* echo; ///< What `work` found in `file`.
  const TacetRef* pad[3];
  const char* to_keep;
  unsigned changes; ///< Of `file`.
} Keeper;

static uint32_t restored_version;

static const void* copy_text(TacetJob* job, TacetHeap* heap, void* text)
{
  (void)job;
  const size_t size = strlen(text) + 1U;
  return memcpy(tacet_alloc_atomic(heap, size), text, size);
}

static TacetShared* load(TacetJob* job, const char* path)
{
  Path copy;
  (void)snprintf(copy.text, sizeof(copy.text), "%s", path);
  if (strstr(path, "missing")) {
    tacet_job_fail(job, "it is %s", "gone");
    return NULL;
  }
  return tacet_job_build(job, "text", sizeof(copy), copy_text, copy.text);
}

static bool save(TacetJob* job, const void* value)
{
  const size_t size = value ? strlen(value) + 1U : 0U;
  void* const buffer = size ? tacet_job_buffer(job, size) : NULL;
  return !size || (buffer && memcpy(buffer, value, size));
}

static TacetShared* restore(TacetJob* job, const void* bytes, size_t size,
                            uint32_t version)
{
  assert_int_equal(strlen(bytes) + 1U, size);
  restored_version = version;
  return load(job, bytes);
}

static void work(TacetJob* job)
{
  assert_int_equal(tacet_job_set(job, "echo", tacet_job_get(job, "file")), 0);
  assert_int_equal(tacet_job_set(job, "other", NULL), TACET_NOT_FOUND);
}

static void count_changes(TacetKit* kit, void* instance)
{
  Keeper* const self = instance;
  self->changes += tacet_changed(kit, (const void*)&self->file);
}

static void process(TacetKit* kit, void* instance, const TacetBlock* block)
{
  (void)block;
  Keeper* const self = instance;
  char* const text = self->to_keep ? tacet_alloc_atomic(tacet_heap(kit), 16) : NULL;
  TacetShared* value = NULL;
  if (text && snprintf(text, 16, "%s", self->to_keep) > 0 &&
      !tacet_share(tacet_heap(kit), text, "text", &value)) {
    tacet_keep(kit, &self->data, value);
    tacet_shared_release(value);
  }
  self->to_keep = NULL;
}

static const TacetProperty properties[] = {
    TACET_PROPERTY(Keeper, file, "File", .load = load),
    TACET_PROPERTY(Keeper, data, "Data", .save = save, .restore = restore),
    TACET_PROPERTY(Keeper, echo, "Echo"),
};

static const TacetPlugin keeper = {
    .uri = URI,
    .name = "Keeper",
    .state_version = 3,
    .outputs = 1,
    .properties = TACET_LIST(properties),
    .size = sizeof(Keeper),
    .changed = count_changes,
    .process = process,
    .work = work,
};

static Store store;

static int set_up(void** state)
{
  store = (Store){.folder = "/old/"};
  *state = rig_start(&keeper);
  return 0;
}

static int tear_down(void** state)
{
  rig_free(*state);
  return store.paths_out;
}

static const char* text_of(const TacetRef* ref)
{
  return ref ? tacet_ref_data(ref) : "";
}

#define assert_field(rig, field, text)                                                 \
  assert_string_equal(text_of(((const Keeper*)(rig)->self)->field), text)

/// Queues patch:Set, or with no path patch:Get.
static LV2_Atom_Event* patch(Rig* rig, const char* path)
{
  static uint64_t buffer[1024];
  LV2_Atom_Forge forge = rig->kit->events.forge;
  LV2_Atom_Forge_Frame frame;
  lv2_atom_forge_set_buffer(&forge, (uint8_t*)buffer, sizeof(buffer));
  lv2_atom_forge_object(&forge, &frame, 0,
                        rig_map(path ? LV2_PATCH__Set : LV2_PATCH__Get));
  if (path) {
    lv2_atom_forge_key(&forge, rig_map(LV2_PATCH__property));
    lv2_atom_forge_urid(&forge, rig_map(FILE_KEY));
    lv2_atom_forge_key(&forge, rig_map(LV2_PATCH__value));
    lv2_atom_forge_path(&forge, path, (uint32_t)strlen(path));
  }
  LV2_Atom head;
  memcpy(&head, buffer, sizeof(head));
  return rig_append(&rig->events, 0, head.type, buffer + 1, head.size);
}

static void choose(Rig* rig, const char* path)
{
  patch(rig, path);
  rig_run(rig, 0);
  rig_work(rig);
}

static void keep(Rig* rig, const char* text)
{
  ((Keeper*)rig->self)->to_keep = text;
  rig_run(rig, 1);
}

/// Returns what the last call sent: a path, or * for state:StateChanged.
static const char* notified(const Rig* rig)
{
  static char text[2 * sizeof(Path)];
  text[0] = '\0';
  LV2_ATOM_SEQUENCE_FOREACH(&rig->notify.sequence, event)
  {
    const LV2_Atom_Object* const object = (const LV2_Atom_Object*)&event->body;
    const LV2_Atom* value = NULL;
    lv2_atom_object_get(object, rig_map(LV2_PATCH__value), &value, 0);
    assert_int_equal(object->body.otype,
                     rig_map(value ? LV2_PATCH__Set : LV2_STATE__StateChanged));
    const size_t used = strlen(text);
    (void)snprintf(text + used, sizeof(text) - used, "%s",
                   value ? (const char*)(value + 1) : "*");
  }
  return text;
}

static const char* saved(Rig* rig, const char* key)
{
  assert_int_equal(store_save(&store, rig), LV2_STATE_SUCCESS);
  return store_entry(&store, key)->bytes;
}

static void the_latest_choice_is_loaded_and_reported(void** state)
{
  Rig* const rig = *state;
  patch(rig, "/missing");
  choose(rig, "/old/a");
  assert_field(rig, file, "/old/a");
  assert_field(rig, echo, "/old/a");
  assert_string_equal(notified(rig), "*/old/a");

  patch(rig, NULL);
  rig_run(rig, 10);
  assert_string_equal(notified(rig), "/old/a");
  rig_run(rig, 10);
  assert_string_equal(notified(rig), "");

  assert_string_equal(saved(rig, FILE_KEY), "a");
  choose(rig, "");
  assert_field(rig, file, "");
  assert_string_equal(saved(rig, FILE_KEY), "");
}

static void changed_can_tell_which_property_is_new(void** state)
{
  Rig* const rig = *state;
  choose(rig, "/old/a");
  assert_int_equal(((const Keeper*)rig->self)->changes, 2);
  store_put(&store, URI "#state.partial", LV2_ATOM__Bool, &(int32_t){1}, 4U);
  store_put(&store, DATA_KEY, LV2_ATOM__Chunk, "b", 2U);
  assert_int_equal(store_restore(&store, rig), LV2_STATE_SUCCESS);
  rig_run(rig, 0);
  assert_field(rig, data, "b");
  assert_int_equal(((const Keeper*)rig->self)->changes, 2);
}

static void a_failed_choice_changes_nothing(void** state)
{
  Rig* const rig = *state;
  choose(rig, "/old/a");
  choose(rig, "/old/missing");
  rig_assert_logged(rig, "E keeper: cannot load /old/missing: it is gone\n");
  assert_field(rig, file, "/old/a");
  assert_string_equal(notified(rig), "/old/a");
  assert_string_equal(saved(rig, FILE_KEY), "a");
}

static void paths_have_a_limit(void** state)
{
  Rig* const rig = *state;
  char path[TACET_MAX_PATH_LENGTH + 2U] = "";
  memset(path, 'x', TACET_MAX_PATH_LENGTH + 1U);
  choose(rig, path);
  rig_assert_logged(rig, "E keeper: cannot load a file: its path is over 4095 bytes");
  store_put(&store, FILE_KEY, LV2_ATOM__Path, path, sizeof(path));
  assert_int_not_equal(store_restore(&store, rig), LV2_STATE_SUCCESS);

  choose(rig, path + 1);
  assert_field(rig, file, path + 1);
  assert_string_equal(notified(rig) + 1, path + 1);
}

static void a_truncated_message_is_ignored(void** state)
{
  Rig* const rig = *state;
  for (uint32_t size = 0; size < 55U; ++size) {
    patch(rig, "/old/a")->body.size = size;
    rig_run(rig, 0);
    assert_int_equal(rig->scheduled, 0);
  }
}

static void state_moves_with_its_folder_and_needs_no_run(void** state)
{
  Rig* const rig = *state;
  keep(rig, "loop");
  assert_string_equal(notified(rig), "*");
  patch(rig, "/old/a"); // The worker has not got to it
  rig_run(rig, 0);
  assert_string_equal(saved(rig, FILE_KEY), "a");

  Rig* const other = rig_new(&keeper, RIG_RATE, 0U);
  store.folder = "/new/";
  assert_int_equal(store_restore(&store, other), LV2_STATE_SUCCESS);
  memset(store.entries, 0, sizeof(store.entries));
  assert_string_equal(saved(other, FILE_KEY), "a");
  assert_string_equal(saved(other, DATA_KEY), "loop");

  other->descriptor.lv2.activate(other->kit);
  rig_run(other, 1);
  assert_string_equal(notified(other), "/new/a");
  rig_restart(other);
  rig_work(other);
  assert_field(other, echo, "/new/a");
  assert_field(other, data, "loop");
  assert_string_equal(saved(other, DATA_KEY), "loop");
  rig_free(other);
}

static void a_missing_file_keeps_its_path_and_the_old_value(void** state)
{
  Rig* const rig = *state;
  choose(rig, "/old/a");
  patch(rig, "/old/earlier");
  rig_run(rig, 0);
  store_put(&store, FILE_KEY, LV2_ATOM__Path, "missing", 7); // No terminator
  assert_int_not_equal(store_restore(&store, rig), LV2_STATE_SUCCESS);
  rig_assert_logged(rig, "E keeper: cannot load /old/missing: it is gone\n");
  rig_work(rig);
  assert_field(rig, file, "/old/a");
  assert_string_equal(saved(rig, FILE_KEY), "missing");
}

static void paths_survive_a_host_that_cannot_map_them(void** state)
{
  Rig* const rig = *state;
  store.folder = NULL;
  choose(rig, "/old/a");
  assert_string_equal(saved(rig, FILE_KEY), "/old/a");
  choose(rig, "");
  assert_int_equal(store_restore(&store, rig), LV2_STATE_SUCCESS);
  rig_run(rig, 0);
  assert_field(rig, file, "/old/a");
}

static LV2_State_Status restore_as(Rig* rig, int32_t version)
{
  store_put(&store, VERSION_KEY, LV2_ATOM__Int, &version, sizeof(version));
  const LV2_State_Status status = store_restore(&store, rig);
  rig_run(rig, 0);
  return status;
}

static void data_is_restored_only_from_known_versions(void** state)
{
  Rig* const rig = *state;
  choose(rig, "/old/a");
  assert_memory_equal(saved(rig, VERSION_KEY), &(int32_t){3}, sizeof(int32_t));
  store_put(&store, FILE_KEY, LV2_ATOM__Path, "b", 2);
  store_put(&store, DATA_KEY, LV2_ATOM__Chunk, "c", 2);

  assert_int_not_equal(restore_as(rig, 4), LV2_STATE_SUCCESS);
  rig_assert_logged(rig, "E keeper: cannot restore the state: it has format version 4");
  assert_int_not_equal(restore_as(rig, -1), LV2_STATE_SUCCESS);
  assert_field(rig, data, "");
  assert_field(rig, file, "/old/b"); // A path has no format

  assert_int_equal(restore_as(rig, 2), LV2_STATE_SUCCESS);
  assert_int_equal(restored_version, 2);
  assert_field(rig, data, "c");
}

static void load_factory_preset(Rig* rig)
{
  memset(store.entries, 0, sizeof(store.entries));
  store_put(&store, URI "#state.partial", LV2_ATOM__Bool, &(int32_t){1}, 4U);
  assert_int_equal(store_restore(&store, rig), LV2_STATE_SUCCESS);
  rig_run(rig, 0);
}

/// Restores data that is refused, and empties the store.
static void refuse(Rig* rig, int32_t version, const char* type, const char* text)
{
  store_put(&store, DATA_KEY, type, text, strlen(text) + 1U);
  assert_int_not_equal(restore_as(rig, version), LV2_STATE_SUCCESS);
  memset(store.entries, 0, sizeof(store.entries));
}

static void assert_saves(Rig* rig, int32_t version, const char* type, const char* text)
{
  assert_string_equal(saved(rig, DATA_KEY), text);
  assert_int_equal(store_entry(&store, DATA_KEY)->size, strlen(text) + 1U);
  assert_int_equal(store_entry(&store, DATA_KEY)->type, rig_map(type));
  assert_memory_equal(saved(rig, VERSION_KEY), &version, sizeof(version));
}

static void data_that_cannot_be_read_is_saved_as_it_came(void** state)
{
  Rig* const rig = *state;
  refuse(rig, 4, LV2_ATOM__Chunk, "newer");
  assert_saves(rig, 4, LV2_ATOM__Chunk, "newer");
  refuse(rig, -1, LV2_ATOM__Chunk, "of no version");
  assert_saves(rig, -1, LV2_ATOM__Chunk, "of no version");
  refuse(rig, 3, LV2_ATOM__String, "of another type");
  assert_saves(rig, 3, LV2_ATOM__String, "of another type");
  refuse(rig, 2, LV2_ATOM__Chunk, "missing");
  assert_saves(rig, 2, LV2_ATOM__Chunk, "missing");

  load_factory_preset(rig);
  choose(rig, "/old/a");
  assert_saves(rig, 2, LV2_ATOM__Chunk, "missing");
}

static void a_newer_release_may_keep_its_data_in_a_file(void** state)
{
  Rig* const rig = *state;
  store.folder = "/old/project/";
  refuse(rig, 4, LV2_ATOM__Path, "loop.wav");
  store.folder = "/old/";
  assert_string_equal(saved(rig, DATA_KEY ".file"), "project/loop.wav");
  assert_saves(rig, 4, LV2_ATOM__Chunk, NO_DATA);
}

static void unread_data_gives_way_to_a_new_value_or_state(void** state)
{
  Rig* const rig = *state;
  refuse(rig, 4, LV2_ATOM__Chunk, "newer");
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_saves(rig, 3, LV2_ATOM__Chunk, NO_DATA);

  refuse(rig, 4, LV2_ATOM__Chunk, "newer");
  keep(rig, "loop");
  assert_saves(rig, 3, LV2_ATOM__Chunk, "loop");
  rig_assert_logged(rig, "W keeper: saving over the data that could not be restored");
  refuse(rig, 4, LV2_ATOM__Chunk, "newer");
  assert_saves(rig, 3, LV2_ATOM__Chunk, "loop");
}

static void a_preset_keeps_values_and_a_state_replaces_them(void** state)
{
  Rig* const rig = *state;
  choose(rig, "/old/a");
  keep(rig, "loop");
  load_factory_preset(rig);
  assert_string_equal(saved(rig, DATA_KEY), "loop");

  store_put(&store, DATA_KEY, LV2_ATOM__Chunk, "missing", 8);
  store_put(&store, FILE_KEY, LV2_ATOM__Int, "abc", 4);
  assert_int_not_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  rig_assert_logged(rig, "restore file: the saved value is not a path\n"
                         "E keeper: cannot restore data: it is gone\n");
  assert_string_equal(saved(rig, DATA_KEY), "loop");
  assert_field(rig, file, "/old/a");

  memset(store.entries, 0, sizeof(store.entries));
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_field(rig, file, "");
  assert_string_equal(saved(rig, DATA_KEY), NO_DATA);
}

static void an_empty_state_resets(void** state)
{
  Rig* const rig = *state;
  choose(rig, "/old/a");
  keep(rig, "loop");
  assert_int_equal(store_restore(&store, rig), LV2_STATE_SUCCESS);
  rig_run(rig, 0);
  assert_field(rig, file, "");
  assert_string_equal(saved(rig, FILE_KEY), "");
  assert_string_equal(saved(rig, DATA_KEY), NO_DATA);
}

static void a_key_keeps_its_type_through_an_empty_save(void** state)
{
  Rig* const rig = *state;
  store.keeps_types = true;
  assert_string_equal(saved(rig, DATA_KEY), NO_DATA);
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_field(rig, data, "");
  keep(rig, "loop");
  assert_string_equal(saved(rig, DATA_KEY), "loop");
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_field(rig, data, "loop");
}

static void data_that_carla_filed_as_a_string_comes_back(void** state)
{
  static const char* const cases[][2] = {{"bG9vcAA=", "loop"},
                                         {"bG9vcHMA", "loops"},
                                         {"", ""},
                                         {"bG9vcGVyAA==", "looper"},
                                         {"dXJuOnRhY2V0OmtpdCNub0RhdGEA", ""}};
  for (size_t i = 0; i < COUNT(cases); ++i) {
    store_put(&store, DATA_KEY, LV2_ATOM__String, cases[i][0],
              strlen(cases[i][0]) + 1U);
    assert_int_equal(restore_as(*state, 3), LV2_STATE_SUCCESS);
    assert_field((Rig*)*state, data, cases[i][1]);
  }
}

static void a_file_that_is_no_path_is_saved_as_it_came(void** state)
{
  Rig* const rig = *state;
  store_put(&store, FILE_KEY, LV2_ATOM__Chunk, "odd", 4U);
  assert_int_not_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  memset(store.entries, 0, sizeof(store.entries));
  assert_string_equal(saved(rig, FILE_KEY), "odd");
  choose(rig, "/old/a");
  assert_string_equal(saved(rig, FILE_KEY), "a");
}

static void a_name_with_a_colon_is_saved_as_a_string(void** state)
{
  Rig* const rig = *state;
  choose(rig, "/old/12:30");
  assert_string_equal(saved(rig, FILE_KEY), "12:30");
  assert_int_equal(store_entry(&store, FILE_KEY)->type, rig_map(LV2_ATOM__String));
  store.folder = "/new/";
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_field(rig, file, "/new/12:30");
  store.folder = NULL; // As lilv has none for a preset
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_field(rig, file, "/old/12:30");
}

static void a_path_that_lilv_has_lost_is_read_from_the_turtle(void** state)
{
  static const char* const cases[][2] = {
      {"<take%2012:30> ;", "take 12:30"},
      {"<50%%:%C3%A9%3E>", "50%:\xC3\xA9>"},
      {"<cut:short", NULL},
      {"<file:///elsewhere>", NULL},
      {"\"\"", NULL},
  };
  Rig* const rig = *state;
  char name[] = "/tmp/tacet-state-XXXXXX";
  assert_non_null(mkdtemp(name));
  Path folder;
  Path turtle;
  (void)snprintf(folder.text, sizeof(Path), "%s/", name);
  (void)snprintf(turtle.text, sizeof(Path), "%s/state.ttl", name);

  for (size_t i = 0U; i < 2U * COUNT(cases); ++i) {
    const char* const* const row = cases[i / 2U];
    FILE* const file = fopen(turtle.text, "w");
    assert_non_null(file);
    (void)fprintf(file, "\t<" FILE_KEY "s> <a:b> ;\n\t<" FILE_KEY "> %s\n", row[0]);
    assert_false(fclose(file));

    store = (Store){.folder = folder.text};
    if (i % 2U && row[1]) {
      const LV2_URID uri = rig_map("take:30");
      store_put(&store, FILE_KEY, LV2_ATOM__URID, &uri, sizeof(uri));
    }
    assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
    assert_string_equal(saved(rig, FILE_KEY), row[1] ? row[1] : "");
    assert_int_equal(store.paths_out, 0);
  }
  assert_false(unlink(turtle.text) || rmdir(name));
}

/// Starts a keeper whose first two properties are `file` and `data`.
static Rig* start_with(TacetProperty file, TacetProperty data)
{
  static TacetProperty changed[COUNT(properties)];
  static TacetPlugin plugin;
  changed[0] = file;
  changed[1] = data;
  changed[2] = properties[2];
  plugin = keeper;
  plugin.properties.items = changed;
  return rig_start(&plugin);
}

static Rig* start_with_data_file(void)
{
  TacetProperty data = properties[1];
  data.saved_as = "txt";
  return start_with(properties[0], data);
}

static void data_has_a_file_where_the_host_makes_one(void** state)
{
  (void)state;
  char folder[32] = "/tmp/tacet-state-XXXXXX";
  assert_non_null(mkdtemp(folder));
  assert_int_equal(chdir(folder), 0);
  folder[strlen(folder)] = '/';
  store = (Store){.folder = folder, .makes_paths = true, .keeps_types = true};
  Rig* const rig = start_with_data_file();
  assert_string_equal(saved(rig, DATA_KEY ".file"), "");

  char names[2][64];
  for (int i = 0; i < 2; ++i) {
    keep(rig, i ? "second" : "first");
    (void)snprintf(names[i], 64U, "%.60s", saved(rig, DATA_KEY ".file"));
    assert_int_equal(fnmatch("data-*.txt", names[i], 0), 0);
    assert_string_equal(saved(rig, DATA_KEY), NO_DATA);
    assert_string_equal(saved(rig, DATA_KEY ".file"), names[i]);
  }
  store_put(&store, DATA_KEY ".file", LV2_ATOM__Path, names[0], strlen(names[0]));
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_field(rig, data, "first"); // The later save has not replaced it

  Rig* const other = start_with_data_file();
  assert_false(unlink(names[0]) || unlink(names[1]) || rmdir(folder));
  assert_int_not_equal(restore_as(other, 3), LV2_STATE_SUCCESS);
  rig_assert_logged(other, ".txt: No such file or directory\n");
  memset(store.entries, 0, sizeof(store.entries));
  assert_string_equal(saved(other, DATA_KEY ".file"), names[0]);
  rig_free(other);
  rig_free(rig);
}

static void data_is_saved_inline_where_no_file_can_be_made(void** state)
{
  (void)state;
  for (int i = 0; i < 3; ++i) {
    store = (Store){.folder = "/dev/null/",
                    .makes_paths = i > 0,
                    .flags = i == 1 ? LV2_STATE_IS_NATIVE : 0U};
    Rig* const rig = start_with_data_file();
    keep(rig, "loop");
    assert_string_equal(saved(rig, DATA_KEY), "loop");
    assert_string_equal(saved(rig, DATA_KEY ".file"), "");
    assert_int_equal(strstr(rig->messages, "its file cannot be made") != NULL, i == 2);
    assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
    assert_field(rig, data, "loop");
    rig_free(rig);
  }
}

static void a_factory_file_is_the_default_and_moves_with_the_bundle(void** state)
{
  (void)state;
  TacetProperty file = properties[0];
  file.initial = TACET_STRINGS("kit/a");
  rig_bundle = "/usr/x.lv2/";
  Rig* rig = start_with(file, properties[1]);
  rig_run(rig, 0);
  assert_field(rig, file, "/usr/x.lv2/kit/a");
  assert_field(rig, echo, "/usr/x.lv2/kit/a");
  choose(rig, "/usr/x.lv2/kit/b");
  assert_string_equal(saved(rig, FILE_KEY), "bundle://kit/b");
  rig_free(rig);

  rig_bundle = "/home/x.lv2";
  rig = start_with(file, properties[1]);
  rig_bundle = "";
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_field(rig, file, "/home/x.lv2/kit/b");
  store_put(&store, FILE_KEY, LV2_ATOM__String, "", 1U);
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_field(rig, file, "");
  memset(store.entries, 0, sizeof(store.entries));
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_field(rig, file, "/home/x.lv2/kit/a");
  rig_free(rig);
}

static void each_element_of_an_array_is_a_property(void** state)
{
  (void)state;
  Rig* const rig = start_with(
      (TacetProperty)TACET_PROPERTY_ARRAY(Keeper, pad, "Pad", .load = load,
                                          .initial = TACET_STRINGS("", "two")),
      properties[1]);
  store_put(&store, URI "#pad_3", LV2_ATOM__Path, "three", 6U);
  assert_int_equal(restore_as(rig, 3), LV2_STATE_SUCCESS);
  assert_field(rig, pad[0], "");
  assert_field(rig, pad[1], "two");
  assert_field(rig, pad[2], "/old/three");
  rig_free(rig);
}

static void without_a_worker_files_load_on_reactivation(void** state)
{
  (void)state;
  Rig* const rig = rig_new(&keeper, RIG_RATE, RIG_NO_WORKER | RIG_NO_LOG);
  rig->descriptor.lv2.activate(rig->kit);
  choose(rig, "/old/a");
  assert_field(rig, file, "");
  rig_restart(rig);
  rig_run(rig, 1);
  assert_field(rig, file, "/old/a");
  rig_free(rig);
}

static TacetShared* load_and_offer(TacetJob* job, const char* path)
{
  TacetShared* const value = load(job, path);
  assert_int_equal(tacet_offer(path, value), TACET_SUCCESS);
  return value;
}

static void a_value_that_is_never_taken_does_not_leak(void** state)
{
  (void)state;
  TacetProperty file = properties[0];
  file.load = load_and_offer;
  Rig* const rig = start_with(file, properties[1]);
  store_put(&store, FILE_KEY, LV2_ATOM__Path, "a", 2);
  assert_int_equal(store_restore(&store, rig), LV2_STATE_SUCCESS);
  TacetShared* value = NULL;
  assert_int_equal(tacet_acquire("/old/a", "text", &value), TACET_SUCCESS);
  tacet_shared_release(value);
  rig_free(rig);
  assert_int_equal(tacet_acquire("/old/a", "text", &value), TACET_NOT_FOUND);
}

static atomic_bool playing;

static void* keep_playing(void* data)
{
  Rig* const rig = data;
  for (int i = 0; i < 1000; ++i) {
    patch(rig, i % 2 ? "/old/odd" : "/old/even");
    keep(rig, i % 2 ? "odd" : "even");
    sched_yield();
  }
  atomic_store(&playing, false);
  return NULL;
}

static void state_is_whole_while_the_plugin_runs(void** state)
{
  Rig* const rig = *state;
  choose(rig, "/old/odd");
  keep(rig, "odd");
  pthread_t thread;
  atomic_store(&playing, true);
  assert_int_equal(pthread_create(&thread, NULL, keep_playing, rig), 0);
  unsigned faults = 0U;
  do {
    faults += store_save(&store, rig) || store_restore(&store, rig);
    for (int i = 0; i < 2; ++i) {
      const char* const text = store_entry(&store, i ? FILE_KEY : DATA_KEY)->bytes;
      faults += strcmp(text, "odd") != 0 && strcmp(text, "even") != 0;
    }
  } while (atomic_load(&playing));
  pthread_join(thread, NULL);
  assert_int_equal(faults, 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
  const struct CMUnitTest tests[] = {
      TEST(the_latest_choice_is_loaded_and_reported),
      TEST(changed_can_tell_which_property_is_new),
      TEST(a_failed_choice_changes_nothing),
      TEST(paths_have_a_limit),
      TEST(a_truncated_message_is_ignored),
      TEST(state_moves_with_its_folder_and_needs_no_run),
      TEST(a_missing_file_keeps_its_path_and_the_old_value),
      TEST(paths_survive_a_host_that_cannot_map_them),
      TEST(data_is_restored_only_from_known_versions),
      TEST(data_that_cannot_be_read_is_saved_as_it_came),
      TEST(a_newer_release_may_keep_its_data_in_a_file),
      TEST(unread_data_gives_way_to_a_new_value_or_state),
      TEST(a_preset_keeps_values_and_a_state_replaces_them),
      TEST(an_empty_state_resets),
      TEST(a_key_keeps_its_type_through_an_empty_save),
      TEST(data_that_carla_filed_as_a_string_comes_back),
      TEST(a_file_that_is_no_path_is_saved_as_it_came),
      TEST(a_name_with_a_colon_is_saved_as_a_string),
      TEST(a_path_that_lilv_has_lost_is_read_from_the_turtle),
      TEST(data_has_a_file_where_the_host_makes_one),
      TEST(data_is_saved_inline_where_no_file_can_be_made),
      TEST(a_factory_file_is_the_default_and_moves_with_the_bundle),
      TEST(each_element_of_an_array_is_a_property),
      TEST(without_a_worker_files_load_on_reactivation),
      TEST(a_value_that_is_never_taken_does_not_leak),
      TEST(state_is_whole_while_the_plugin_runs),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
