#include "instance.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/// Room in an offline heap for the rounding of sizes, beyond an eighth of the request.
#define BUILD_MARGIN ((size_t)1 << 20U)

typedef struct {
  TacetJob* job;
  TacetHeap* heap;
  const char* type;
  TacetBuildFunc func;
  void* data;
  TacetShared* value;
  TacetStatus status;
} Build;

static bool is_in_flight(const Property* property)
{
  // Acquires `kept` as the audio thread left it. Only jobs change `handed`.
  return atomic_load_explicit(&property->taken, memory_order_acquire) !=
         atomic_load_explicit(&property->handed, memory_order_relaxed);
}

static void return_borrowed(Property* property)
{
  tacet_shared_release(property->borrowed);
  property->borrowed = NULL;
}

void tacet_job_announce(TacetJob* job)
{
  // Releases all that the audio thread is to pick up
  atomic_store_explicit(&job->kit->properties.news, true, memory_order_release);
}

void tacet_job_begin(TacetJob* job, TacetKit* kit)
{
  *job = (TacetJob){.kit = kit};
  pthread_mutex_lock(&kit->properties.lock);
}

void tacet_job_end(TacetJob* job)
{
  TacetKit* const kit = job->kit;
  for (size_t i = 0; i < kit->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    return_borrowed(property);
    if (property->element.spec->save && !is_in_flight(property)) {
      tacet_slot_set(&property->incoming, NULL); // Or it would outlive its replacement
    }
  }
  free(job->buffer);
  tacet_log_flush(&kit->log);
  pthread_mutex_unlock(&kit->properties.lock);
}

void tacet_job_hand_over(TacetJob* job, Property* property, TacetShared* value)
{
  tacet_slot_set(&property->incoming, value);
  return_borrowed(property);
  // Releases the slot's value
  atomic_fetch_add_explicit(&property->handed, 1U, memory_order_release);
  tacet_job_announce(job);
}

TacetShared* tacet_job_borrow(Property* property)
{
  if (!property->borrowed) {
    const bool kept = property->element.spec->save && !is_in_flight(property);
    property->borrowed = tacet_slot_get(kept ? &property->kept : &property->incoming);
  }
  return property->borrowed;
}

static const char* cause_of(const TacetJob* job)
{
  return job->cause[0] ? job->cause : "the plugin gave no cause";
}

/// Tells a window why `path` did not load, or with null that all is well.
static void show_failure(const TacetJob* job, Property* property, const char* path)
{
  char text[1024] = "";
  if (path) {
    const char* const slash = strrchr(path, '/');
    (void)snprintf(text, sizeof(text), "Cannot load %.255s: %s",
                   slash ? slash + 1 : path, cause_of(job));
  }
  mailbox_send(&property->failure, text, strlen(text));
}

void tacet_job_log_failure(TacetJob* job, const char* verb, const char* what)
{
  tacet_log_now(&job->kit->log, TACET_LOG_ERROR, "cannot %s %s: %s", verb, what,
                cause_of(job));
  job->cause[0] = '\0';
}

bool tacet_job_load(TacetJob* job, Property* property, const char* path)
{
  job->cause[0] = '\0';
  TacetShared* const value = *path ? property->element.spec->load(job, path) : NULL;
  show_failure(job, property, *path && !value ? path : NULL);
  if (*path && !value) {
    tacet_job_log_failure(job, "load", path);
    return false;
  }
  tacet_job_hand_over(job, property, value);
  tacet_shared_release(value);
  tacet_property_forget_unread(property);
  return true;
}

bool tacet_job_load_initial(TacetJob* job, Property* property)
{
  Path path = {""};
  if (property->element.initial) {
    tacet_factory_path(job->kit, property->element.initial, &path);
  }
  const bool loaded = tacet_job_load(job, property, path.text);
  tacet_job_set_path(job, property, path.text);
  return loaded;
}

void tacet_job_set_path(TacetJob* job, Property* property, const char* path)
{
  const size_t length = strlen(path);
  memmove(property->path.text, path, length + 1U);
  mailbox_send(&property->report, path, length);
  tacet_job_announce(job);
}

static bool lists_extension(const Property* property, const char* path)
{
  const char* const dot = strrchr(path, '.');
  const char* list = property->element.spec->extensions;
  while (dot && list && *(list += strspn(list, ", "))) {
    const size_t length = strcspn(list, ", ");
    if (length == strlen(dot + 1) && !strncasecmp(list, dot + 1, length)) {
      return true;
    }
    list += length;
  }
  return false;
}

/// Returns the property that takes a file which was chosen for `asked`.
static Property* taker_of(const TacetKit* kit, Property* asked, const char* path)
{
  for (size_t i = 0; i < kit->properties.count && !lists_extension(asked, path); ++i) {
    Property* const other = &kit->properties.all[i];
    const TacetProperty* const spec = other->element.spec;
    if (spec->load && spec->by_extension && lists_extension(other, path)) {
      return other;
    }
  }
  return asked;
}

/// A path that stays is reported again, so that the host shows the truth.
static bool serve_request(TacetJob* job, Property* asked)
{
  const char* const path = mailbox_path(&asked->request);
  Property* const property = taker_of(job->kit, asked, path);
  if (property != asked) {
    tacet_job_set_path(job, asked, asked->path.text);
  }

  const bool loaded = tacet_job_load(job, property, path);
  if (loaded) {
    // Relaxed, since the announcement of the path releases it
    atomic_store_explicit(&job->kit->properties.file_chosen, true,
                          memory_order_relaxed);
  }
  tacet_job_set_path(job, property, loaded ? path : property->path.text);
  return loaded;
}

void tacet_job_catch_up(TacetJob* job)
{
  TacetKit* const kit = job->kit;

  // Acquires what the plugin prepared before its request
  bool due = atomic_exchange_explicit(&kit->properties.work_requested, false,
                                      memory_order_acquire);
  for (size_t i = 0; i < kit->properties.count; ++i) {
    Property* const property = &kit->properties.all[i];
    if (mailbox_receive(&property->request)) {
      due = serve_request(job, property) || due;
    }
  }

  if (due && kit->plugin->work) {
    job->cause[0] = '\0';
    kit->plugin->work(job);
    if (job->cause[0]) {
      tacet_job_log_failure(job, "finish", "its work");
    }
  }
}

void tacet_jobs_run(TacetKit* kit)
{
  TacetJob job;
  tacet_job_begin(&job, kit);
  tacet_job_catch_up(&job);
  tacet_job_end(&job);
}

static LV2_Worker_Status work(LV2_Handle instance, LV2_Worker_Respond_Function respond,
                              LV2_Worker_Respond_Handle handle, uint32_t size,
                              const void* data)
{
  (void)respond;
  (void)handle;
  (void)size;
  (void)data;
  tacet_jobs_run(instance);
  return LV2_WORKER_SUCCESS;
}

static LV2_Worker_Status work_response(LV2_Handle instance, uint32_t size,
                                       const void* data)
{
  (void)instance;
  (void)size;
  (void)data;
  return LV2_WORKER_SUCCESS;
}

const LV2_Worker_Interface tacet_worker_interface = {work, work_response, NULL};

TacetKit* tacet_job_kit(TacetJob* job)
{
  return job->kit;
}

void tacet_job_fail(TacetJob* job, const char* format, ...)
{
  va_list values;
  va_start(values, format);
  (void)vsnprintf(job->cause, sizeof(job->cause), format, values);
  va_end(values);
}

void tacet_job_log(TacetJob* job, TacetSeverity severity, const char* format, ...)
{
  va_list values;
  va_start(values, format);
  tacet_log_now_v(&job->kit->log, severity, format, values);
  va_end(values);
}

static void build_and_share(void* data)
{
  Build* const build = data;
  const void* const object = build->func(build->job, build->heap, build->data);
  build->status = object ? tacet_share(build->heap, object, build->type, &build->value)
                         : TACET_NO_MEMORY;
}

TacetShared* tacet_job_build(TacetJob* job, const char* type, size_t bytes,
                             TacetBuildFunc func, void* data)
{
  const size_t wanted = earlier(bytes, TACET_MAX_SPACE_BYTES);
  const size_t room =
      earlier(wanted + wanted / 8U + BUILD_MARGIN, TACET_MAX_SPACE_BYTES);
  const TacetHeapOptions options = {
      .struct_size = sizeof(options),
      .name = job->kit->log.name,
      .pointer_bytes = room,
      .atomic_bytes = room,
      .log = tacet_log_from_heap,
      .log_data = &job->kit->log,
      .kind = TACET_OFFLINE_HEAP,
  };

  job->cause[0] = '\0';
  Build build = {.job = job, .type = type, .func = func, .data = data};
  build.status = tacet_heap_new(&options, &build.heap);
  if (build.status == TACET_SUCCESS) {
    tacet_run(build.heap, 0.0, build_and_share, &build);
    tacet_heap_free(build.heap);
  }
  if (build.status != TACET_SUCCESS && !job->cause[0]) {
    tacet_job_fail(job, "%s", tacet_strerror(build.status));
  }
  return build.status == TACET_SUCCESS ? build.value : NULL;
}

void* tacet_job_buffer(TacetJob* job, size_t size)
{
  const bool too_large = size > MAX_DATA_BYTES;
  free(job->buffer);
  job->buffer = too_large ? NULL : calloc(size ? size : 1U, 1U);
  job->buffer_size = job->buffer ? size : 0U;
  if (!job->buffer) {
    tacet_job_fail(job, "%zu bytes are more than %s", size,
                   too_large ? "a host can save (2 GiB)" : "the free memory");
  }
  return job->buffer;
}

static Property* find(const TacetJob* job, const char* symbol)
{
  for (size_t i = 0; i < job->kit->properties.count; ++i) {
    if (!strcmp(job->kit->properties.all[i].element.symbol, symbol)) {
      return &job->kit->properties.all[i];
    }
  }
  return NULL;
}

TacetShared* tacet_job_get(TacetJob* job, const char* symbol)
{
  Property* const property = find(job, symbol);
  return property ? tacet_job_borrow(property) : NULL;
}

TacetStatus tacet_job_set(TacetJob* job, const char* symbol, TacetShared* value)
{
  Property* const property = find(job, symbol);
  if (!property) {
    return TACET_NOT_FOUND;
  }
  tacet_job_hand_over(job, property, value);
  return TACET_SUCCESS;
}

TacetStatus tacet_job_publish(TacetJob* job, const char* name, TacetShared* value)
{
  return value ? tacet_publish(job->kit->heap, name, value)
               : tacet_withdraw(job->kit->heap, name);
}
