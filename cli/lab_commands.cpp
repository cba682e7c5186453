#include "cli/commands.hpp"
#include "cli/results.hpp"
#include "cli/terminal.hpp"
#include "core/files.hpp"
#include "experiment/lab/agent.hpp"
#include "experiment/lab/casting.hpp"
#include "experiment/logs/logged_scenario.hpp"
#include "experiment/logs/score_logs.hpp"
#include "experiment/report/report_json.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::cli {

int report(const ReportArguments& arguments) {
  experiment::Logbook logs(arguments.logs, settings::find_profile(arguments.profile));
  const experiment::Scenario scenario = scenario_in(logs);
  for (const std::filesystem::path& log : arguments.logs) {
    if (!arguments.out.empty()) {
      refuse_to_write_over_input(arguments.out / "events.jsonl", log);
    }
  }
  const experiment::ResultFolder folder =
      claim_folder(arguments.out, scenario, arguments.overwrites);
  experiment::Report made = score_logs(logs, scenario, scenario.duration_s, folder);
  std::ranges::copy(scenario.warnings, std::back_inserter(made.warnings));
  replace_file(folder.report(), report_json(scenario, made, folder.path()));
  present(scenario, made, folder, arguments.printing);
  return exit_done;
}

int lab_node(const LabNodeArguments& /*arguments*/) {
  return experiment::lab::serve_conductor(stop_on_signals()) ? exit_done : exit_failed;
}

void check_lab(const std::filesystem::path& file) {
  const experiment::lab::Lab lab = experiment::lab::read_lab(file);
  std::string radios;
  for (const experiment::lab::LabRadio& radio : lab.radios) {
    const experiment::lab::Seat seat = seat_of(radio);
    std::ranges::for_each(seat.file.warnings, print_warning);
    radios += fmt::format("  {}: {}, {}, {:g} MHz, on {}\n", radio.node, seat.file.traits.name,
                          seat.file.node.profile->phy.name,
                          static_cast<double>(seat.file.node.frequency_hz) / 1e6,
                          radio.host.empty() ? "this host" : radio.host);
  }
  fmt::print("{}: a valid lab file, with {} attenuator\n{}", file.string(),
             lab.attenuator.empty() ? "no" : "an", radios);
}

}  // namespace talkaround::cli
