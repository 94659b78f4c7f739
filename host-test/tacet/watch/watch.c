#include "watch.h"

#include "chain/console.h"

#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define LOOK_SECONDS 0.02
#define LOOK_SHARE 0.05 // The most of our time that a large project's scans may take
#define RING_SECONDS 10.0

static bool start_build(Watch* self, const Sources* sources, Error* error)
{
  // make goes by times, and would overlook what was saved while it was compiled.
  const char* const stale = self->raced ? sources->newest.text : NULL;
  self->built_sum = sources->sum;
  self->raced = false;
  console_clear();
  return (self->next = version_new(error)) &&
         build_start(&self->build, &self->project, self->next->folder.text, stale,
                     error);
}

/// Whether the build is over.  If so, `*loaded` tells whether its plugin was found.
static bool end_build(Watch* self, World* world, bool* loaded, Error* error)
{
  if (!build_has_ended(&self->build, loaded)) {
    return false;
  }
  self->raced = project_scan(&self->project).sum != self->built_sum;
  *loaded = *loaded ? version_load(self->next, &self->project, world, error)
                    : fail(error, "'%s' did not build", self->project.name);
  return true;
}

static void promote_next(Watch* self, Venue* venue)
{
  self->next->older = self->newest;
  self->newest = self->next;
  self->next = NULL;
  venue->watched.world = self->newest->world;
  venue->watched.plugin = self->newest->plugin;
}

bool watch_open(Watch* watch, const Request* request, World* world, Venue* venue,
                Error* error)
{
  if (!project_open(&watch->project, request->watch, error)) {
    return false;
  }
  const Sources sources = project_scan(&watch->project);
  watch->seen_sum = sources.sum;
  if (!start_build(watch, &sources, error)) {
    return false;
  }
  bool loaded = false;
  while (!end_build(watch, world, &loaded, error)) {
    if (console_interrupted()) {
      return fail(error, "interrupted");
    }
    nanosleep(&(struct timespec){.tv_nsec = (long)(LOOK_SECONDS * 1e9)}, NULL);
  }
  if (loaded) {
    venue->watched.index = request->watch_index;
    venue->watched.ring_seconds = request->tail >= 0.0 ? request->tail : RING_SECONDS;
    promote_next(watch, venue);
  }
  return loaded;
}

static Module* watched_module(const Performance* performance)
{
  return performance->chain.stages[performance->venue.watched.index].module;
}

static bool is_control(const Port* port)
{
  return port && port->type == PORT_CONTROL && port->is_input && !port->is_trigger;
}

// A control that is at its default follows the source's, so that a new one is heard.
bool watch_attach(Watch* watch, const Performance* performance, Error* error)
{
  watch->newest->module = watched_module(performance);
  const Instance* const instance = watch->newest->module->instance;
  if (!(watch->chosen = calloc(instance_port_count(instance), sizeof(Chosen)))) {
    return fail_memory(error);
  }
  for (uint32_t i = 0; i < instance_port_count(instance); ++i) {
    const Port* const port = instance_port(instance, i);
    if (is_control(port) && fabsf(port_value(port) - port->initial) > 0.0f) {
      Chosen* const chosen = &watch->chosen[watch->chosen_count];
      *chosen = (Chosen){strdup(port->symbol), port_value(port)};
      if (!chosen->symbol) {
        return fail_memory(error);
      }
      ++watch->chosen_count;
    }
  }
  return true;
}

static void carry_over(const Watch* self)
{
  for (const Chosen* c = self->chosen; c < self->chosen + self->chosen_count; ++c) {
    Port* const port = instance_find_port(self->next->module->instance, c->symbol);
    if (is_control(port)) {
      port_set_value(port, fminf(fmaxf(c->value, port->minimum), port->maximum));
    }
  }
  Error error;
  if (!version_inherit(self->next, self->newest, &error)) {
    console_warn("the state did not carry over: %s", error.text);
  }
}

static bool prepare_swap(Watch* self, Performance* performance, size_t changes_made,
                         Error* error)
{
  Version* const next = self->next;
  const Module* const old = self->newest->module;
  Module* const module =
      module_new(next->world, next->plugin, &performance->options, error);
  if (!(next->module = module)) {
    return false;
  }
  if (module->in.count > old->in.count || module->out.count > old->out.count ||
      module->side.count > old->side.count || (module->midi_in && !old->midi_in)) {
    console_warn(
        "it has more inputs or outputs; start again to get JACK ports for them");
  }
  carry_over(self);
  return swap_prepare(&self->swap, performance, module, changes_made, error);
}

static void give_up(Watch* self, const Error* error)
{
  console_warn("%s; the old version plays on", error->text);
  if (self->next) {
    module_free(self->next->module);
  }
  swap_destroy(&self->swap);
  version_free(self->next);
  self->next = NULL;
}

// A build starts once two looks agree, so that a file is not caught half written.
static void look(Watch* self)
{
  const double start = console_clock();
  if (start < self->next_look) {
    return;
  }
  const Sources sources = project_scan(&self->project);
  self->next_look = start + fmax(LOOK_SECONDS, (console_clock() - start) / LOOK_SHARE);
  Error error;
  if (sources.sum != self->seen_sum) {
    self->seen_sum = sources.sum;
    self->saved_time = start;
  } else if (sources.sum != self->built_sum && !start_build(self, &sources, &error)) {
    give_up(self, &error);
  }
}

Swap* watch_poll(Watch* watch, Performance* performance, size_t changes_made)
{
  if (!watch->newest) {
    return NULL;
  }
  size_t ringing = 0;
  for (const Version* old = watch->newest->older; old; old = old->older, ++ringing) {
    instance_work(old->module->instance);
  }
  Error error;
  bool loaded = false;
  if (!watch->next) {
    look(watch);
  } else if (watch->build.process && ringing < MAX_RINGING &&
             end_build(watch, performance->world, &loaded, &error)) {
    if (loaded && prepare_swap(watch, performance, changes_made, &error)) {
      return &watch->swap;
    }
    give_up(watch, &error);
  }
  return NULL;
}

bool watch_is_swapping(const Watch* watch)
{
  return watch->next && watch->next->module;
}

void watch_swapped(Watch* watch, Performance* performance)
{
  swap_finish(&watch->swap, performance);
  promote_next(watch, &performance->venue);
  console_clear();
  fprintf(stderr, "Swapped in '%s' after %.2f s.\n", watch->project.name,
          console_clock() - watch->saved_time);
}

void watch_retire(Watch* watch, Module* module)
{
  Version** link = &watch->newest->older;
  while ((*link)->module != module) {
    link = &(*link)->older;
  }
  Version* const old = *link;
  *link = old->older;
  module_free(module);
  version_free(old);
  malloc_trim(0); // Or glibc keeps as much as the most versions that ever rang at once
}

static void free_versions(Version** first)
{
  for (Version* version; (version = *first);) {
    *first = version->older;
    version_free(version);
  }
}

void watch_moved(Watch* watch, const Performance* performance)
{
  if (watch->newest) {
    watch->newest->module = watched_module(performance);
    free_versions(&watch->newest->older);
  }
}

void watch_close(Watch* watch)
{
  build_cancel(&watch->build);
  version_free(watch->next);
  free_versions(&watch->newest);
  for (size_t i = 0; i < watch->chosen_count; ++i) {
    free(watch->chosen[i].symbol);
  }
  free(watch->chosen);
}
