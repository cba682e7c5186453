#pragma once

#include <atomic>

#include "flowgraphs/clip_counter.hpp"
#include "flowgraphs/node.hpp"
#include "mac/beacon.hpp"
#include "mac/frame_clock.hpp"
#include "phy/modulator.hpp"

namespace talkaround::flowgraphs {

enum class SurveyRole { beacon, answer, listen };

inline constexpr std::array<Named<SurveyRole>, 3> survey_role_names{
    {{"beacon", SurveyRole::beacon},
     {"answer", SurveyRole::answer},
     {"listen", SurveyRole::listen}}};

inline constexpr int shortest_beacon_interval_ms = 50;
inline constexpr int longest_beacon_interval_ms = 10'000;

struct SurveySettings {
  SurveyRole role = SurveyRole::listen;
  int interval_ms = 100;
  /// Peers whose beacons count as missed from the start, even if they are never heard.
  std::vector<NodeId> expected_peers;
};

/// One beacon that a peer sent or should have sent.
struct Observation {
  Instant time;
  NodeId peer;
  /// These two are missing if the beacon was.
  std::optional<mac::Beacon> beacon;
  std::optional<Measurement> measurement;
  /// As last heard.
  std::optional<GeoPoint> peer_position;
};

/// A radio that beacons, answers or only listens. One that answers keeps beaconing on its own when
/// it stops hearing, so each direction's loss is measured apart from the other's.
class Surveyor {
 public:
  Surveyor(const NodeSettings& node, SurveySettings settings, mac::Counters counters,
           radio::Radio& radio, std::function<void(const Observation&)> on_observation);
  Surveyor(const Surveyor&) = delete;
  Surveyor& operator=(const Surveyor&) = delete;

  void set_watchers(ReceiverWatchers watchers) { watchers_ = std::move(watchers); }
  void handle_samples(const radio::SampleBlock& packet);
  void set_position(std::optional<GeoPoint> position) { position_ = position; }

  const mac::Counters& counters() const { return security_.counters(); }

  // Any thread may read these four.
  int beacons_sent() const { return sequence_; }
  std::int64_t samples_clipped() const { return clipped_; }
  int bursts_rejected() const { return rejected_; }
  mac::Rejection last_rejection() const { return last_rejection_; }

 private:
  struct Peer {
    Instant expected;
    Duration interval;
    std::optional<GeoPoint> position;
    std::optional<double> last_margin_db;
  };

  void begin(Instant now);
  void handle_burst(const phy::ReceivedBurst& burst);
  void answer_after(Instant beacon_start, int interval_ms);
  void skip_deaf_time(Instant until);
  void count_missed(Instant now);
  void send_if_due(Instant now);

  NodeSettings node_;
  SurveySettings settings_;
  radio::Radio& radio_;
  std::function<void(const Observation&)> on_observation_;
  mac::Security security_;
  ReceiverWatchers watchers_;
  phy::Receiver receiver_;
  phy::Modulator modulator_;
  ClipCounter clipping_{ClipCounter::Source::radio, sample_rate_hz};
  bool has_begun_ = false;
  bool has_heard_ = false;
  std::optional<GeoPoint> position_;
  std::map<NodeId, Peer> peers_;
  /// When the node's own beacons go. None until it may send.
  std::optional<mac::FrameClock> rhythm_;
  Instant not_before_{};
  SampleIndex next_sample_ = 0;
  std::atomic<int> sequence_ = 0;
  std::atomic<std::int64_t> clipped_ = 0;
  std::atomic<int> rejected_ = 0;
  std::atomic<mac::Rejection> last_rejection_{};
  NodeId last_reported_ = NodeId::none;
};

}  // namespace talkaround::flowgraphs
