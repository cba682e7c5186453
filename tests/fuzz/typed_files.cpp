#include "amplifier/amplifier.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/scratch_folder.hpp"
#include "experiment/measure/mask.hpp"
#include "experiment/scenario/scenario.hpp"
#include "settings/radio_file.hpp"
#include "survey/drive_test.hpp"
#include "survey/joined_survey.hpp"
#include "survey/track_file.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace talkaround::fuzz {
namespace {

void may_refuse(const std::function<void()>& read) try { read(); } catch (const InputError&) {
}

}  // namespace

void try_input(std::span<const std::uint8_t> bytes) {
  static const ScratchFolder folder;
  const std::filesystem::path file = folder.path() / "input";
  OutputFile(file).write(as_text(bytes));
  may_refuse([&] { survey::join_surveys({&file, 1}, [](const std::string&) {}); });
  may_refuse([&] { amplifier::Amplifier::read(file); });
  may_refuse([&] { experiment::find_mask(file, 37); });
  may_refuse([&] { survey::read_track(file, "", [](const std::string&) {}); });
  may_refuse([&] {
    const auto ignore = [](const std::string&) {};
    survey::read_drive_test(file, {.sensitivity = -110}, ignore, ignore);
  });
  may_refuse([&] {
    const settings::Setting root = settings::read_settings(file);
    may_refuse([&] { experiment::read_scenario(root, file); });
    may_refuse([&] { settings::read_radio_file(root); });
    settings::read_service_file(root);
  });
}

}  // namespace talkaround::fuzz
