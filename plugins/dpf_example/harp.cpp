// An instrument in DPF whose process callback has a collected heap. The lines that give
// it one are those that name `strings_`.

#include "strings.hpp"

#include <DistrhoPlugin.hpp>

START_NAMESPACE_DISTRHO

class Harp : public Plugin
{
public:
  Harp() : Plugin(1, 0, 0)
  {
  }

private:
  const char* getLabel() const override
  {
    return "harp";
  }

  const char* getMaker() const override
  {
    return DISTRHO_PLUGIN_BRAND;
  }

  const char* getLicense() const override
  {
    return "ISC";
  }

  uint32_t getVersion() const override
  {
    return d_version(1, 0, 0);
  }

  int64_t getUniqueId() const override
  {
    return d_cconst('T', 'c', 'H', 'p');
  }

  void initParameter(uint32_t /*index*/, Parameter& parameter) override
  {
    parameter.hints = kParameterIsAutomatable;
    parameter.name = "Decay";
    parameter.symbol = "decay";
    parameter.unit = "s";
    parameter.ranges = decay_range_;
  }

  float getParameterValue(uint32_t /*index*/) const override
  {
    return decay_;
  }

  void setParameterValue(uint32_t /*index*/, float value) override
  {
    decay_ = std::isnan(value) ? decay_range_.def : decay_range_.getFixedValue(value);
  }

  void activate() override
  {
    strings_.run(0, [](Strings& strings) { strings = {}; });
  }

  void run(const float** /*inputs*/, float** outputs, uint32_t frames,
           const MidiEvent* events, uint32_t count) override
  {
    float* const out = outputs[0];
    std::fill_n(out, frames, 0.0F);
    strings_.run(frames / getSampleRate(), [&](Strings& strings) {
      uint32_t done = 0;
      for (const MidiEvent* event = events; event != events + count; ++event) {
        const uint32_t frame = std::clamp(event->frame, done, frames);
        strings.render(out + done, frame - done);
        done = frame;
        play(strings, *event);
      }
      strings.render(out + done, frames - done);
    });
  }

  void play(Strings& strings, const MidiEvent& event) const
  {
    const int command = event.size == 3 ? event.data[0] & 0xF0 : 0;
    const int number = event.data[1] & 0x7F;
    const int value = event.data[2] & 0x7F;
    if (command == 0x90 && value) {
      strings.pluck(number, static_cast<float>(value) / 600, getSampleRate(), decay_);
    } else if (command == 0x80 || command == 0x90) {
      strings.damp(number);
    } else if (command == 0xB0 && (number == 120 || number == 123)) { // All off
      strings.damp(-1);
    }
  }

  const ParameterRanges decay_range_{3, 0.1F, 10};
  float decay_ = decay_range_.def;
  tacet::Collected<Strings> strings_{"harp"};
};

Plugin* createPlugin()
{
  return new Harp();
}

END_NAMESPACE_DISTRHO
