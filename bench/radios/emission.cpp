#include "bench/radios/emission.hpp"

#include "flowgraphs/plain/modem.hpp"
#include "phy/transmitter/modulator.hpp"
#include "settings/amplifier_keys.hpp"

namespace talkaround::bench::radios {
namespace {

std::vector<Sample> saturating(const Contender& peer, const amplifier::Amplifier& amplifier,
                               const Press& press) {
  const auto gain = static_cast<float>(amplifier.highest_input() / std::sqrt(phy::transmit_power));
  std::vector<Sample> driven;
  flowgraphs::plain::send_speech(peer.plain, peer.at_its_level(press.speech()), [&](auto samples) {
    std::ranges::transform(samples, std::back_inserter(driven),
                           [gain](Sample sample) { return gain * sample; });
  });
  return driven;
}

std::vector<Sample> linearised(const flowgraphs::Profile& profile,
                               const amplifier::Amplifier& amplifier, const Press& press) {
  const auto drive = settings::drive_for(profile.phy, amplifier, {our_back_off_db, true});
  phy::Modulator modulator(profile.phy);
  Random random(press.seed);
  std::vector<Sample> driven;
  while (static_cast<double>(driven.size()) < press.length_s * sample_rate_hz) {
    const auto burst = modulator.modulate(random.bytes(profile.phy.voice.payload_bytes));
    driven.insert(driven.end(), burst.begin(), burst.end());
    drive->apply(std::span(driven).last(burst.size()));
    driven.resize(driven.size() + sample_rate_hz / 200);
  }
  return driven;
}

}  // namespace

experiment::EmissionReport emission_of(const Contender& contender, const Press& press) {
  const auto amplifier = amplifier::Amplifier::read(contender.amplifier_file);
  experiment::Capture capture{.samples = contender.profile != nullptr
                                             ? linearised(*contender.profile, amplifier, press)
                                             : saturating(contender, amplifier, press),
                              .rate_hz = sample_rate_hz};
  return measure_emission(amplified(std::move(capture), amplifier),
                          {.mask = experiment::find_mask(contender.mask, contender.power_dbm)});
}

}  // namespace talkaround::bench::radios
