// A call of run(): what has come in, then tasks' turns and blocks, then what goes out.

#include "float_mode.h"
#include "instance.h"

static void cut_tails(TacetKit* kit)
{
  if (kit->plugin->silence) {
    kit->plugin->silence(kit, kit->self);
  }
  if (kit->roots.master.block) {
    tacet_master_hush(kit->roots.master.block);
  }
}

static void render_block(TacetKit* kit, uint32_t frames)
{
  const TacetPlugin* const plugin = kit->plugin;
  if (kit->controls.signals) {
    tacet_signals_open(kit, frames);
  }
  tacet_audio_open(kit, frames);

  const uint32_t to_tick = TACET_TICK - (uint32_t)(kit->now % TACET_TICK);
  TacetBlock block = {kit->audio.in, NULL, frames, to_tick, to_tick == TACET_TICK};
  if (plugin->listen) {
    kit->rendering = true;
    plugin->listen(kit, kit->self, &block);
    kit->rendering = false;
  }

  block.out = kit->audio.out;
  if (kit->roots.sounds.first || kit->roots.sounds.effects) {
    tacet_sounds_render(kit, &block);
  }
  kit->rendering = true;
  if (kit->silenced) {
    kit->silenced = false;
    if (!kit->roots.sounds.playing) {
      cut_tails(kit);
    }
  }
  if (plugin->process) {
    plugin->process(kit, kit->self, &block);
  }
  if (kit->roots.master.block) {
    tacet_master_process(kit->roots.master.block, block.out[0], block.out[1], frames);
  }
  kit->rendering = false;

  if (kit->bypass.length) {
    tacet_bypass_remember(kit, &block);
  }
  const TacetSmooth* const enabled = &kit->controls.own.enabled;
  if (enabled->value < 1.0F || enabled->step < 0.0F) {
    tacet_bypass_apply(kit, &block);
  }
  if (kit->controls.signals) {
    tacet_signals_close(kit, frames);
  }
}

static uint64_t first_wake(const Task* queue)
{
  return queue ? queue->wake : NEVER;
}

static uint64_t next_turn(const TacetKit* kit)
{
  const Roots* const roots = &kit->roots;
  return earlier(earlier(first_wake(roots->tasks.queue), first_wake(roots->tasks.cues)),
                 roots->notes.deadline);
}

static void take_turns(TacetKit* kit)
{
  if (first_wake(kit->roots.tasks.queue) <= kit->now) {
    tacet_tasks_run(kit);
  }
  if (kit->roots.notes.deadline <= kit->now) {
    tacet_notes_expire(kit);
  }
  if (kit->call_start + kit->events.next == kit->now) {
    tacet_events_dispatch(kit);
  }
}

static void take_changes(TacetKit* kit)
{
  const TacetPlugin* const plugin = kit->plugin;
  bool changed = tacet_controls_read(kit) || !kit->started;

  // Relaxed, since this is only a hint: receiving synchronises
  if (atomic_load_explicit(&kit->properties.news, memory_order_relaxed)) {
    changed = tacet_properties_receive(kit) || changed;
  }
  if ((plugin->flags & TACET_PITCHED) &&
      tacet_tuning_follow(&kit->roots.tuning, kit->heap,
                          kit->controls.own.follow_tuning > 0.0F)) {
    tacet_pitch_follow_project(kit);
  }

  if (!kit->started) {
    kit->started = true;
    if (kit->roots.master.block) {
      tacet_master_reset(kit->roots.master.block);
    }
    if (plugin->start) {
      plugin->start(kit, kit->self);
    }
    kit->needs_task = plugin->task;
  }
  if (kit->needs_task) { // Until the heap has room, or the plugin would stay deaf
    kit->needs_task = !tacet_spawn(kit, plugin->task, sizeof(TacetTask));
  }
  if (changed && kit->roots.master.block) {
    tacet_master_stage_follow(&kit->roots.master);
  }
  if (changed) {
    tacet_controls_announce(kit);
  }
}

static void run_inside(void* data)
{
  TacetKit* const kit = data;
  const uint64_t end = kit->call_start + kit->call_frames;
  kit->events.next = NO_EVENT;
  kit->events.writable = false;
  if (kit->events.in || kit->events.out) {
    tacet_events_begin(kit);
  }
  take_changes(kit);

  while (kit->now < end) {
    take_turns(kit);
    if (first_wake(kit->roots.tasks.cues) <= kit->now) {
      tacet_tasks_run_cues(kit); // Not at a call's end, as the next may bring a jump
    }
    const uint64_t next_event = kit->call_start + kit->events.next;
    const uint64_t until =
        earlier(earlier(end, next_tick(kit->now)), earlier(next_turn(kit), next_event));
    render_block(kit, (uint32_t)(until - kit->now));
    kit->now = until;
    if (kit->controls.gliding) {
      tacet_controls_glide(kit);
    }
    if (until < end) {
      tacet_safe_point(kit->heap);
    }
  }

  // Events at the very end, and all those of an empty call
  if (kit->events.next != NO_EVENT) {
    take_turns(kit);
  }
  if (kit->properties.to_report) {
    tacet_properties_report(kit);
  }
  if (kit->watch.frames_left) {
    tacet_watch_report(kit);
  }
}

void tacet_run_instance(LV2_Handle instance, uint32_t frames)
{
  TacetKit* const kit = instance;
  kit->call_start = kit->now;
  kit->call_frames = frames;

  const FloatMode host_mode = enter_audio_float_mode();
  tacet_run(kit->heap, frames * kit->seconds_per_frame, run_inside, kit);
  tacet_controls_write(kit);
  leave_audio_float_mode(host_mode);

  // Last, since a host that renders offline does the work within this call
  if (kit->wants_worker && kit->worker) {
    const uint32_t nothing = 0U;
    kit->wants_worker = kit->worker->schedule_work(kit->worker->handle, sizeof(nothing),
                                                   &nothing) != LV2_WORKER_SUCCESS;
  }
}

void* tacet_instance(TacetKit* kit)
{
  return kit->self;
}

TacetHeap* tacet_heap(const TacetKit* kit)
{
  return kit->heap;
}

double tacet_rate(const TacetKit* kit)
{
  return kit->rate;
}

uint64_t tacet_now(const TacetKit* kit)
{
  return kit->now + kit->offset;
}
