#include "experiment/run/wired_air.hpp"

#include <deque>
#include <thread>

#include "air/medium.hpp"
#include "core/workers.hpp"
#include "experiment/run/as_node.hpp"
#include "experiment/run/sampled_node.hpp"

namespace talkaround::experiment {
namespace {

// A thread with fewer would spend much of each step on being woken.
constexpr std::size_t least_nodes_a_thread = 6;

/// Gives its node one step's samples, and keeps what the node sends until all have had theirs.
class WiredRadio : public radio::Radio {
 public:
  explicit WiredRadio(Duration transmit_lead) : lead_samples_(transmit_lead / sample_period) {}

  void load(const radio::SampleBlock& step) { left_ = step; }

  std::optional<radio::SampleBlock> receive() override {
    return left_.samples.empty() ? std::nullopt
                                 : std::optional(left_.take(radio::longest_packet / sample_period));
  }

  void transmit(const radio::SampleBlock& burst) override {
    if (burst.first < left_.first + lead_samples_) {
      ++counters_.late_bursts;
    } else {
      bursts.emplace_back(burst.first, std::vector(burst.samples.begin(), burst.samples.end()));
    }
  }

  void tune(std::int64_t offset_hz) override { tunings_hz.push_back(offset_hz); }
  radio::RadioCounters counters() const override { return counters_; }

  std::vector<std::pair<SampleIndex, std::vector<Sample>>> bursts;
  std::vector<std::int64_t> tunings_hz;

 private:
  SampleIndex lead_samples_;
  radio::SampleBlock left_;
  radio::RadioCounters counters_;
};

class WiredAir {
 public:
  WiredAir(const Scenario& scenario, const ResultFolder& folder, AirLog& log,
           const RunOptions& options)
      : scenario_(scenario),
        options_(options),
        log_(log),
        medium_(scenario.world),
        cords_(scenario),
        workers_(scenario.nodes.size() / least_nodes_a_thread) {
    for (std::size_t site = 0; site < scenario.nodes.size(); ++site) {
      as_node(scenario.names[site], [&] {
        nodes_.emplace_back(scenario, site, radios_.emplace_back(scenario.transmit_lead), folder,
                            options.stage != nullptr ? &options.stage->taps[site] : nullptr,
                            cords_);
      });
    }
  }

  double run() {
    using WallClock = std::chrono::steady_clock;
    const Duration step = air::step_of(scenario_.transmit_lead);
    WallClock::time_point due = WallClock::now();
    for (Duration elapsed = step; time_s_ < scenario_.duration_s && !options_.stop.stop_requested();
         elapsed += step) {
      if (options_.keeps_wall_time) {
        due = air::next_step_due(due, step);
        std::this_thread::sleep_until(due);
      }
      advance_to(std::min(to_seconds(elapsed), scenario_.duration_s));
      follow_stage(options_, medium_, log_, time_s_);
    }
    return time_s_;
  }

  void finish() {
    for_each_node([this](std::size_t site) { nodes_[site].finish(); });
  }

 private:
  void for_each_node(const auto& work) {
    workers_.for_each(nodes_.size(), [&](std::size_t site) {
      as_node(scenario_.names[site], [&] { work(site); });
    });
  }

  // In the order of the sites, so that the sums round alike in every run.
  void send_bursts() {
    for (std::size_t site = 0; site < radios_.size(); ++site) {
      for (const auto& [first, samples] : std::exchange(radios_[site].bursts, {})) {
        if (const std::optional<air::Emission> emission = medium_.transmit(site, first, samples)) {
          log_.handle_emission(time_s_, site, *emission);
        }
      }
    }
  }

  void advance_to(double time_s) {
    send_bursts();
    time_s_ = time_s;
    for_each_node([this](std::size_t site) {
      radios_[site].load(medium_.receive(site, time_s_));
      nodes_[site].run();
    });
    for (std::size_t site = 0; site < radios_.size(); ++site) {
      for (const std::int64_t offset_hz : std::exchange(radios_[site].tunings_hz, {})) {
        medium_.tune(site, offset_hz);
        log_.handle_tuning(time_s_, site, offset_hz);
      }
    }
  }

  const Scenario& scenario_;
  const RunOptions& options_;
  AirLog& log_;
  air::Medium medium_;
  Cords cords_;
  std::deque<WiredRadio> radios_;
  std::deque<SampledNode> nodes_;
  Workers workers_;
  double time_s_ = 0;
};

}  // namespace

double run_wired_air(const Scenario& scenario, const ResultFolder& folder, AirLog& log,
                     const RunOptions& options) {
  WiredAir air(scenario, folder, log, options);
  double emulated_s = 0;
  try {
    emulated_s = air.run();
  } catch (const RunError& failure) {
    // The other nodes still close their files. The first failure is the one to tell.
    try {
      air.finish();
    } catch (const RunError&) {
      throw failure;
    }
    throw;
  }
  air.finish();
  return emulated_s;
}

}  // namespace talkaround::experiment
