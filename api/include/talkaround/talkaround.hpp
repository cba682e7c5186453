#pragma once

// Talkaround's library: its modem, and scenarios with a relay policy of one's own. Bad input throws
// std::invalid_argument, and any other failure std::runtime_error.

#include <complex>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "talkaround/plugin.hpp"

namespace talkaround {
inline namespace v1 {

struct Burst {
  std::vector<std::uint8_t> payload;
  /// Where its ramp began, counted from the first sample that the modem was given.
  double start_sample;
  /// Es/N0, where N0 is noise plus interference.
  double snr_db;
  /// The further loss that would bring the link down to sensitivity.
  double margin_db;
  double cfo_hz;
};

/// Bursts to samples and back, at 250,000 samples a second.
class Modem {
 public:
  /// A built-in profile's name, such as "narrow", or a profile file.
  explicit Modem(const std::string& profile = "wide");
  Modem(Modem&& other) noexcept;
  Modem& operator=(Modem&& other) noexcept;
  ~Modem();

  /// A payload has one of these two lengths.
  std::size_t voice_payload_bytes() const;
  std::size_t signalling_payload_bytes() const;

  std::vector<std::complex<float>> modulate(std::span<const std::uint8_t> payload);

  /// Takes the next samples of a stream, in blocks of any size, and gives the bursts that they
  /// complete.
  std::vector<Burst> receive(std::span<const std::complex<float>> samples);

  /// Gives any burst that was waiting for more samples.
  std::vector<Burst> flush();

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

/// Whether the first path is better than the second. Every node calls it, each from its own thread.
using RelayPolicy = std::function<bool(const RelayPath&, const RelayPath&)>;

struct RunResult {
  bool are_expectations_met;
  /// The text of report.json.
  std::string report_json;
};

/// As `talkaround run SCENARIO --out FOLDER`. Each override is a KEY=VALUE, as for `--set`. A
/// policy takes the place of the order of "fewest-hops" or "most-served".
RunResult run(const std::filesystem::path& scenario, const std::filesystem::path& folder,
              const std::vector<std::string>& overrides = {}, const RelayPolicy& policy = {});

}  // namespace v1
}  // namespace talkaround
