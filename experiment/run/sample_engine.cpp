// Nodes on samples: straight from the air, or through a hub to threads or processes of their own.
#include <atomic>

#include "air/hub.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/scratch_folder.hpp"
#include "experiment/run/air_log.hpp"
#include "experiment/run/crew.hpp"
#include "experiment/run/event_merge.hpp"
#include "experiment/run/sampled_node.hpp"
#include "experiment/run/wired_air.hpp"

namespace talkaround::experiment {
namespace {

void ignore_notice(const std::string& /*notice*/) {}

double run_air(const Scenario& scenario, const std::string& address, Crew& crew, AirLog& log,
               const RunOptions& options) {
  air::Hub hub(scenario.world,
               {.address = address,
                .duration_s = scenario.duration_s,
                .transmit_lead = scenario.transmit_lead,
                .keeps_wall_time = options.keeps_wall_time,
                .needs_everyone = true,
                .patience = run_patience,
                .witness = &log},
               ignore_notice);
  return hub.run(options.stop, [&](double time_s) {
    crew.check();
    follow_stage(options, hub, log, time_s);
  });
}

double run_hub_and_nodes(const Scenario& scenario, const ResultFolder& folder, AirLog& log,
                         const RunOptions& options) {
  static std::atomic<int> runs = 0;
  std::optional<ScratchFolder> sockets;
  const std::string address = options.uses_processes
                                  ? fmt::format("ipc://{}/air", sockets.emplace().path().string())
                                  : fmt::format("inproc://air-{}", ++runs);

  Cords cords(scenario);
  const Crew::Job run_node = [&](std::size_t index, const std::stop_token& stop) {
    const auto radio = open_scripted_radio(scenario, index, options.radio, address, stop);
    SampledNode node(scenario, index, *radio, folder,
                     options.stage != nullptr ? &options.stage->taps[index] : nullptr, cords);
    node.run();
    node.finish();
  };
  const std::unique_ptr<Crew> crew = options.uses_processes
                                         ? Crew::in_processes(scenario.names, run_node)
                                         : Crew::in_threads(scenario.names, run_node);
  double emulated_s = 0;
  try {
    emulated_s = run_air(scenario, address, *crew, log, options);
  } catch (const radio::RadioLost&) {
    // The node that left knows why.
    crew->finish();
    throw;
  } catch (const Error&) {
    crew->wait_briefly();
    throw;
  }
  // Nodes that have never joined the air would wait for it.
  if (emulated_s > 0) {
    crew->finish();
  }
  return emulated_s;
}

double run_nodes(const Scenario& scenario, const ResultFolder& folder, const RunOptions& options) {
  allow_many_open_files();
  OutputFile file(folder.air_event_part());
  AirLog log(scenario.names, [&file](const observe::Event& event) { file.write(event.line()); });
  const bool needs_hub = options.uses_processes || options.radio != RadioKind::loopback;
  const double emulated_s =
      (needs_hub ? run_hub_and_nodes : run_wired_air)(scenario, folder, log, options);
  if (emulated_s == 0) {
    throw RunError("interrupted before the run began");
  }
  log.write_tunings();
  file.flush();
  return emulated_s;
}

void merge_logs(const Scenario& scenario, const ResultFolder& folder,
                const RunEventHandler& on_event) {
  std::vector<std::filesystem::path> parts(scenario.names.size());
  std::ranges::transform(scenario.names, parts.begin(),
                         std::bind_front(&ResultFolder::event_part_of, &folder));
  parts.push_back(folder.air_event_part());
  // A node may have failed before it began its log.
  std::erase_if(parts, [](const auto& part) { return !std::filesystem::is_regular_file(part); });
  merge_event_files(parts, on_event);
}

}  // namespace

double emulate_samples(const Scenario& scenario, const ResultFolder& folder,
                       const RunOptions& options, const RunEventHandler& on_event) {
  double emulated_s = 0;
  try {
    emulated_s = run_nodes(scenario, folder, options);
  } catch (const RunError& failure) {
    try {
      merge_logs(scenario, folder, on_event);
    } catch (const RunError&) {
      // As on a full disk. The first failure is the one to tell.
      throw failure;
    }
    throw;
  }
  merge_logs(scenario, folder, on_event);
  return emulated_s;
}

}  // namespace talkaround::experiment
