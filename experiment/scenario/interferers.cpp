#include "experiment/scenario/interferers.hpp"

#include <numeric>

#include "core/digest.hpp"
#include "core/error.hpp"
#include "core/samples.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "observe/recordings/resampler.hpp"
#include "radio/recording/recording.hpp"
#include "radio/recording/sigmf.hpp"
#include "settings/node_keys.hpp"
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

/// The loudest sound of the speech swings the carrier by the deviation.
Waveform read_fm(settings::TableReader& table, double needed_s) {
  const double deviation_hz = table.number("deviation_hz", {0, 75e3}, 2500);
  voice::Pcm speech =
      table.has("audio")
          ? table.load("audio",
                       [](const auto& file) { return voice::read_speech(file, fm_audio_rate_hz); })
          : voice::built_in_speech(fm_audio_rate_hz);
  speech.resize(
      std::min(speech.size(),
               1 + static_cast<std::size_t>(std::min(needed_s, longest_fm_s) * fm_audio_rate_hz)));
  observe::Resampler builder(fm_audio_rate_hz, sample_rate_hz);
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
  observe::Resampler builder(rate_hz, sample_rate_hz);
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

void read_frequency(settings::TableReader& table, const air::World& world,
                    air::Interferer& interferer) {
  interferer.stays = table.has("frequency_hz");
  if (interferer.stays && table.has("offset_hz")) {
    table.fail("offset_hz", "give either this, which follows a node's tuning, or frequency_hz");
  }
  interferer.offset_hz =
      interferer.stays
          ? table.number("frequency_hz", settings::frequency_range_hz) - world.frequency_hz
          : table.number("offset_hz", {-sample_rate_hz / 2.0, sample_rate_hz / 2.0}, 0);
}

void refuse_keys_of_other_kinds(const settings::TableReader& table, air::Interference kind) {
  using enum air::Interference;
  if (kind == noise || kind == impulses) {
    table.refuse_without({"offset_hz", "frequency_hz"}, R"(kind = "tone", "fm" or "recording")");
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
    read_frequency(table, scenario.world, interferer);
  }
  if (kind == fm || kind == recording) {
    const auto warn = [&](const std::string& warning) { scenario.warnings.push_back(warning); };
    interferer.waveform =
        std::make_shared<Waveform>(kind == fm ? read_fm(table, scenario.duration_s)
                                              : read_recording(table, scenario.duration_s, warn));
    interferer.waveform_digest =
        digest_of({reinterpret_cast<const char*>(interferer.waveform->data()),
                   interferer.waveform->size() * sizeof(Sample)});
  }
  const std::vector<std::size_t> sites = settings::read_nodes_or_all(table, scenario.names);
  if (sites.empty()) {
    scenario.warnings.push_back(table.where("nodes") + ": no node hears this interferer");
  }
  for (const std::size_t site : sites) {
    scenario.world.sites[site].interferers.push_back(interferer);
  }
}

}  // namespace talkaround::experiment
