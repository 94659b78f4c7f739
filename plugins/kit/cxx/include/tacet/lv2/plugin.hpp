// The kit in C++17: classes as instances and sounds, and lambdas as tasks. Link with
// `pkg-config --libs tacet-lv2 tacet-cxx`. The C functions all work as they are.
//
// An exception must not reach the kit, so everything here catches. The callback, sound
// or task that threw ends there, and the plugin goes on.

#ifndef TACET_LV2_PLUGIN_HPP
#define TACET_LV2_PLUGIN_HPP

#include <tacet/cxx.hpp>
#include <tacet/lv2/plugin.h>

#include <cstring>
#include <exception>

namespace tacet
{

/// Calls `func()`, and returns false if it threw. That is logged, but for a full heap,
/// which the heap logs itself. For callbacks that you give the kit in C. [audio]
template <class Func>
bool attempt(TacetKit* kit, Func&& func) noexcept
{
  try {
    func();
    return true;
  } catch (const std::bad_alloc&) {
    return false;
  } catch (const std::exception& error) {
    tacet_log(kit, TACET_LOG_WARNING, error.what());
  } catch (...) {
    tacet_log(kit, TACET_LOG_WARNING, "an unknown exception was thrown");
  }
  return false;
}

namespace detail
{

template <template <class> class Member, class T, class = void>
inline constexpr bool has = false;

template <template <class> class Member, class T>
inline constexpr bool has<Member, T, std::void_t<Member<T>>> = true;

// Found by name, so that a wrong signature is an error and not a missing callback.
// clang-format off
template <class T> using Start = decltype(&T::start);
template <class T> using Changed = decltype(&T::changed);
template <class T> using NoteOn = decltype(&T::note_on);
template <class T> using Midi = decltype(&T::midi);
template <class T> using Listen = decltype(&T::listen);
template <class T> using Process = decltype(&T::process);
template <class T> using Silence = decltype(&T::silence);
template <class T> using Release = decltype(&T::release);
template <class T> using Describe = decltype(&T::describe);
// clang-format on

/// Unlike offsetof(), this takes any class. The C++ ABI defines the representation.
template <class Instance, class Field>
std::size_t offset_of(Field Instance::*field) noexcept
{
  std::size_t offset = 0;
  static_assert(sizeof(field) == sizeof(offset));
  std::memcpy(&offset, &field, sizeof(offset));
  return offset;
}

/// The kit set the controls before `init`, and the constructor has written over them.
inline void restore_controls(void* self) noexcept
{
  const auto& controls = tacet_exported_plugin()->controls;
  for (std::size_t i = 0; i < controls.count; ++i) {
    const TacetControl& control = controls.items[i];
    const TacetSmooth initial = {control.initial, 0.0F};
    char* const field = static_cast<char*>(self) + control.offset;
    if (control.kind == TACET_SMOOTH_CONTROL) {
      std::memcpy(field, &initial, sizeof(initial));
    } else if (control.kind == TACET_PLAIN_CONTROL) {
      std::memcpy(field, &initial.value, sizeof(initial.value));
    }
  }
}

template <class Instance>
bool construct(TacetKit* kit, void* self) noexcept
{
  return attempt(kit, [=] {
    if constexpr (std::is_constructible_v<Instance, TacetKit*>) {
      new (self) Instance(kit);
    } else {
      new (self) Instance();
    }
    restore_controls(self);
  });
}

template <class Instance>
void destroy(TacetKit* kit, void* self) noexcept
{
  run(tacet_heap(kit), 0.0, [=] { static_cast<Instance*>(self)->~Instance(); });
}

template <class Instance, auto method>
void call(TacetKit* kit, void* self) noexcept
{
  attempt(kit, [=] { (static_cast<Instance*>(self)->*method)(kit); });
}

template <class Instance, auto method>
void call_with_block(TacetKit* kit, void* self, const TacetBlock* block) noexcept
{
  attempt(kit, [=] { (static_cast<Instance*>(self)->*method)(kit, *block); });
}

template <class Instance>
void call_midi(TacetKit* kit, void* self, const uint8_t* bytes, uint32_t size) noexcept
{
  attempt(kit, [=] { static_cast<Instance*>(self)->midi(kit, bytes, size); });
}

template <class Instance>
void follow_notes(TacetKit* kit, TacetTask* task) noexcept
{
  auto* const self = static_cast<Instance*>(tacet_instance(kit));
  TACET_BEGIN(task);
  for (;;) {
    TACET_WAIT_NOTE(kit, task);
    attempt(kit, [=] { self->note_on(kit, task->note); });
  }
  TACET_END(task);
}

struct Sound {
  TacetSound sound;
  void* voice;
};

template <class Voice>
Voice* voice_of(TacetSound* sound) noexcept
{
  return static_cast<Voice*>(reinterpret_cast<Sound*>(sound)->voice);
}

template <class Voice>
constexpr TacetSoundType describe_voice();

template <class Voice>
inline constexpr TacetSoundType sound_type = describe_voice<Voice>();

template <class Voice>
bool render(TacetKit* kit, TacetSound* sound, const TacetBlock* block) noexcept
{
  bool goes_on = false;
  Voice* const voice = voice_of<Voice>(sound);
  if (!attempt(kit, [&] { goes_on = voice->render(kit, *sound, *block); })) {
    for (int channel = 0; channel <= sound_type<Voice>.stereo; ++channel) {
      std::memset(block->out[channel], 0, block->frames * sizeof(float));
    }
  }
  return goes_on;
}

template <class Voice>
void release(TacetKit* kit, TacetSound* sound) noexcept
{
  if (!attempt(kit, [=] { voice_of<Voice>(sound)->release(kit); })) {
    tacet_stop(kit, sound);
  }
}

template <class Voice>
constexpr TacetSoundType describe_voice()
{
  TacetSoundType type{};
  if constexpr (has<Describe, Voice>) {
    Voice::describe(type);
  }
  if constexpr (has<Release, Voice>) {
    type.release = release<Voice>;
  }
  type.size = sizeof(Sound);
  type.render = render<Voice>;
  return type;
}

struct Timer {
  TacetTask task;
  double seconds;
  void* func;
};

template <class Func>
void call_when_due(TacetKit* kit, TacetTask* task) noexcept
{
  const Timer* const timer = reinterpret_cast<Timer*>(task);
  TACET_BEGIN(task);
  if (timer->seconds > 0.0) {
    TACET_WAIT(kit, task, timer->seconds);
  }
  attempt(kit, *static_cast<Func*>(timer->func));
  TACET_END(task);
}

} // namespace detail

/// Begins the description of the plugin that you export, whose instance is an
/// `Instance`: `size`, `init` and `cleanup`, and a callback for each of these public
/// members that it has. All run inside the heap. [any] [realtime]
///
///   Instance(TacetKit*), or Instance()   May block. The controls are set after it.
///   ~Instance()                          May block.
///   void start(TacetKit*), and likewise changed and silence
///   void process(TacetKit*, const TacetBlock&), and likewise listen
///   void midi(TacetKit*, const uint8_t* bytes, uint32_t size)
///   void note_on(TacetKit*, const TacetNote*)   It takes the place of `task`.
template <class Instance>
constexpr TacetPlugin plugin() noexcept
{
  using namespace detail;
  static_assert(alignof(Instance) <= 64, "The kit aligns an instance to 64 bytes");

  TacetPlugin plugin{};
  plugin.size = sizeof(Instance);
  plugin.init = construct<Instance>;
  plugin.cleanup = destroy<Instance>;
  if constexpr (has<Start, Instance>) {
    plugin.start = call<Instance, &Instance::start>;
  }
  if constexpr (has<Changed, Instance>) {
    plugin.changed = call<Instance, &Instance::changed>;
  }
  if constexpr (has<Silence, Instance>) {
    plugin.silence = call<Instance, &Instance::silence>;
  }
  if constexpr (has<Listen, Instance>) {
    plugin.listen = call_with_block<Instance, &Instance::listen>;
  }
  if constexpr (has<Process, Instance>) {
    plugin.process = call_with_block<Instance, &Instance::process>;
  }
  if constexpr (has<Midi, Instance>) {
    plugin.midi = call_midi<Instance>;
  }
  if constexpr (has<NoteOn, Instance>) {
    plugin.task = follow_notes<Instance>;
  }
  return plugin;
}

/// Builds a TacetControl, since C++17 lacks the designated initializers of the C
/// macros. The field is a float, a TacetSmooth or a TacetSignal, which make an input,
/// and belongs to the instance's class itself, not to a base. [any] [realtime]
class Control
{
public:
  template <class Instance, class Field>
  Control(Field Instance::*field, const char* symbol, const char* name) noexcept
  {
    control_.symbol = symbol;
    control_.offset = detail::offset_of(field);
    control_.kind = kind_of(static_cast<Field*>(nullptr));
    control_.name = name;
  }

  Control& range(float minimum, float initial, float maximum) noexcept
  {
    control_.minimum = minimum;
    control_.initial = initial;
    control_.maximum = maximum;
    return *this;
  }

  Control& flags(uint32_t flags) noexcept
  {
    return set(&TacetControl::flags, flags);
  }

  Control& unit(const char* unit) noexcept
  {
    return set(&TacetControl::unit, unit);
  }

  /// Sets any other member: `set(&TacetControl::kind, TACET_METER_CONTROL)`.
  template <class Member, class Value>
  Control& set(Member TacetControl::*member, const Value& value) noexcept
  {
    control_.*member = value;
    return *this;
  }

  operator TacetControl() const noexcept
  {
    return control_;
  }

private:
  static TacetControlKind kind_of(float* /*field*/) noexcept
  {
    return TACET_PLAIN_CONTROL;
  }

  static TacetControlKind kind_of(TacetSmooth* /*field*/) noexcept
  {
    return TACET_SMOOTH_CONTROL;
  }

  static TacetControlKind kind_of(TacetSignal* /*field*/) noexcept
  {
    return TACET_CV_IN_CONTROL;
  }

  TacetControl control_{};
};

/// The entry TACET_NEW_PORTS() of a list of controls. [any] [realtime]
constexpr TacetControl new_ports(const char* symbols) noexcept
{
  TacetControl mark{};
  mark.symbol = symbols;
  mark.kind = TACET_NEW_PORTS_MARK;
  return mark;
}

/// Like tacet_play(), for an object from `new` with these public members, of which only
/// the first is required. Returns null as tacet_play() does. [audio]
///
///   bool render(TacetKit*, TacetSound&, const TacetBlock&)
///   void release(TacetKit*)
///   static constexpr void describe(TacetSoundType&)   Sets `stereo`, fades and so on.
template <class Voice>
TacetSound* play(TacetKit* kit, Voice* voice, const TacetPlay& how) noexcept
{
  auto* const sound =
      static_cast<detail::Sound*>(tacet_play(kit, &detail::sound_type<Voice>, how));
  if (!sound) {
    return nullptr;
  }
  sound->voice = voice;
  return &sound->sound;
}

/// The same, tied to `note` unless that is null. [audio]
template <class Voice>
TacetSound* play(TacetKit* kit, Voice* voice, const TacetNote* note = nullptr) noexcept
{
  TacetPlay how{};
  how.note = note;
  return play(kit, voice, how);
}

/// Calls a copy of `func` after `seconds`, at the exact frame. Returns the task, for
/// tacet_cancel(), or throws if the heap is full. [audio]
template <class Func>
TacetTask* after(TacetKit* kit, double seconds, Func func)
{
  Func* const copy = new Func(std::move(func));
  auto* const timer = require(static_cast<detail::Timer*>(
      tacet_spawn(kit, detail::call_when_due<Func>, sizeof(detail::Timer))));
  timer->seconds = seconds;
  timer->func = copy;
  return &timer->task;
}

} // namespace tacet

#endif
