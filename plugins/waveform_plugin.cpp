#include "plugins/waveform_plugin.hpp"

#include <numeric>

#include "core/error.hpp"
#include "core/samples.hpp"
#include "plugins/library.hpp"
#include "talkaround/plugin.hpp"

namespace talkaround::plugins {
namespace {

constexpr int longest_latency_samples = sample_rate_hz / 2;
// As far as the built-in receiver's readings go.
constexpr double highest_snr_db = 90;

/// One object of the plug-in, as a modulator or as a receiver.
class WaveformHost final : public phy::BurstMaker, public phy::BurstFinder, private WaveformNode {
 public:
  WaveformHost(Library library, phy::Profile profile, phy::BurstHandler on_burst,
               double carrier_search_hz)
      : library_(std::move(library)),
        profile_(std::move(profile)),
        on_burst_(std::move(on_burst)),
        carrier_search_hz_(carrier_search_hz) {
    restart(0);
  }

  // Every waveform gets the same energy, so that their margins can be compared.
  std::span<const Sample> modulate(std::span<const std::uint8_t> payload) override {
    const phy::BurstFormat& format = profile_.format_of(payload.size());
    given_.assign(profile_.burst_samples(format), {});
    guarded([&] {
      plugin_->modulate(payload.data(), format.payload_bytes, given_.data(),
                        static_cast<int>(given_.size()));
    });
    samples_.resize(given_.size());
    std::ranges::transform(given_, samples_.begin(), [](WaveformSample each) {
      return Sample(each.in_phase, each.quadrature);
    });
    const double energy = energy_of(samples_);
    if (!std::isnormal(energy)) {
      fail("its burst is silent, or not all numbers");
    }
    const auto gain = static_cast<float>(
        std::sqrt(phy::transmit_power * format.symbols() * samples_per_symbol() / energy));
    std::ranges::transform(samples_, samples_.begin(), [gain](Sample each) { return gain * each; });
    return samples_;
  }

  void push(SampleIndex first, std::span<const Sample> samples) override {
    if (first != next_) {
      flush();
      restart(first);
    }
    given_.resize(samples.size());
    std::ranges::transform(samples, given_.begin(), [](Sample each) {
      return std::isfinite(std::norm(each)) ? WaveformSample{each.real(), each.imag()}
                                            : WaveformSample{};
    });
    receive_given();
    next_ += std::ssize(samples);
  }

  void flush() override {
    given_.assign(latency_samples_, {});
    receive_given();
    restart(next_);
  }

  int latency_samples() const override { return latency_samples_; }
  phy::Interference interference() const override { return {}; }

 private:
  int samples_per_symbol() const override { return profile_.pulse.samples_per_symbol; }
  int voice_payload_bytes() const override { return profile_.voice.payload_bytes; }
  int signalling_payload_bytes() const override { return profile_.signalling.payload_bytes; }
  double carrier_search_hz() const override { return carrier_search_hz_; }

  // The node's own code runs only after the plug-in's has returned, so its failures stay its own.
  void deliver(const WaveformBurst& burst) override {
    if (profile_.format_of(burst.payload_bytes).payload_bytes != burst.payload_bytes) {
      throw RunError("it delivered {} bytes, and a payload has {} or {}", burst.payload_bytes,
                     voice_payload_bytes(), signalling_payload_bytes());
    }
    if (!std::isfinite(burst.start_sample + burst.carrier_offset_hz + burst.level_dbfs) ||
        std::isnan(burst.snr_db)) {
      throw RunError("it delivered a burst whose figures are not all numbers");
    }
    delivered_.emplace_back(Bytes(burst.payload, burst.payload + burst.payload_bytes), burst);
  }

  void receive_given() {
    delivered_.clear();
    guarded([&] { plugin_->receive(given_.data(), static_cast<int>(given_.size())); });
    for (const auto& [payload, burst] : delivered_) {
      const double snr_db = std::clamp(burst.snr_db, -highest_snr_db, highest_snr_db);
      on_burst_({.payload = payload,
                 .start_sample = static_cast<double>(first_) + burst.start_sample,
                 .sample_count = profile_.burst_samples(profile_.format_of(payload.size())),
                 .snr_db = snr_db,
                 .margin_db = rounded(snr_db - profile_.sensitivity_db, 1),
                 .cfo_hz = burst.carrier_offset_hz,
                 .level_dbfs = burst.level_dbfs});
    }
  }

  void restart(SampleIndex first) {
    first_ = next_ = first;
    guarded([&] {
      plugin_ = library_.make<WaveformPlugin, WaveformNode>(*this);
      latency_samples_ =
          std::max(plugin_->latency_samples(), profile_.burst_samples(profile_.longer_format()));
    });
    if (latency_samples_ > longest_latency_samples) {
      fail(fmt::format("its latency is over {} samples", longest_latency_samples));
    }
  }

  void guarded(const auto& call) const try { call(); } catch (const std::exception& error) {
    fail(error.what());
  }

  [[noreturn]] void fail(std::string_view why) const {
    throw RunError("the waveform {}: {}", library_.file().filename().string(), why);
  }

  Library library_;
  phy::Profile profile_;
  phy::BurstHandler on_burst_;
  double carrier_search_hz_;
  std::unique_ptr<WaveformPlugin> plugin_;
  int latency_samples_ = 0;
  /// The first sample that the present object got, and the next that it expects.
  SampleIndex first_ = 0;
  SampleIndex next_ = 0;
  std::vector<WaveformSample> given_;
  std::vector<Sample> samples_;
  std::vector<std::pair<Bytes, WaveformBurst>> delivered_;
};

class PluginWaveform : public phy::ForeignWaveform {
 public:
  PluginWaveform(std::string digest, std::optional<Library> library)
      : digest_(std::move(digest)), library_(std::move(library)) {}

  std::string digest() const override { return digest_; }

  std::unique_ptr<phy::BurstMaker> maker(const phy::Profile& profile) const override {
    return std::make_unique<WaveformHost>(library_for(profile), profile, phy::BurstHandler(), 0);
  }

  std::unique_ptr<phy::BurstFinder> finder(const phy::Profile& profile, phy::BurstHandler on_burst,
                                           double carrier_search_hz) const override {
    return std::make_unique<WaveformHost>(library_for(profile), profile, std::move(on_burst),
                                          carrier_search_hz);
  }

 private:
  const Library& library_for(const phy::Profile& profile) const {
    if (!library_) {
      throw InputError(
          "the profile {} has a plug-in for its waveform, and a stored profile loads no code; name "
          "its profile file instead",
          profile.name);
    }
    return *library_;
  }

  std::string digest_;
  std::optional<Library> library_;
};

}  // namespace

std::shared_ptr<const phy::ForeignWaveform> waveform_plugin(const std::filesystem::path& file) {
  const Library library(file, "waveform");
  return std::make_shared<PluginWaveform>(library.digest(), library);
}

std::shared_ptr<const phy::ForeignWaveform> absent_waveform_plugin(std::string digest) {
  return std::make_shared<PluginWaveform>(std::move(digest), std::nullopt);
}

}  // namespace talkaround::plugins
