// C++20 coroutines as tasks. Their local variables survive a wait.
//
//   tacet::Task count(TacetKit* kit, int beats)
//   {
//     for (int beat = 0; beat < beats; ++beat) {
//       co_await tacet::wait(0.5);
//     }
//   }
//
// Calling one spawns it, as tacet_spawn() would. One of its parameters must be the kit.
// Everything here is [audio].

#ifndef TACET_LV2_COROUTINE_HPP
#define TACET_LV2_COROUTINE_HPP

#include <tacet/lv2/plugin.hpp>

#include <coroutine>

namespace tacet
{

namespace detail
{

/// The kit's task for a coroutine. The frame is on the heap too, and is kept by this.
struct Coroutine {
  TacetTask task;
  TacetKit* kit;
  void* frame; ///< Null once it has ended.
  bool running;
  bool cancelled;
};

inline void end(Coroutine& coroutine) noexcept
{
  tacet_cancel(coroutine.kit, &coroutine.task);
  std::coroutine_handle<>::from_address(std::exchange(coroutine.frame, nullptr))
      .destroy();
}

inline void resume(TacetKit* /*kit*/, TacetTask* task) noexcept
{
  Coroutine& coroutine = *reinterpret_cast<Coroutine*>(task);
  const auto handle = std::coroutine_handle<>::from_address(coroutine.frame);
  coroutine.running = true;
  handle.resume();
  coroutine.running = false;
  if (handle.done() || coroutine.cancelled) {
    end(coroutine);
  }
}

template <class First, class... Rest>
TacetKit* kit_among(const First& first, const Rest&... rest) noexcept
{
  if constexpr (std::is_same_v<First, TacetKit*>) {
    return first;
  } else {
    return kit_among(rest...);
  }
}

/// `request` asks the kit for the next turn, and `result` reads the task then.
template <class Request, class Result>
struct Wait {
  Request request;
  Result result;
  const TacetTask* task;

  bool await_ready() const noexcept
  {
    return false;
  }

  template <class Promise>
  void await_suspend(std::coroutine_handle<Promise> handle) noexcept
  {
    Coroutine& coroutine = handle.promise().coroutine();
    request(coroutine.kit, &coroutine.task);
    task = &coroutine.task;
  }

  auto await_resume() const noexcept
  {
    return result(*task);
  }
};

template <class Request, class Result>
Wait<Request, Result> make_wait(Request request, Result result) noexcept
{
  return {request, result, nullptr};
}

/// A wait that gives nothing, for which the kit's `wake` takes `args`.
template <class Wake, class... Args>
auto wait_for(Wake wake, Args... args) noexcept
{
  return make_wait([=](TacetKit* kit, TacetTask* task) { wake(kit, task, args...); },
                   [](const TacetTask& /*task*/) {});
}

} // namespace detail

/// What a coroutine returns. It need not be kept: the task runs until it ends.
class Task
{
public:
  class promise_type
  {
  public:
    template <class... Args>
    explicit promise_type(const Args&... args) noexcept
    {
      static_assert((std::is_same_v<Args, TacetKit*> || ...),
                    "A task needs a parameter of type TacetKit*");
      kit_ = detail::kit_among(args...);
    }

    static Task get_return_object_on_allocation_failure() noexcept
    {
      return {};
    }

    Task get_return_object() noexcept
    {
      coroutine_ = static_cast<detail::Coroutine*>(
          tacet_spawn(kit_, detail::resume, sizeof(detail::Coroutine)));
      if (coroutine_) {
        coroutine_->kit = kit_;
        coroutine_->frame =
            std::coroutine_handle<promise_type>::from_promise(*this).address();
      }
      return Task(coroutine_);
    }

    std::suspend_always initial_suspend() const noexcept
    {
      return {};
    }

    std::suspend_always final_suspend() const noexcept
    {
      return {};
    }

    void return_void() const noexcept
    {
    }

    void unhandled_exception() const noexcept
    {
      attempt(kit_, [] { throw; });
    }

    detail::Coroutine& coroutine() const noexcept
    {
      return *coroutine_;
    }

  private:
    TacetKit* kit_ = nullptr;
    detail::Coroutine* coroutine_ = nullptr;
  };

  Task() = default;

  /// False if there never was a task, as when the heap was full.
  explicit operator bool() const noexcept
  {
    return coroutine_ != nullptr;
  }

  /// Ends the task, if it has not ended, and destroys its local variables. One that
  /// cancels itself goes on until its next wait.
  void cancel() const noexcept
  {
    if (coroutine_ && coroutine_->running) {
      coroutine_->cancelled = true;
    } else if (coroutine_ && coroutine_->frame) {
      detail::end(*coroutine_);
    }
  }

private:
  explicit Task(detail::Coroutine* coroutine) noexcept : coroutine_(coroutine)
  {
  }

  detail::Coroutine* coroutine_ = nullptr;
};

/// To `co_await`, like TACET_WAIT().
[[nodiscard]] inline auto wait(double seconds) noexcept
{
  return detail::wait_for(tacet_wake_after, seconds);
}

/// To `co_await`, like TACET_WAIT_BEATS().
[[nodiscard]] inline auto wait_beats(double beats) noexcept
{
  return detail::wait_for(tacet_wake_after_beats, beats);
}

/// To `co_await`, like TACET_WAIT_TICK().
[[nodiscard]] inline auto next_tick() noexcept
{
  return detail::wait_for(tacet_wake_on_tick);
}

/// To `co_await`, like TACET_WAIT_BEAT().
[[nodiscard]] inline auto next_beat(double every = 1) noexcept
{
  return detail::wait_for(tacet_wake_on_beat, every);
}

/// To `co_await`, like TACET_WAIT_BAR().
[[nodiscard]] inline auto next_bar(uint32_t every = 1) noexcept
{
  return detail::wait_for(tacet_wake_on_bar, every);
}

/// To `co_await`, like TACET_WAIT_MIDI(). Gives the TacetMidi.
[[nodiscard]] inline auto next_midi(int command, int channel = TACET_ANY,
                                    int number = TACET_ANY) noexcept
{
  return detail::make_wait(
      [=](TacetKit* kit, TacetTask* task) {
        tacet_wake_on_midi(kit, task, command, channel, number);
      },
      [](const TacetTask& task) { return task.midi; });
}

/// To `co_await`, like TACET_WAIT_NOTE(). Gives the `const TacetNote*`.
[[nodiscard]] inline auto next_note() noexcept
{
  return detail::make_wait(next_midi(LV2_MIDI_MSG_NOTE_ON).request,
                           [](const TacetTask& task) { return task.note; });
}

} // namespace tacet

#endif
