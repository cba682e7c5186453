#include "cli/team_commands.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "core/files.hpp"
#include "experiment/logs/track_files.hpp"
#include "live/printable.hpp"
#include "settings/team_folder.hpp"

namespace talkaround::cli {

int enrol(const EnrolArguments& arguments) {
  const settings::TeamPlan plan =
      settings::plan_team(arguments.group, arguments.radios, arguments.withdrawers);
  const std::string fingerprint = settings::write_team(plan, arguments.out).fingerprint();
  nlohmann::ordered_json radios = nlohmann::ordered_json::array();
  std::vector<std::vector<std::string>> rows{{"id", "radio", "may withdraw", "its folder"}};
  for (const auto& [id, name, may_withdraw] : plan.radios) {
    const std::string folder = arguments.out / name;
    radios.push_back({{"id", static_cast<int>(id)},
                      {"name", name},
                      {"may_withdraw", may_withdraw},
                      {"folder", folder}});
    rows.push_back(
        {std::to_string(static_cast<int>(id)), name, may_withdraw ? "yes" : "no", folder});
  }
  if (arguments.prints_json) {
    const nlohmann::ordered_json json{
        {"group", plan.group}, {"key_fingerprint", fingerprint}, {"radios", radios}};
    fmt::print("{}\n", json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  } else {
    fmt::print(
        "Enrolled the group {} with the key {}.\n{}"
        "Move each folder to its radio, and add --hw FOLDER/radio.toml to that radio's node.\n"
        "No radio may hold another's folder: whoever found it could pose as that one.\n",
        plan.group, fingerprint, format_table(rows, "><<<"));
  }
  return exit_done;
}

int tracks(const TracksArguments& arguments) {
  for (const std::filesystem::path& out : arguments.outs) {
    experiment::track_writer_for(out);
    for (const std::filesystem::path& log : arguments.logs) {
      refuse_to_write_over_input(out, log);
    }
    if (!arguments.overwrites) {
      refuse_to_overwrite(out);
    }
  }
  std::vector<std::string> warnings;
  const experiment::TeamTracks team = experiment::read_team_tracks(arguments.logs, warnings);
  std::ranges::for_each(warnings, print_warning);
  for (const std::filesystem::path& out : arguments.outs) {
    replace_file(out, experiment::track_writer_for(out)(team));
  }
  nlohmann::ordered_json listed = nlohmann::ordered_json::array();
  std::vector<std::vector<std::string>> rows{{"radio", "points", "from", "until"}};
  for (const auto& [name, points] : team.tracks) {
    const std::string from = experiment::utc_text(points.front().unix_s);
    const std::string until = experiment::utc_text(points.back().unix_s);
    listed.push_back({{"name", name}, {"points", points.size()}, {"from", from}, {"until", until}});
    rows.push_back({live::printable(name), std::to_string(points.size()), from, until});
  }
  fmt::print("{}", arguments.prints_json ? listed.dump() + '\n' : format_table(rows, "<><<"));
  return exit_done;
}

}  // namespace talkaround::cli
