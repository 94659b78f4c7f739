// Plucked strings, in ordinary C++ that allocates for every note.

#ifndef HARP_STRINGS_HPP
#define HARP_STRINGS_HPP

#include <tacet/cxx.hpp>

#include <algorithm>
#include <cmath>
#include <list>
#include <random>

/// Karplus and Strong's string, with an all-pass filter to tune it.
class PluckedString
{
public:
  PluckedString(int key, float level, double rate, float decay) : key_(key)
  {
    const double period = std::max(rate / (440 * std::exp2((key - 69) / 12.0)), 3.0);
    const double whole = std::floor(period - 1); // The average delays by half a frame
    const double fraction = period - 0.5 - whole;
    tuning_ = static_cast<float>((1 - fraction) / (1 + fraction));
    periods_per_second_ = rate / period;
    ring_for(decay);

    line_.resize(static_cast<std::size_t>(whole));
    std::minstd_rand random(static_cast<unsigned>(key) + 1);
    std::uniform_real_distribution<float> noise(-level, level);
    std::generate(line_.begin(), line_.end(), [&] { return noise(random); });
  }

  void damp_if(int key)
  {
    if (key == key_ || key < 0) {
      ring_for(0.1F);
    }
  }

  /// Adds to `out`, and returns false once it has died away.
  bool render(float* out, std::size_t frames)
  {
    for (std::size_t i = 0; i < frames && level_ > 1e-5F; ++i) {
      const float sample = line_[position_];
      const float average = loss_ * 0.5F * (sample + previous_);
      tuned_ = tuning_ * (average - tuned_) + average_;
      previous_ = sample;
      average_ = average;
      line_[position_] = tuned_;
      out[i] += sample;
      if (++position_ == line_.size()) {
        position_ = 0;
        level_ *= loss_;
      }
    }
    return level_ > 1e-5F;
  }

private:
  /// Makes it fall by 60 dB in `seconds`.
  void ring_for(float seconds)
  {
    loss_ = static_cast<float>(std::pow(1e-3, 1 / (seconds * periods_per_second_)));
  }

  tacet::AtomicVector<float> line_;
  std::size_t position_ = 0;
  double periods_per_second_;
  int key_;
  float tuning_;
  float loss_ = 0;
  float level_ = 1;
  float previous_ = 0;
  float average_ = 0;
  float tuned_ = 0;
};

class Strings
{
public:
  void pluck(int key, float level, double rate, float decay)
  {
    if (strings_.size() == most_strings) {
      strings_.pop_front();
    }
    strings_.emplace_back(key, level, rate, decay);
  }

  /// Damps the strings of `key`, or with -1 all of them.
  void damp(int key)
  {
    for (PluckedString& string : strings_) {
      string.damp_if(key);
    }
  }

  void render(float* out, std::size_t frames)
  {
    strings_.remove_if(
        [=](PluckedString& string) { return !string.render(out, frames); });
  }

private:
  static constexpr std::size_t most_strings = 128; ///< To bound the time, not memory.

  std::list<PluckedString> strings_;
};

#endif
