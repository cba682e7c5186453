#include "flowgraphs/surveyor/surveyor.hpp"

namespace talkaround::flowgraphs {
namespace {

constexpr Duration answer_guard = 1ms;
constexpr int beacons_before_side_step = 10;

Duration turn_of(const phy::Profile& phy) {
  return phy.burst_samples(phy.voice) * sample_period + answer_guard;
}

}  // namespace

Surveyor::Surveyor(const NodeSettings& node, SurveySettings settings, mac::Counters counters,
                   radio::Radio& radio, std::function<void(const Observation&)> on_observation)
    : node_(node),
      settings_(std::move(settings)),
      radio_(radio),
      on_observation_(std::move(on_observation)),
      security_(node.id, node.groups.front().key, node.encrypts, std::move(counters)),
      receiver_(node.profile->phy, std::bind_front(&Surveyor::handle_burst, this),
                node.carrier_search_hz),
      modulator_(node.profile->phy) {}

void Surveyor::handle_samples(const radio::SampleBlock& packet) {
  const Instant now = time_of_sample(packet.end());
  if (!std::exchange(has_begun_, true)) {
    begin(now);
  }
  watchers_.handle_samples(packet);
  clipping_.handle_samples(packet);
  clipped_ = clipping_.count();
  receiver_.push(packet.first, packet.samples);
  if (std::exchange(next_sample_, packet.end()) != packet.first) {
    skip_deaf_time(time_of_sample(packet.first));
  }
  count_missed(now);
  send_if_due(now);
}

void Surveyor::begin(Instant now) {
  const Duration interval = settings_.interval_ms * 1ms;
  if (settings_.role == SurveyRole::beacon) {
    rhythm_.emplace(interval).hold(now + 2 * node_.transmit_lead);
  }
  for (const NodeId peer : settings_.expected_peers) {
    peers_[peer] = {now + 2 * interval, interval};
  }
}

void Surveyor::handle_burst(const phy::ReceivedBurst& burst) {
  watchers_.handle_burst(burst);
  const auto result = security_.open(burst.payload);
  const auto* opened = std::get_if<mac::Opened>(&result);
  const std::optional<mac::Beacon> beacon =
      opened != nullptr ? mac::decode_beacon(opened->body) : std::nullopt;
  if (const auto* reason = std::get_if<mac::Rejection>(&result);
      reason != nullptr && *reason != mac::Rejection::own_echo) {
    last_rejection_ = *reason;
    ++rejected_;
  }
  if (!beacon) {
    return;
  }
  const Instant start = start_of(burst);
  const Duration interval = beacon->interval_ms * 1ms;
  has_heard_ = true;
  peers_[opened->sender] = {start + interval, interval, beacon->position, burst.margin_db};
  on_observation_({start, opened->sender, beacon,
                   measurement_of(burst, clipping_.has_clipped(burst)), beacon->position});
  if (settings_.role == SurveyRole::answer && !beacon->is_answer) {
    answer_after(start, beacon->interval_ms);
  }
}

// The time between two beacons is cut into turns, and the identity picks one.
void Surveyor::answer_after(Instant beacon_start, int interval_ms) {
  const Duration turn = turn_of(node_.profile->phy);
  const auto turns = std::max<std::int64_t>(1, interval_ms * 1ms / turn - 1);
  settings_.interval_ms = interval_ms;
  rhythm_.emplace(interval_ms * 1ms)
      .hold(beacon_start + (1 + static_cast<int>(node_.id) % turns) * turn);
}

// A beacon that fell where the radio lost samples says nothing about the link.
void Surveyor::skip_deaf_time(Instant until) {
  for (auto& [id, peer] : peers_) {
    if (peer.expected < until) {
      peer.expected += ((until - peer.expected) / peer.interval + 1) * peer.interval;
    }
  }
}

void Surveyor::count_missed(Instant now) {
  const Duration latency = receiver_.latency_samples() * sample_period;
  for (auto& [id, peer] : peers_) {
    for (; now > peer.expected + latency + peer.interval / 2; peer.expected += peer.interval) {
      peer.last_margin_db.reset();
      on_observation_({.time = peer.expected, .peer = id, .peer_position = peer.position});
    }
  }
}

void Surveyor::send_if_due(Instant now) {
  const Instant soonest = now + node_.transmit_lead;
  const Instant start =
      rhythm_ ? rhythm_->next({}, std::max(soonest, not_before_)) : Instant::max();
  if (start > soonest + radio::longest_packet) {
    return;
  }
  not_before_ = start + settings_.interval_ms * 1ms / 2;
  mac::Beacon beacon{sequence_++, settings_.interval_ms, settings_.role == SurveyRole::answer,
                     position_};
  if (!peers_.empty()) {
    const auto next = peers_.upper_bound(last_reported_);
    const auto& [id, peer] = next == peers_.end() ? *peers_.begin() : *next;
    beacon.reported_peer = last_reported_ = id;
    beacon.reported_margin_db = peer.last_margin_db;
  }
  const Bytes body =
      mac::encode_beacon(beacon, node_.profile->phy.voice.payload_bytes - mac::envelope_bytes);
  const radio::SampleBlock burst{nearest_sample(start),
                                 modulator_.modulate(security_.seal(mac::beacon_slot, body))};
  radio_.transmit(burst);
  clipping_.excuse(burst);
  // A beacon that is started again can land on an answer to its former self, and then each radio is
  // deaf whenever the other sends. One step aside ends that.
  if (sequence_ == beacons_before_side_step && !has_heard_) {
    const Duration interval = settings_.interval_ms * 1ms;
    rhythm_->hold(start + std::min(2 * turn_of(node_.profile->phy), interval * 9 / 20));
  }
}

}  // namespace talkaround::flowgraphs
