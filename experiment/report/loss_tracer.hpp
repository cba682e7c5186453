#pragma once

#include "experiment/report/best_ways.hpp"
#include "experiment/report/frame_key.hpp"
#include "experiment/report/held_keys.hpp"
#include "experiment/report/report.hpp"

namespace talkaround::experiment {

/// Follows each frame from the microphone to every listener, and gives each one that was not played
/// its cause. A frame is settled and forgotten a few seconds after it was spoken.
class LossTracer {
 public:
  /// It adds to the spurts' lists of losses.
  LossTracer(const Scenario& scenario, AirHistory& air, std::vector<SpurtReport>& spurts);

  /// Takes every line of events.jsonl in order, with its frame if it is about one.
  void add(std::optional<std::size_t> site, const Event& event, std::optional<FrameKey> key);

  bool has_played(FrameKey key, std::size_t site) const;

  void finish(double end_s);

  /// For frames that were said after the talker's node had stopped.
  void add_unspoken(std::size_t index, int frames, double from_s);

 private:
  struct Frame {
    double spoken_s;
    std::vector<Copy> copies;
    /// When each site first decoded a copy that it could use.
    std::vector<std::optional<double>> decoded_s;
    std::vector<bool> is_played;
  };

  /// What a node believed, as its events showed.
  struct Beliefs {
    History<std::string> talker;
    History<bool> is_on_network;
    History<bool> is_muted;
    /// For each talker, the last sender of its route.
    std::map<std::string, History<std::optional<std::size_t>>> sources;
    /// Until when it has followed each talker.
    std::map<std::string, double> followed_s;
  };

  /// One frame under examination.
  struct Inquiry {
    const SpurtReport& spurt;
    const Frame& frame;
    /// When the first copy was sent.
    double sent_s;
    /// Why each site that has been asked about did not decode it.
    std::map<std::size_t, Blame> blames;
  };

  std::optional<std::size_t> site_of(const std::string& node) const {
    return scenario_.site_of(node);
  }
  void note_belief(std::size_t site, const Event& event);
  void note_progress(std::size_t site, const Event& event, FrameKey key);
  void note_stop(std::size_t talker, const Event& event);
  void settle_until(double spoken_s);
  void settle(FrameKey key, const Frame& frame);

  // In loss_causes.cpp.
  Blame why_unacknowledged(const SpurtReport& spurt, std::size_t talker, double time_s);
  Blame why_not_played(Inquiry& inquiry, const ListenerReport& listener);
  Blame why_decoded_in_vain(const Inquiry& inquiry, const ListenerReport& listener) const;
  Blame why_not_decoded(Inquiry& inquiry, std::size_t site);
  Blame why_without_route(Inquiry& inquiry, std::size_t site);
  Blame why_not_from(Inquiry& inquiry, std::size_t source, std::size_t site);
  Blame why_not_passed_on(std::size_t holder, std::size_t site, double time_s);
  std::optional<std::size_t> source_of(const Inquiry& inquiry, std::size_t site) const;
  std::optional<std::size_t> gateway_of(const Inquiry& inquiry) const;
  bool listens_in_cell(const Inquiry& inquiry, std::size_t site) const;
  bool is_cut_off_by_end(double time_s) const;

  const Scenario& scenario_;
  std::vector<SpurtReport>& spurts_;
  double frame_s_;
  AirHistory& air_;
  BestWays ways_;
  std::vector<Beliefs> beliefs_;
  HeldKeys keys_;
  /// By the group.
  std::map<std::string, History<std::optional<std::size_t>>> gateways_;
  std::map<FrameKey, Frame> frames_;
  /// In the order in which they were spoken.
  std::deque<FrameKey> unsettled_;
  /// The frame of each site's last burst, if that carried one.
  std::vector<std::optional<FrameKey>> last_sent_;
  /// Why a spurt got no Ack, by its talker and the time of its press.
  std::map<std::pair<std::string, double>, Blame> stops_;
  /// Of a signalling message, by the scenario.
  std::optional<double> last_dropped_s_;
  std::optional<double> end_s_;
};

}  // namespace talkaround::experiment
