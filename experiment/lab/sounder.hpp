#pragma once

#include "flowgraphs/burst_path.hpp"

namespace talkaround::experiment::lab {

/// Sends and hears the numbered voice bursts by which a lab's links and clocks are measured.
class Sounder {
 public:
  struct Echo {
    std::size_t sender;
    int number;
    /// By the listener's clock.
    double start_s;
    double margin_db;
    bool is_bound;
    double level_dbfs;
  };

  /// All who take part have the same `mark`.
  Sounder(const flowgraphs::NodeSettings& node, std::size_t index, Bytes mark, radio::Radio& radio);
  Sounder(const Sounder&) = delete;
  Sounder& operator=(const Sounder&) = delete;

  void send(int bursts) { unsent_ = bursts; }
  void handle_samples(const radio::SampleBlock& packet);

  /// Once the bursts that were asked for have left: each one's number and start.
  std::optional<std::vector<std::pair<int, double>>> poll_sent();
  std::vector<Echo> take_echoes() { return std::exchange(echoes_, {}); }

 private:
  void handle_burst(const phy::ReceivedBurst& burst, const flowgraphs::Measurement& measured);

  const flowgraphs::NodeSettings& node_;
  std::size_t index_;
  Bytes mark_;
  std::unique_ptr<flowgraphs::BurstPath> path_;
  Instant now_{};
  Instant next_due_{};
  int unsent_ = 0;
  int next_number_ = 0;
  std::vector<std::pair<int, double>> sent_;
  std::vector<Echo> echoes_;
};

}  // namespace talkaround::experiment::lab
