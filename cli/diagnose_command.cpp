#include <nlohmann/json.hpp>

#include "cli/live_arguments.hpp"
#include "live/diagnosis.hpp"
#include "live/withdrawal_store.hpp"

namespace talkaround::cli {
namespace {

constexpr int diagnosis_format = 1;

// A radio's first samples hold the transients of its filters and gain stages.
constexpr SampleIndex unsettled_samples = 100ms / sample_period;

mac::Keys keys_to_try(const settings::RadioFile& file) {
  mac::Keys keys{.encrypts = file.node.encrypts};
  for (const settings::KeyFile& each : file.read_keys()) {
    keys.groups.push_back(
        live::key_in_use(file.state_folder, each.key, each.enrolment, print_notice));
  }
  if (file.channel_key_file) {
    keys.channel = settings::KeyFile::read(*file.channel_key_file).key;
  }
  return keys;
}

/// Fewer if the user stops it, or the air ends.
std::vector<Sample> listen_for(Duration duration, const radio::RadioSettings& chosen) {
  const std::unique_ptr<radio::Radio> radio = radio::open_radio(chosen, print_notice);
  print_notice(fmt::format("listening for {:g} s; have another radio talk, or send a survey beacon",
                           to_seconds(duration)));
  const SampleIndex wanted = unsettled_samples + duration / sample_period;
  std::vector<Sample> samples;
  samples.reserve(wanted + radio::longest_packet / sample_period);
  for (std::optional<radio::SampleBlock> packet; std::ssize(samples) < wanted &&
                                                 !chosen.stop.stop_requested() &&
                                                 (packet = radio->receive());) {
    samples.insert(samples.end(), packet->samples.begin(), packet->samples.end());
  }
  if (std::ssize(samples) <= unsettled_samples) {
    throw RunError("it was stopped before the radio had given any samples to judge");
  }
  samples.erase(samples.begin(), samples.begin() + unsettled_samples);
  return samples;
}

nlohmann::ordered_json json_of(const live::Finding& finding) {
  nlohmann::ordered_json json{
      {"kind", finding.kind}, {"text", finding.text}, {"remedy", finding.remedy}};
  const auto add = [&](const char* key, const auto& value) {
    if (value) {
      json[key] = *value;
    }
  };
  add("sender", finding.sender);
  add("bursts", finding.bursts);
  add("margin_db", finding.margin_db);
  add("margin_is_bound", finding.margin_db ? std::optional(finding.margin_is_bound) : std::nullopt);
  add("offset_hz", finding.offset_hz);
  add("profile", finding.profile);
  return json;
}

}  // namespace

int diagnose(const DiagnoseArguments& arguments) {
  settings::RadioFile file = load_radio_file(arguments.radio);
  file.radio.may_transmit = false;
  file.require_radio();
  if (file.node.id == NodeId::none && file.name == "0" &&
      (!file.has_device() || file.traits.is_emulated)) {
    throw InputError("on the emulated air, give --name: the site at which to listen");
  }
  const mac::Keys keys = keys_to_try(file);
  const std::vector<Sample> samples = listen_for(from_seconds(arguments.duration_s), file.radio);
  const std::vector<live::Finding> findings = live::diagnose(samples, file, keys);
  if (arguments.prints_json) {
    nlohmann::ordered_json json{
        {"format", diagnosis_format},
        {"duration_s", rounded(to_seconds(std::ssize(samples) * sample_period), 2)}};
    std::ranges::transform(findings, std::back_inserter(json["findings"]), json_of);
    fmt::print("{}\n", json.dump(2));
    return exit_done;
  }
  for (const live::Finding& finding : findings) {
    fmt::print("{}: {}\n", finding.kind, finding.text);
    if (!finding.remedy.empty()) {
      fmt::print("  To do: {}.\n", finding.remedy);
    }
  }
  return exit_done;
}

}  // namespace talkaround::cli
