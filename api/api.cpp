#include <talkaround/talkaround.hpp>

#include "api/running.hpp"
#include "core/error.hpp"
#include "phy/receiver/receiver.hpp"
#include "phy/transmitter/modulator.hpp"
#include "settings/profile_file.hpp"

namespace talkaround {

struct Modem::Parts {
  explicit Parts(const phy::Profile& chosen)
      : profile(chosen),
        modulator(chosen),
        receiver(chosen, [this](const phy::ReceivedBurst& burst) {
          found.push_back({{burst.payload.begin(), burst.payload.end()},
                           burst.start_sample,
                           burst.snr_db,
                           burst.margin_db,
                           burst.cfo_hz});
        }) {}

  const phy::Profile& profile;
  phy::Modulator modulator;
  phy::Receiver receiver;
  std::vector<Burst> found;
  SampleIndex next_sample = 0;
};

Modem::Modem(const std::string& profile) try
    : parts_(std::make_unique<Parts>(settings::find_profile(profile).phy)) {
} catch (const InputError& error) {
  throw std::invalid_argument(error.what());
}

Modem::Modem(Modem&& other) noexcept = default;
Modem& Modem::operator=(Modem&& other) noexcept = default;
Modem::~Modem() = default;

std::size_t Modem::voice_payload_bytes() const { return parts_->profile.voice.payload_bytes; }

std::size_t Modem::signalling_payload_bytes() const {
  return parts_->profile.signalling.payload_bytes;
}

std::vector<Sample> Modem::modulate(std::span<const std::uint8_t> payload) {
  if (payload.size() != voice_payload_bytes() && payload.size() != signalling_payload_bytes()) {
    throw std::invalid_argument(fmt::format("a payload has {} or {} bytes, and not {}",
                                            voice_payload_bytes(), signalling_payload_bytes(),
                                            payload.size()));
  }
  const std::span<const Sample> samples = parts_->modulator.modulate(payload);
  return {samples.begin(), samples.end()};
}

std::vector<Burst> Modem::receive(std::span<const Sample> samples) {
  parts_->receiver.push(parts_->next_sample, samples);
  parts_->next_sample += std::ssize(samples);
  return std::exchange(parts_->found, {});
}

std::vector<Burst> Modem::flush() {
  parts_->receiver.flush();
  return std::exchange(parts_->found, {});
}

RunResult v1::run(const std::filesystem::path& scenario, const std::filesystem::path& folder,
                  const std::vector<std::string>& overrides, const RelayPolicy& policy) try {
  return api::run_as_requested(
      api::scenario_from(settings::read_settings(scenario), scenario, overrides),
      {.folder = folder, .policy = policy});
} catch (const InputError& error) {
  throw std::invalid_argument(error.what());
}

}  // namespace talkaround
