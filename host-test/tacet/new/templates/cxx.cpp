// An instrument in C++. Each note makes its voice with `new`, and nothing deletes one.

#include <tacet/lv2/dsp.h>
#include <tacet/lv2/plugin.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace
{

// The instance. What it reaches stays alive, and so does every playing voice.
struct Instrument {
  float partials;
  float attack;
  float release;

  void note_on(TacetKit* kit, const TacetNote* note) const;
};

// The ports. Their Turtle is generated from this list. After a release, only append.
const TacetControl controls[] = {
    tacet::new_ports("notify"),
    tacet::Control(&Instrument::partials, "partials", "Partials")
        .range(1, 6, 32)
        .flags(TACET_INTEGER),
    tacet::Control(&Instrument::attack, "attack", "Attack")
        .range(0.001F, 0.005F, 2)
        .flags(TACET_LOGARITHMIC)
        .unit(LV2_UNITS__s),
    tacet::Control(&Instrument::release, "release", "Release")
        .range(0.01F, 0.2F, 5)
        .flags(TACET_LOGARITHMIC)
        .unit(LV2_UNITS__s),
};

const TacetPoint pad[] = {{"partials", 3}, {"attack", 0.6F}, {"release", 1.5F}, {}};
const TacetPreset presets[] = {{"Pad", pad}};

class Voice
{
public:
  // A full heap throws, from `new` or require(). This note is then left out.
  Voice(TacetKit* kit, const Instrument& instrument)
  {
    TacetHeap* const heap = tacet_heap(kit);
    const double rate = tacet_rate(kit);
    const TacetAdsrShape shape = {instrument.attack, 0.3F, 0.6F, instrument.release};

    envelope_ = tacet::require(tacet_adsr_new(heap, rate, shape));
    for (long n = 1; n <= std::lround(instrument.partials); ++n) {
      TacetOsc* const osc = tacet::require(tacet_osc_new(heap, rate, TACET_SINE, 0));
      partials_.push_back({osc, static_cast<float>(n)});
    }
  }

  bool render(TacetKit* kit, TacetSound& sound, const TacetBlock& block)
  {
    float* const out = block.out[0];
    std::fill_n(out, block.frames, 0.0F);
    for (const auto& [osc, ratio] : partials_) {
      if (block.tick) {
        tacet_osc_set_frequency(osc, ratio * tacet_frequency(kit, sound.note));
      }
      tacet_osc_add(osc, out, 1 / ratio, block.frames);
    }
    tacet_adsr_apply(envelope_, out, block.frames);
    return !tacet_adsr_done(envelope_);
  }

  void release(TacetKit* /*kit*/)
  {
    tacet_adsr_release(envelope_);
  }

private:
  struct Partial {
    TacetOsc* osc;
    float ratio;
  };

  std::vector<Partial> partials_;
  TacetAdsr* envelope_;
};

void Instrument::note_on(TacetKit* kit, const TacetNote* note) const
{
  if (TacetSound* const sound = tacet::play(kit, new Voice(kit, *this), note)) {
    sound->gain = 0.1F * note->velocity;
  }
}

constexpr TacetPlugin describe()
{
  TacetPlugin plugin = tacet::plugin<Instrument>();
  plugin.uri = "urn:example:new-cxx"; // Make it your own before a release.
  plugin.name = "new-cxx";
  plugin.comment = "A stack of harmonics.";
  plugin.outputs = 2;
  plugin.flags = TACET_MIDI_IN | TACET_PITCHED | TACET_WINDOW;
  plugin.voices.initial = 64;
  plugin.voices.most = 256;
  plugin.controls = TACET_LIST(controls);
  plugin.presets = TACET_LIST(presets);
  return plugin;
}

constexpr TacetPlugin plugin = describe();

} // namespace

TACET_EXPORT(plugin)
