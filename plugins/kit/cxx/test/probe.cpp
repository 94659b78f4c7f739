// Plays one scene for each key, and writes what happens as steps of a constant level.

#include <tacet/lv2/coroutine.hpp>

#include <algorithm>
#include <functional>
#include <list>
#include <stdexcept>
#include <string>

namespace
{

enum Key {
  COUNT = 1,
  CANCEL,
  CANCEL_ITSELF,
  AFTER,
  THROW_IN_TASK,
  THROW_IN_VOICE,
  THROW_IN_NOTE,
  FILL_THE_HEAP,
  STEREO,
  IN_TIME,
};

constexpr double step = 0.01;

/// Sets a level when it is destroyed.
struct Farewell {
  float& level;

  ~Farewell()
  {
    level = -0.5F;
  }
};

struct Wide {
  bool throws;

  static constexpr void describe(TacetSoundType& type)
  {
    type.stereo = true;
  }

  bool render(TacetKit*, TacetSound&, const TacetBlock& block) const
  {
    std::fill_n(block.out[0], block.frames, 0.25F);
    std::fill_n(block.out[1], block.frames, -0.25F);
    return throws ? throw std::runtime_error("thrown by a voice") : true;
  }
};

struct Probe {
  float offset = 99; ///< The control's own initial value must replace this.
  float level = 0;
  std::list<std::function<float()>> terms; ///< It points to itself.
  tacet::Task latest;

  explicit Probe(TacetKit*)
  {
    terms.emplace_back([this] { return offset; });
    terms.emplace_back([this] { return level; });
  }

  /// Only its local variables hold the levels, while much garbage comes and goes.
  tacet::Task count(TacetKit*, int steps)
  {
    const Farewell farewell{level};
    std::list<std::string> tenths;
    for (int i = 1; i <= steps; ++i) {
      tenths.emplace_back(100 * i, 'x');
    }
    for (const std::string& tenth : tenths) {
      level = static_cast<float>(std::count(tenth.begin(), tenth.end(), 'x')) / 1000;
      co_await tacet::wait(step);
    }
  }

  tacet::Task cancel_itself(TacetKit*)
  {
    const Farewell farewell{level};
    co_await tacet::next_tick();
    latest.cancel();
    level = 0.1F;
    co_await tacet::wait(step);
    level = 0.2F;
  }

  tacet::Task keep_time(TacetKit*)
  {
    co_await tacet::next_beat();
    level = 0.1F;
    co_await tacet::wait_beats(2);
    level = 0.2F;
    co_await tacet::next_bar();
    level = 0.3F;
  }

  tacet::Task fail(TacetKit*)
  {
    const Farewell farewell{level};
    const TacetMidi message = co_await tacet::next_midi(LV2_MIDI_MSG_NOTE_OFF);
    throw std::runtime_error("thrown by a task after key " +
                             std::to_string(message.number));
  }

  tacet::Task listen_to_keys(TacetKit* kit)
  {
    for (;;) {
      const TacetNote* const note = co_await tacet::next_note();
      if (note->key == COUNT) {
        latest = count(kit, 5);
      } else if (note->key == CANCEL) {
        latest.cancel();
      } else if (note->key == CANCEL_ITSELF) {
        latest = cancel_itself(kit);
      } else if (note->key == THROW_IN_TASK) {
        fail(kit);
      } else if (note->key == IN_TIME) {
        keep_time(kit);
      }
    }
  }

  void start(TacetKit* kit)
  {
    level = 0;
    listen_to_keys(kit);
  }

  void note_on(TacetKit* kit, const TacetNote* note)
  {
    if (note->key == AFTER) {
      const std::vector<float> levels = {0.3F};
      tacet::after(kit, step, [this, levels] { level = levels[0]; });
      tacet_cancel(kit, tacet::after(kit, 2 * step, [this] { level = 1; }));
    } else if (note->key == THROW_IN_VOICE || note->key == STEREO) {
      tacet::play(kit, new Wide{note->key == THROW_IN_VOICE}, note);
    } else if (note->key == THROW_IN_NOTE) {
      throw 1;
    } else if (note->key == FILL_THE_HEAP) {
      for (std::list<std::string> hoard;;) {
        hoard.emplace_back(1000, 'x');
      }
    }
  }

  void midi(TacetKit*, const uint8_t* bytes, uint32_t size)
  {
    if (size == 3 && bytes[0] == LV2_MIDI_MSG_NOTE_OFF && bytes[1] == 100) {
      level = 0.4F;
    }
  }

  void process(TacetKit*, const TacetBlock& block)
  {
    for (const auto& term : terms) {
      const tacet::AtomicVector<float> samples(block.frames, term());
      std::transform(samples.begin(), samples.end(), block.out[0], block.out[0],
                     std::plus<>());
    }
  }
};

const TacetControl controls[] = {
    tacet::Control(&Probe::offset, "offset", "Offset").range(-1, 0, 1),
};

constexpr TacetPlugin describe()
{
  TacetPlugin plugin = tacet::plugin<Probe>();
  plugin.uri = "urn:tacet:test:cxx";
  plugin.name = "C++ probe";
  plugin.outputs = 2;
  plugin.flags = TACET_MIDI_IN;
  plugin.controls = TACET_LIST(controls);
  return plugin;
}

constexpr TacetPlugin plugin = describe();

} // namespace

TACET_EXPORT(plugin)
