#include "core/random.hpp"

// Unlike the standard's distributions, Boost's give the same draws with every compiler.
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <random>

namespace talkaround {

Random Random::from_entropy() { return Random(std::random_device()()); }

Random Random::fork(std::string_view purpose) const {
  Random forked = *this;
  for (const char letter : purpose) {
    forked.state_ = forked() ^ static_cast<unsigned char>(letter);
  }
  return Random(forked());
}

int Random::integer(int low, int high) {
  return boost::random::uniform_int_distribution<int>(low, high)(*this);
}

double Random::uniform(double low, double high) {
  return low + (high - low) * boost::random::uniform_01<double>()(*this);
}

double Random::normal() { return boost::random::normal_distribution<double>()(*this); }

Bytes Random::bytes(std::size_t count) {
  Bytes drawn(count);
  for (std::uint8_t& byte : drawn) {
    byte = static_cast<std::uint8_t>((*this)());
  }
  return drawn;
}

void Random::add_noise(std::span<Sample> samples, double power) {
  boost::random::normal_distribution<float> normal(0, static_cast<float>(std::sqrt(power / 2)));
  for (Sample& sample : samples) {
    const float in_phase = normal(*this);
    sample += Sample(in_phase, normal(*this));
  }
}

}  // namespace talkaround
