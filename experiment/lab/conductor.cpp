#include "experiment/lab/conductor.hpp"

#include "core/files.hpp"
#include "core/scratch_folder.hpp"
#include "experiment/lab/transcript.hpp"
#include "experiment/lab/twin.hpp"
#include "experiment/logs/logged_scenario.hpp"
#include "experiment/logs/score_logs.hpp"
#include "experiment/report/report_json.hpp"
#include "experiment/report/run_scenario.hpp"
#include "live/live_radio.hpp"

namespace talkaround::experiment::lab {
namespace {

// Time for the order to begin to reach every host.
constexpr double start_notice_s = 1;

struct Ending {
  bool is_whole = false;
  std::optional<std::string> failure;
};

Ending play_script(Troupe& troupe, const std::vector<double>& starts_s, LabLinks& links,
                   Transcript& transcript, const LabOptions& options) {
  for (std::size_t node = 0; node < troupe.size(); ++node) {
    troupe.tell(node, {{"do", "play"}, {"from_s", starts_s[node]}});
  }
  const Troupe::Listener listener = std::bind_front(&Transcript::add, &transcript);
  Ending ending;
  try {
    troupe.await(
        [&] {
          const double time_s = std::max(0.0, troupe.now_s(0) - starts_s[0]);
          links.follow_script(time_s);
          options.on_progress(time_s);
          return troupe.is_done();
        },
        listener);
    ending.is_whole = true;
  } catch (const Interrupted&) {
    // The report's length says so.
  } catch (const RunError& error) {
    ending.failure = error.what();
  }
  troupe.dismiss(listener);
  return ending;
}

nlohmann::ordered_json lab_json(const Casting& casting, const std::vector<LinkState>& links) {
  using Json = nlohmann::ordered_json;
  Json lab{{"attenuator", !casting.lab.attenuator.empty()},
           {"radios", Json::array()},
           {"links", Json::array()},
           {"twin", nullptr}};
  for (const Seat& seat : casting.seats) {
    lab["radios"].push_back({{"node", seat.radio.node},
                             {"host", seat.radio.host.empty() ? Json() : Json(seat.radio.host)},
                             {"source", live::source_of(seat.file)},
                             {"args", seat.file.radio.args},
                             {"tx_gain_db", seat.file.radio.tx_gain_db},
                             {"rx_gain_db", seat.file.radio.rx_gain_db},
                             {"transmit_lead_ms", 1e3 * to_seconds(seat.file.node.transmit_lead)}});
  }
  const auto decibels = [](double value_db) {
    return std::isfinite(value_db) ? Json(rounded(value_db, 1)) : Json();
  };
  for (const LinkState& link : links) {
    lab["links"].push_back({{"from", casting.scenario.names[link.hop.first]},
                            {"to", casting.scenario.names[link.hop.second]},
                            {"from_s", link.from_s},
                            {"wanted_db", decibels(link.wanted_db)},
                            {"loss_db", link.loss_db ? Json(*link.loss_db) : Json()},
                            {"margin_db", decibels(link.margin_db)},
                            {"measured", link.is_measured},
                            {"margin_is_bound", link.is_bound}});
  }
  return lab;
}

void warn_of_radios(Report& report) {
  for (const auto& [name, node] : report.nodes) {
    if (node.late_bursts + node.underflows + node.overflows > 0) {
      report.warnings.push_back(fmt::format(
          "{}'s host did not keep up with its radio: {} late bursts, {} underflows, {} overflows",
          name, node.late_bursts, node.underflows, node.overflows));
    }
  }
}

nlohmann::ordered_json run_twin(const LabRun& run, const std::stop_token& stop) {
  const Scenario twin =
      read_scenario(settings::read_settings(run.folder.twin()), run.folder.twin());
  const ScratchFolder scratch;
  const Report report =
      score_scenario(twin, ResultFolder::claim(scratch.path(), twin, false), {.stop = stop});
  return report.emulated_s < twin.duration_s ? nlohmann::ordered_json()
                                             : compare_with_twin(run.report, report);
}

void write_lab_report(LabRun& run, const nlohmann::ordered_json& lab) {
  run.report.lab = lab.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  replace_file(run.folder.report(), report_json(run.scenario, run.report, run.folder.path()));
}

}  // namespace

LabRun run_on_lab(const Casting& casting, const std::function<ResultFolder()>& claim_folder,
                  const LabOptions& options) {
  const auto began = std::chrono::steady_clock::now();
  Troupe troupe(casting, options.stop, options.on_notice);
  LabRun run{claim_folder(), casting.scenario};
  options.on_notice("Every radio is open. Measuring the links.");
  Soundings soundings(troupe);
  LabLinks links(casting, troupe, soundings);
  Transcript transcript(casting.scenario, casting.source(), run.folder);
  options.on_notice("Playing the script.");
  // The times that the nodes last gave must be fresh.
  troupe.await([] { return true; });
  const Ending ending =
      play_script(troupe, soundings.moment_after(start_notice_s), links, transcript, options);
  if (transcript.logs().empty()) {
    throw ending.failure ? RunError("{}", *ending.failure) : RunError(Interrupted());
  }

  Logbook logs(transcript.logs(), *casting.scenario.profile);
  replace_truth_by_logs(run.scenario, logs);
  run.scenario.may_lack_lines = !ending.is_whole;
  const double duration_s = casting.scenario.duration_s;
  const double end_s = ending.is_whole
                           ? duration_s
                           : std::clamp(rounded(logs.end_s(), 6), to_seconds(sample_period),
                                        duration_s - to_seconds(sample_period));
  transcript.end_audio_at(end_s);
  run.report = score_logs(logs, run.scenario, end_s, run.folder);
  run.report.failure = ending.failure;
  run.report.wall_s = to_seconds(std::chrono::steady_clock::now() - began);
  std::ranges::copy(casting.warnings, std::back_inserter(run.report.warnings));
  std::ranges::copy(links.warnings(), std::back_inserter(run.report.warnings));
  warn_of_radios(run.report);

  nlohmann::ordered_json lab = lab_json(casting, links.states());
  write_lab_report(run, lab);
  replace_file(run.folder.twin(), twin_toml(casting, links.states()));
  if (ending.is_whole && options.runs_twin) {
    options.on_notice("The radios are closed. Emulating the twin.");
    try {
      lab["twin"] = run_twin(run, options.stop);
    } catch (const Error& error) {
      run.report.warnings.push_back(fmt::format("the twin did not run: {}", error.what()));
    }
    write_lab_report(run, lab);
  }
  return run;
}

}  // namespace talkaround::experiment::lab
