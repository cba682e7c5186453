#include "experiment/scenario/interferers.hpp"

#include <soxr.h>

#include <numeric>

#include "core/error.hpp"
#include "core/filter.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "phy/modulation/pulse.hpp"
#include "radio/recording/recording.hpp"
#include "radio/recording/sigmf.hpp"
#include "settings/node_names.hpp"
#include "voice/speech_file.hpp"

namespace talkaround::experiment {
namespace {

using Waveform = std::vector<Sample>;

constexpr std::array<Named<air::Interference>, 5> interference_names{
    {{"tone", air::Interference::tone},
     {"noise", air::Interference::noise},
     {"fm", air::Interference::fm},
     {"impulses", air::Interference::impulses},
     {"recording", air::Interference::recording}}};

constexpr int fm_audio_rate_hz = 8000;
// A waveform is held in memory, at 2 MB a second, and repeats.
constexpr double longest_fm_s = 10;
constexpr double longest_recording_s = 120;

double energy_of(const Waveform& waveform) {
  return std::transform_reduce(waveform.begin(), waveform.end(), 0.0, std::plus(),
                               [](Sample sample) { return 1.0 * std::norm(sample); });
}

/// Resamples a stream to the air's rate.
class WaveformBuilder {
 public:
  explicit WaveformBuilder(double rate_hz)
      : ratio_(sample_rate_hz / rate_hz),
        resampler_(soxr_create(rate_hz, sample_rate_hz, 2, nullptr, nullptr, nullptr, nullptr),
                   soxr_delete) {
    if (!resampler_) {
      throw InputError("cannot resample from {:g} samples a second", rate_hz);
    }
  }

  double length_s() const { return static_cast<double>(samples_.size()) / sample_rate_hz; }

  /// An empty block drains the resampler.
  void add(std::span<const Sample> block) {
    const std::size_t held = samples_.size();
    samples_.resize(held +
                    static_cast<std::size_t>(static_cast<double>(block.size()) * ratio_ +
                                             soxr_delay(resampler_.get())) +
                    1);
    std::size_t made = 0;
    soxr_process(resampler_.get(), block.empty() ? nullptr : block.data(), block.size(), nullptr,
                 &samples_[held], samples_.size() - held, &made);
    samples_.resize(held + made);
  }

  Waveform finish() {
    add({});
    return std::move(samples_);
  }

 private:
  double ratio_;
  std::shared_ptr<soxr> resampler_;
  Waveform samples_;
};

/// The loudest sound of the speech swings the carrier by the deviation.
Waveform read_fm(settings::TableReader& table, double deviation_hz, double needed_s) {
  voice::Pcm speech =
      table.has("audio")
          ? table.load("audio",
                       [](const auto& file) { return voice::read_speech(file, fm_audio_rate_hz); })
          : voice::built_in_speech(fm_audio_rate_hz);
  speech.resize(
      std::min(speech.size(),
               1 + static_cast<std::size_t>(std::min(needed_s, longest_fm_s) * fm_audio_rate_hz)));
  WaveformBuilder builder(fm_audio_rate_hz);
  builder.add(Waveform(speech.begin(), speech.end()));
  Waveform waveform = builder.finish();
  const double loudest =
      std::transform_reduce(waveform.begin(), waveform.end(), 1.0, std::ranges::max,
                            [](Sample sample) { return std::abs(1.0 * sample.real()); });
  double phase_cycles = 0;
  for (Sample& sample : waveform) {
    phase_cycles += sample.real() / loudest * deviation_hz / sample_rate_hz;
    sample = phasor(phase_cycles);
  }
  return waveform;
}

Waveform waveform_from(radio::Recording recording, double needed_s,
                       const NoticeHandler& on_warning) {
  const std::string name = recording.name;
  const double rate_hz = recording.rate_hz;
  if (rate_hz == 0) {
    throw InputError("{} does not say its sample rate; give rate_hz", name);
  }
  radio::RecordingReader reader(std::move(recording), on_warning);
  WaveformBuilder builder(rate_hz);
  for (auto block = reader.read(); block && builder.length_s() < needed_s; block = reader.read()) {
    if (builder.length_s() > longest_recording_s) {
      on_warning(fmt::format("only the first {:g} s of {} are used, over and over",
                             longest_recording_s, name));
      break;
    }
    Waveform samples(block->samples.begin(), block->samples.end());
    std::ranges::replace_if(
        samples, [](Sample sample) { return !std::isfinite(std::norm(sample)); }, Sample());
    if (!samples.empty()) {
      builder.add(samples);
    }
  }
  Waveform waveform = builder.finish();
  const double energy = energy_of(waveform);
  if (!(energy > 0)) {
    throw InputError("{} has no signal in the air's band", name);
  }
  const auto gain = static_cast<float>(std::sqrt(static_cast<double>(waveform.size()) / energy));
  for (Sample& sample : waveform) {
    sample *= gain;
  }
  return waveform;
}

Waveform read_recording(settings::TableReader& table, double needed_s,
                        const NoticeHandler& on_warning) {
  const std::string datatype = table.text("format", "");
  const auto rate_hz =
      table.has("rate_hz") ? std::optional(table.number("rate_hz", {1e3, 1e9})) : std::nullopt;
  return table.load("file", [&](const std::filesystem::path& file) {
    radio::Recording recording = radio::open_recording(std::filesystem::absolute(file), datatype);
    table.note_file(recording.name);
    table.note_file(
        std::filesystem::path(recording.name).replace_extension(radio::sigmf_meta_suffix));
    recording.rate_hz = rate_hz.value_or(recording.rate_hz);
    return waveform_from(std::move(recording), needed_s, on_warning);
  });
}

double filtered_power_of(air::Interferer interferer, const phy::Pulse& pulse) {
  const std::vector<float> taps = phy::pulse_taps(pulse);
  // Of a long recording, only the start is looked at.
  Waveform samples(sample_rate_hz + taps.size());
  interferer.from_s = 0;
  interferer.until_s = 2;
  Random random(0);
  interferer.add_to(samples, 0, random);
  Waveform filtered(sample_rate_hz);
  filter(samples, taps, filtered);
  return energy_of(filtered) / sample_rate_hz / db_to_power(air::noise_dbfs);
}

void refuse_keys_of_other_kinds(const settings::TableReader& table, air::Interference kind) {
  using enum air::Interference;
  if (kind == noise || kind == impulses) {
    table.refuse_without({"offset_hz"}, R"(kind = "tone", "fm" or "recording")");
  }
  if (kind != fm) {
    table.refuse_without({"deviation_hz", "audio"}, R"(kind = "fm")");
  }
  if (kind != impulses) {
    table.refuse_without({"per_s", "width_us"}, R"(kind = "impulses")");
  }
  if (kind != recording) {
    table.refuse_without({"file", "format", "rate_hz"}, R"(kind = "recording")");
  }
}

}  // namespace

void read_interferer(settings::TableReader& table, int number, Scenario& scenario) {
  using enum air::Interference;
  constexpr double for_ever_s = std::numeric_limits<double>::infinity();
  air::Interferer interferer{.kind = table.choice("kind", interference_names),
                             .over_noise_db = table.number("over_noise_db", {-40, 100})};
  const air::Interference kind = interferer.kind;
  refuse_keys_of_other_kinds(table, kind);
  if (kind == recording && !scenario.engine.has_samples) {
    table.fail("kind", "a recording " + scenario.engine.lack_of_samples());
  }
  interferer.from_s = table.number("at_s", time_range_s, 0);
  interferer.until_s = interferer.from_s + table.number("for_s", {0, for_ever_s}, for_ever_s);
  if (kind == impulses) {
    interferer.impulses_per_s = table.number("per_s", {0.01, 1e5}, 500);
    interferer.impulse_s =
        table.number("width_us", {4, std::min(1e5, 1e6 / interferer.impulses_per_s)}, 8) / 1e6;
    interferer.seed = Random(scenario.world.seed).fork("impulses").fork(std::to_string(number))();
  } else if (kind != noise) {
    interferer.offset_hz =
        table.number("offset_hz", {-sample_rate_hz / 2.0, sample_rate_hz / 2.0}, 0);
  }
  if (kind == fm) {
    interferer.deviation_hz = table.number("deviation_hz", {0, 75e3}, 2500);
  }
  if (kind == fm || kind == recording) {
    const auto warn = [&](const std::string& warning) { scenario.warnings.push_back(warning); };
    interferer.waveform = std::make_shared<Waveform>(
        kind == fm ? read_fm(table, interferer.deviation_hz, scenario.duration_s)
                   : read_recording(table, scenario.duration_s, warn));
  }
  interferer.filtered_power = filtered_power_of(interferer, scenario.profile->phy.pulse);
  const std::vector<std::size_t> sites = settings::read_nodes_or_all(table, scenario.names);
  if (sites.empty()) {
    scenario.warnings.push_back(table.where("nodes") + ": no node hears this interferer");
  }
  for (const std::size_t site : sites) {
    scenario.world.sites[site].interferers.push_back(interferer);
  }
}

}  // namespace talkaround::experiment
