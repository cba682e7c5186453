#pragma once

#include <atomic>

#include "flowgraphs/node.hpp"
#include "mac/format/beacon.hpp"
#include "mac/frame/frame_clock.hpp"
#include "mac/security/keyring.hpp"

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
  phy::Interference interference;
};

/// A radio that beacons, answers or only listens. One that answers keeps beaconing on its own when
/// it stops hearing, so each direction's loss is measured apart from the other's.
class Surveyor {
 public:
  Surveyor(const NodeSettings& node, SurveySettings settings, mac::ClockStart clock,
           const PathMaker& make_path, std::function<void(const Observation&)> on_observation);
  Surveyor(const Surveyor&) = delete;
  Surveyor& operator=(const Surveyor&) = delete;

  void handle_samples(const radio::SampleBlock& packet);
  /// As for a Node.
  std::optional<Instant> poll_deadline() const;
  void set_position(std::optional<GeoPoint> position) { position_ = position; }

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

  void begin();
  void handle_burst(const phy::ReceivedBurst& burst, const Measurement& measured);
  void answer_after(Instant beacon_start, int interval_ms);
  void skip_deaf_time(Instant until);
  Instant missed_at(const Peer& peer) const;
  void count_missed();
  std::optional<Instant> next_start() const;
  void send_if_due();

  NodeSettings node_;
  SurveySettings settings_;
  std::function<void(const Observation&)> on_observation_;
  mac::Keyring keyring_;
  std::unique_ptr<BurstPath> path_;
  Instant now_{};
  bool has_heard_ = false;
  std::optional<GeoPoint> position_;
  std::map<NodeId, Peer> peers_;
  /// When the node's own beacons go. None until it may send.
  std::optional<mac::FrameClock> rhythm_;
  Instant not_before_{};
  std::atomic<int> sequence_ = 0;
  std::atomic<std::int64_t> clipped_ = 0;
  std::atomic<int> rejected_ = 0;
  std::atomic<mac::Rejection> last_rejection_{};
  NodeId last_reported_ = NodeId::none;
};

}  // namespace talkaround::flowgraphs
