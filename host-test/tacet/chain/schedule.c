#include "schedule.h"

#include "console.h"

#include <stdlib.h>

static int compare_changes(const void* first, const void* second)
{
  const Change* const a = first;
  const Change* const b = second;
  const int by_time = (a->seconds > b->seconds) - (a->seconds < b->seconds);
  return by_time ? by_time : (a->order > b->order) - (a->order < b->order);
}

bool schedule_init(Schedule* schedule, const Request* request,
                   Instance* const* instances, size_t count, bool lenient, Error* error)
{
  const size_t untimed = request->settings.count;
  const size_t total = untimed + request->changes.count;
  *schedule = (Schedule){calloc(total + 1, sizeof(Change)), 0};
  if (!schedule->changes) {
    return fail_memory(error);
  }
  for (size_t i = 0; i < total; ++i) {
    Change* const change = &schedule->changes[schedule->count++];
    const char* const text =
        i < untimed ? request->settings.items[i]
                    : request_split_change(request->changes.items[i - untimed],
                                           &change->seconds);
    change->order = i;
    if (!setting_parse(&change->setting, instances, count, text, error)) {
      if (!lenient) {
        return false;
      }
      console_warn("%s", error->text);
    }
  }
  qsort(schedule->changes, total, sizeof(Change), compare_changes);
  return true;
}

void schedule_destroy(Schedule* schedule)
{
  for (size_t i = 0; i < schedule->count; ++i) {
    setting_destroy(&schedule->changes[i].setting);
  }
  free(schedule->changes);
  *schedule = (Schedule){0};
}

static ChangeKind kind_of(const Setting* setting)
{
  return setting->message            ? CHANGE_PARAMETERS
         : setting->port->is_trigger ? CHANGE_TRIGGERS
                                     : CHANGE_CONTROLS;
}

bool schedule_apply(const Schedule* schedule, size_t first, size_t end, ChangeKind kind,
                    const Instance* instance, uint64_t* dropped)
{
  bool any = false;
  for (size_t i = first; i < end; ++i) {
    const Setting* const setting = &schedule->changes[i].setting;
    if (setting->port && kind_of(setting) == kind &&
        (!instance || setting->instance == instance)) {
      *dropped += !setting_apply(setting);
      any = true;
    }
  }
  return any;
}
