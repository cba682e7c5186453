#include "settings/amplifier_keys.hpp"

#include <map>
#include <mutex>

#include "calibration/cache.hpp"
#include "core/random.hpp"
#include "phy/modulation/pulse.hpp"
#include "phy/transmitter/modulator.hpp"

namespace talkaround::settings {
namespace {

using amplifier::Amplifier;

// Enough for their mean and their highest peak to stand for all.
constexpr int example_symbols = 8000;

amplifier::Examples examples_of(const phy::Profile& profile) {
  amplifier::Examples examples{{}, phy::transmit_power, phy::pulse_taps(profile.pulse)};
  phy::Modulator modulator(profile);
  Random random = Random(1).fork("drive");
  for (int symbols = 0; symbols < example_symbols; symbols += profile.voice.symbols()) {
    std::ranges::copy(modulator.modulate(random.bytes(profile.voice.payload_bytes)),
                      std::back_inserter(examples.samples));
  }
  return examples;
}

void choose_amplifier(TableReader& table, AmplifierKeys& keys) {
  if (table.has("file") && table.has("model")) {
    table.fail("model", "give either this or a file");
  }
  if (table.has("file")) {
    keys.amplifier = std::make_shared<Amplifier>(table.load("file", Amplifier::read));
    keys.is_modelled = false;
  } else if (table.has("model")) {
    keys.is_modelled = table.one_of("model", {"rapp", "none"}) == 0;
    keys.amplifier = nullptr;
  } else if (!keys.amplifier) {
    table.fail("model", R"(an amplifier needs model = "rapp", or a file)");
  }
  if (!keys.is_modelled) {
    table.refuse_without({"smoothness", "saturation_dbfs"}, R"(model = "rapp")");
    return;
  }
  keys.smoothness = table.number("smoothness", {0.5, 100}, keys.smoothness);
  keys.saturation_dbfs = table.number("saturation_dbfs", {-40, 0}, keys.saturation_dbfs);
  keys.amplifier =
      std::make_shared<Amplifier>(Amplifier::rapp(keys.smoothness, keys.saturation_dbfs));
}

}  // namespace

AmplifierKeys read_amplifier(TableReader& table, const phy::Profile& profile, AmplifierKeys keys) {
  choose_amplifier(table, keys);
  amplifier::DriveSettings& settings = keys.settings;
  settings.back_off_db =
      table.number("back_off_db", {amplifier::least_back_off_db, amplifier::most_back_off_db},
                   settings.back_off_db);
  settings.linearises = table.flag("linearise", settings.linearises);
  try {
    // A program that only checks files must run no plug-in.
    keys.drive = keys.amplifier && (!profile.foreign || calibration::may_measure())
                     ? drive_for(profile, *keys.amplifier, settings)
                     : nullptr;
  } catch (const InputError& error) {
    table.fail("back_off_db", error.what());
  }
  return keys;
}

std::shared_ptr<const amplifier::Drive> drive_for(const phy::Profile& profile,
                                                  const Amplifier& amplifier,
                                                  amplifier::DriveSettings settings) {
  // Making one takes longer than a short run, of which a sweep reads thousands.
  static std::mutex mutex;
  static std::map<std::string, std::shared_ptr<const amplifier::Drive>> known;
  const std::scoped_lock lock(mutex);
  auto& drive = known[fmt::format("{} {} {} {}", calibration::waveform_key(profile),
                                  settings.back_off_db, settings.linearises, amplifier.csv())];
  if (!drive) {
    drive = std::make_shared<amplifier::Drive>(amplifier, settings, examples_of(profile));
  }
  return drive;
}

}  // namespace talkaround::settings
