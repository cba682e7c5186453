// Nodes in threads or processes of their own, with samples through a hub.
#include <sched.h>

#include <atomic>

#include "air/hub.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/scratch_folder.hpp"
#include "experiment/run/air_log.hpp"
#include "experiment/run/crew.hpp"
#include "experiment/run/event_merge.hpp"
#include "experiment/run/sampled_node.hpp"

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
    if (options.stage != nullptr) {
      options.stage->moves.collect([&](const auto& move) {
        hub.move(move.first, move.second);
        log.handle_move(time_s, move.first, move.second);
      });
    }
    options.on_progress(time_s);
  });
}

double run_hub_and_nodes(const Scenario& scenario, const ResultFolder& folder,
                         const RunOptions& options) {
  allow_many_open_files();
  static std::atomic<int> runs = 0;
  std::optional<ScratchFolder> sockets;
  const std::string address = options.uses_processes
                                  ? fmt::format("ipc://{}/air", sockets.emplace().path().string())
                                  : fmt::format("inproc://air-{}", ++runs);

  Cords cords(scenario);
  const Crew::Job run_node = [&](std::size_t index, const std::stop_token& stop) {
    if (!options.keeps_wall_time) {
      // A node that is woken then leaves the hub its core, to finish the step.
      const sched_param priority{};
      sched_setscheduler(0, SCHED_BATCH, &priority);
    }
    run_sampled_node(scenario, index,
                     *open_scripted_radio(scenario, index, options.radio, address, stop), folder,
                     options.stage != nullptr ? &options.stage->taps[index] : nullptr, cords);
  };
  const std::unique_ptr<Crew> crew = options.uses_processes
                                         ? Crew::in_processes(scenario.names, run_node)
                                         : Crew::in_threads(scenario.names, run_node);
  double emulated_s = 0;
  try {
    OutputFile file(folder.air_event_part());
    AirLog log(scenario.names, [&file](const observe::Event& event) { file.write(event.line()); });
    emulated_s = run_air(scenario, address, *crew, log, options);
    log.write_tunings();
    file.flush();
  } catch (const radio::RadioLost&) {
    // The node that left knows why.
    crew->finish();
    throw;
  } catch (const Error&) {
    crew->wait_briefly();
    throw;
  }
  if (emulated_s == 0) {
    throw RunError("interrupted before the run began");
  }
  crew->finish();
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
    emulated_s = run_hub_and_nodes(scenario, folder, options);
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
