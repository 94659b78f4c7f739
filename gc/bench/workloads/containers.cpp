// The standard containers, on whichever operator new the program is linked with.

extern "C" {
#include "chains.h"
}

#include <functional>
#include <list>
#include <map>
#include <string>
#include <vector>

namespace
{

/// What a note of a synthesizer in C++ might hold: 17 allocations in all.
class Voice
{
public:
  explicit Voice(uint64_t serial) : name_("a voice whose name is long")
  {
    name_ += static_cast<char>('a' + serial % 26U);
    for (uint64_t i = 0; i < 16; ++i) {
      envelope_.push_back(serial + i);
    }
    for (uint64_t i = 0; i < 4; ++i) {
      events_.push_back(serial + i);
      settings_[scramble(serial + i)] = serial + i;
    }
    on_release_ = [this, serial, last = envelope_.back()] {
      return last == envelope_.back() ? serial : 0;
    };
  }

  bool is_intact(uint64_t serial) const
  {
    return name_.back() == static_cast<char>('a' + serial % 26U) &&
           envelope_[15] == serial + 15 && events_.back() == serial + 3 &&
           settings_.at(scramble(serial + 2)) == serial + 2 && on_release_() == serial;
  }

private:
  std::string name_;
  std::vector<uint64_t> envelope_;
  std::list<uint64_t> events_;
  std::map<uint64_t, uint64_t> settings_;
  std::function<uint64_t()> on_release_;
};

/// What a voice asks for and keeps.
constexpr std::size_t voice_bytes = sizeof(Voice) + 53 + 128 + 4 * 24 + 4 * 48 + 24;

template <bool deletes>
void replace_voices(Instance& instance, std::size_t count) noexcept
{
  try {
    if (!instance.root) {
      instance.root = new Voice*[instance.size]();
    }
    for (std::size_t i = 0; i < count; ++i) {
      const uint64_t serial = instance.serial++;
      Voice*& slot =
          static_cast<Voice**>(instance.root)[slot_of(serial, instance.size)];
      if (deletes) {
        delete slot;
      }
      slot = new Voice(serial);
    }
  } catch (const std::bad_alloc&) {
    instance.failed = true;
  }
}

void build(void* data)
{
  Instance& instance = *static_cast<Instance*>(data);
  replace_voices<true>(instance, instance.size);
}

template <bool deletes>
void block(void* data)
{
  replace_voices<deletes>(*static_cast<Instance*>(data), CHAINS_PER_BLOCK);
}

bool verify(const Instance* instance)
{
  const auto is_intact = [](const void* voice, uint64_t serial) {
    return static_cast<const Voice*>(voice)->is_intact(serial);
  };
  return verify_chains(instance, {nullptr, nullptr, is_intact});
}

/// Replaces four random voices, and runs the old ones' destructors.
const Workload deleting = {"containers", voice_bytes, build, block<true>, verify};

/// The same with nothing deleted. For collectors only.
const Workload dropping = {"dropped-containers", voice_bytes, build, block<false>,
                           verify};

} // namespace

const Workload* const workloads[] = {&deleting, &dropping, nullptr};
