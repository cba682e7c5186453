// Each node sleeps until its next deadline, or the next burst that it decodes.
#include <queue>
#include <thread>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/workers.hpp"
#include "experiment/run/air_log.hpp"
#include "experiment/run/as_node.hpp"
#include "experiment/run/event_conveyor.hpp"
#include "experiment/run/modelled_radio.hpp"
#include "experiment/run/operator.hpp"

namespace talkaround::experiment {
namespace {

// A node acts only at the end of a packet, as on a radio, and packets last this long on average.
constexpr double packet_s = 875e-6;
// So that a silent run still shows its progress, and can be stopped.
constexpr std::int64_t longest_sleep_packets = 100;
// Fewer nodes than this are done before a second thread would have woken.
constexpr std::size_t nodes_a_batch = 48;

class BurstEngine {
 public:
  BurstEngine(const Scenario& scenario, const RunOptions& options, const RunEventHandler& on_event)
      : scenario_(scenario),
        options_(options),
        air_(scenario.world, modelled_receiver_of(scenario)),
        log_(scenario.names,
             [this](observe::Event event) { events_.add(LogEntry(std::move(event))); }),
        last_packet_(static_cast<std::int64_t>(std::ceil(scenario.duration_s / packet_s))),
        events_(on_event) {}

  void start(const ResultFolder& folder) {
    for (std::size_t site = 0; site < scenario_.nodes.size(); ++site) {
      Seat& seat = seats_.emplace_back(Seat{{air_, log_, scenario_, site}});
      as_node(scenario_.names[site], [&] {
        seat.user = std::make_unique<Operator>(
            scenario_, site, seat.radio.path_maker(), folder, nullptr,
            [&seat](LogEntry entry) { seat.entries.push_back(std::move(entry)); });
      });
      collect(site);
      set_alarm(site, 1);
    }
  }

  double run() {
    const auto began = std::chrono::steady_clock::now();
    for (bool is_last = false; !is_last;) {
      packet_ = std::min({alarms_.empty() ? last_packet_ : alarms_.top().first,
                          packet_of(air_.next_delivery_s()), packet_ + longest_sleep_packets});
      if (options_.keeps_wall_time) {
        std::this_thread::sleep_until(began + from_seconds(time_s()));
      }
      is_last = packet_ == last_packet_ || options_.stop.stop_requested();
      step(is_last || options_.never_sleeps);
      options_.on_progress(time_s());
    }
    for (std::size_t site = 0; site < seats_.size(); ++site) {
      as_node(scenario_.names[site], [&] { seats_[site].user->finish({}); });
      collect(site);
    }
    return time_s();
  }

  void hand_on_last_events() { events_.finish(); }

 private:
  struct Seat {
    ModelledRadio radio;
    std::unique_ptr<Operator> user;
    std::vector<LogEntry> entries;
    double deadline_s = 0;
    /// Of its alarms, only the one for this packet counts.
    std::int64_t wakes_at = 0;
  };

  using Alarm = std::pair<std::int64_t, std::size_t>;

  double time_s() const {
    return std::min(static_cast<double>(packet_) * packet_s, scenario_.duration_s);
  }

  /// The first that is still to come and ends no earlier.
  std::int64_t packet_of(double deadline_s) const {
    const double packet =
        std::min(std::ceil(deadline_s / packet_s), static_cast<double>(last_packet_));
    return std::max(static_cast<std::int64_t>(std::max(packet, 0.0)), packet_ + 1);
  }

  void set_alarm(std::size_t site, std::int64_t packet) {
    if (std::exchange(seats_[site].wakes_at, packet) != packet) {
      alarms_.emplace(packet, site);
    }
  }

  void step(bool wakes_all) {
    waking_.clear();
    air_.deliver_until(time_s(), [this](std::size_t site, const air::Reception& reception) {
      if (options_.never_sleeps || !seats_[site].user->has_had(reception.payload)) {
        seats_[site].radio.handle_reception(reception);
        waking_.push_back(site);
      }
    });
    for (; !alarms_.empty() && alarms_.top().first <= packet_; alarms_.pop()) {
      if (seats_[alarms_.top().second].wakes_at == packet_) {
        waking_.push_back(alarms_.top().second);
      }
    }
    for (std::size_t site = 0; wakes_all && site < seats_.size(); ++site) {
      waking_.push_back(site);
    }
    std::ranges::sort(waking_);
    waking_.erase(std::unique(waking_.begin(), waking_.end()), waking_.end());
    wake_all();
    log_.write_tunings();
    events_.end_step();
  }

  // The nodes share nothing while they work, and are collected from in order, so threads change no
  // result.
  void wake_all() {
    const auto wake_batch = [this](std::size_t batch) {
      const auto rest = std::span(waking_).subspan(batch * nodes_a_batch);
      wake_in_turn(rest.first(std::min(rest.size(), nodes_a_batch)));
    };
    workers_.for_each((waking_.size() + nodes_a_batch - 1) / nodes_a_batch, wake_batch);
    for (const std::size_t site : waking_) {
      collect(site);
      // A packet ends on a whole sample, and so can reach a deadline that is just after its time.
      set_alarm(site, packet_of(seats_[site].deadline_s - 2 * to_seconds(sample_period)));
    }
  }

  void wake_in_turn(std::span<const std::size_t> sites) {
    // All first, so that the processor follows the pointers of several nodes side by side.
    std::vector<Footprint> footprints(sites.size());
    for (std::size_t index = 1; index < sites.size(); ++index) {
      const Seat& seat = seats_[sites[index]];
      seat.user->add_to(footprints[index - 1], seat.radio.coming_sender());
    }
    for (std::size_t index = 0; index < sites.size(); ++index) {
      footprints[index].prefetch();
      wake(sites[index]);
    }
  }

  void wake(std::size_t site) {
    Seat& seat = seats_[site];
    as_node(scenario_.names[site],
            [&] { seat.user->handle_samples(seat.radio.packet_at(time_s())); });
    seat.deadline_s = seat.user->deadline_s();
  }

  void collect(std::size_t site) {
    Seat& seat = seats_[site];
    for (LogEntry& entry : seat.entries) {
      events_.add(std::move(entry));
    }
    seat.entries.clear();
    seat.radio.end_packet();
  }

  const Scenario& scenario_;
  const RunOptions& options_;
  air::BurstAir air_;
  AirLog log_;
  std::deque<Seat> seats_;
  std::int64_t packet_ = 0;
  std::int64_t last_packet_;
  std::priority_queue<Alarm, std::vector<Alarm>, std::greater<>> alarms_;
  std::vector<std::size_t> waking_;
  /// After the seats, whose operators write its entries out.
  EventConveyor events_;
  Workers workers_{scenario_.nodes.size() / nodes_a_batch};
};

}  // namespace

double emulate_bursts(const Scenario& scenario, const ResultFolder& folder,
                      const RunOptions& options, const RunEventHandler& on_event) {
  allow_many_open_files();
  BurstEngine engine(scenario, options, on_event);
  try {
    engine.start(folder);
    const double emulated_s = engine.run();
    engine.hand_on_last_events();
    return emulated_s;
  } catch (const RunError&) {
    engine.hand_on_last_events();
    throw;
  }
}

}  // namespace talkaround::experiment
