#include "calibration/store.hpp"
#include "cli/live_arguments.hpp"
#include "cli/terminal.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "settings/key_file.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::cli {

namespace {

void check_radio_files(const RadioArguments& arguments) {
  const settings::RadioFile file = load_radio_file(arguments);
  file.read_keys();
  if (file.microphone.kind == voice::AudioPort::Kind::file) {
    voice::open_microphone(file.microphone, file.node.profile->codec.rate_hz, print_notice);
  }
  fmt::print("{}: a valid radio file\n", arguments.files.back().string());
  print_plugins(file.node.plugin_files);
  for (const auto need :
       {&settings::RadioFile::require_radio, &settings::RadioFile::require_identity,
        &settings::RadioFile::require_transmitter}) {
    try {
      (file.*need)();
    } catch (const InputError& lack) {
      fmt::print("  before it can talk: {}\n", lack.what());
    }
  }
}

void check_file(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  const std::vector<settings::Setting> keys = settings::read_settings(file).children;
  // Only a scenario has a duration, or lists of tables other than users.
  const auto marks_scenario = [](const settings::Setting& key) {
    return (key.is_list() && key.key != "user") || key.key.starts_with("dur");
  };
  const auto marks_profile = [](const settings::Setting& key) {
    return std::ranges::count(std::array{"base", "symbol_rate_hz", "waveform", "pulse", "codec",
                                         "voice", "signalling", "frame"},
                              key.key) > 0;
  };
  if (file.extension() == ".key" ||
      std::ranges::count(keys, "secret", &settings::Setting::key) > 0) {
    const settings::KeyFile key = settings::KeyFile::read(file);
    fmt::print("{}: a valid group key, {}\n", file.string(), key.key.fingerprint());
    if (const std::optional<mac::Enrolment>& own = key.enrolment) {
      fmt::print("  for the radio {} of a team of {}, which may{} withdraw others\n",
                 static_cast<int>(own->self), own->team->size(),
                 own->may_withdraw(own->self) ? "" : " not");
    }
  } else if (std::ranges::any_of(
                 keys, [](const auto& key) { return key.key == "radio" && key.is_list(); })) {
    check_lab(file);
  } else if (std::ranges::any_of(keys, marks_profile)) {
    const flowgraphs::Profile& profile = settings::find_profile(file, overrides);
    fmt::print("{}: a valid profile\n", file.string());
    print_plugins(std::vector(profile.plugin_file.empty() ? 0 : 1, profile.plugin_file));
  } else if (keys.empty() || std::ranges::any_of(keys, marks_scenario)) {
    check_scenario({.file = file, .overrides = overrides});
  } else if (std::ranges::count(keys, "user", &settings::Setting::key) > 0 &&
             std::ranges::none_of(
                 keys, [](const auto& key) { return key.key == "radio" || key.key == "node"; })) {
    check_service_file({file, overrides});
  } else {
    check_radio_files({{file}, overrides});
  }
}

}  // namespace

int check(const CheckArguments& arguments) {
  calibration::never_measure();
  if (arguments.files.empty() && arguments.stacked.empty()) {
    throw InputError("check needs a file");
  }
  for (const std::filesystem::path& file : arguments.files) {
    check_file(file, arguments.overrides);
  }
  if (!arguments.stacked.empty()) {
    check_radio_files({arguments.stacked, arguments.overrides});
  }
  return exit_done;
}

int keygen(const KeygenArguments& arguments) {
  const auto key = settings::KeyFile::generate();
  if (arguments.out.empty()) {
    fmt::print("{}", key.text());
    return exit_done;
  }
  if (std::filesystem::exists(arguments.out)) {
    throw InputError("{} already exists, and a key is never overwritten", arguments.out.string());
  }
  replace_private_file(arguments.out, key.text());
  fmt::print("Wrote the key {} to {}\n", key.key.fingerprint(), arguments.out.string());
  return exit_done;
}

}  // namespace talkaround::cli
