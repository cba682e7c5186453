#include "flowgraphs/surveyor/surveyor.hpp"

#include "core/error.hpp"

namespace talkaround::flowgraphs {
namespace {

constexpr Duration answer_guard = 1ms;
constexpr int beacons_before_side_step = 10;

Duration turn_of(const phy::Profile& phy) {
  return phy.burst_samples(phy.voice) * sample_period + answer_guard;
}

}  // namespace

Surveyor::Surveyor(const NodeSettings& node, SurveySettings settings, mac::ClockStart clock,
                   const PathMaker& make_path,
                   std::function<void(const Observation&)> on_observation)
    : node_(node),
      settings_(std::move(settings)),
      on_observation_(std::move(on_observation)),
      keyring_(node.id, {{node.groups.front().key}, {}, node.encrypts},
               {clock.by_wall_clock, {}, mac::ClockStart::Trust::any}, node.profile->frame,
               Random(0)),
      path_(make_path(node, std::bind_front(&Surveyor::handle_burst, this))) {
  if (const auto least =
          std::chrono::ceil<std::chrono::milliseconds>(2 * turn_of(node.profile->phy));
      settings_.role == SurveyRole::beacon && settings_.interval_ms * 1ms < least) {
    throw InputError(
        "a beacon and its answer do not fit in {} ms on the profile {}; give an interval of at "
        "least {} ms",
        settings_.interval_ms, node.profile->phy.name, least.count());
  }
}

void Surveyor::handle_samples(const radio::SampleBlock& packet) {
  const Instant before = std::exchange(now_, time_of_sample(packet.end()));
  if (before == Instant{}) {
    begin();
  }
  path_->handle_samples(packet);
  clipped_ = path_->samples_clipped();
  // A packet with no samples only tells the time.
  if (!packet.samples.empty() && time_of_sample(packet.first) != before) {
    skip_deaf_time(time_of_sample(packet.first));
  }
  count_missed();
  send_if_due();
}

std::optional<Instant> Surveyor::poll_deadline() const {
  std::optional<Instant> deadline = next_start();
  if (deadline) {
    *deadline -= node_.transmit_lead + radio::longest_packet;
  }
  for (const auto& [id, peer] : peers_) {
    deadline = earliest(deadline, missed_at(peer));
  }
  return deadline;
}

void Surveyor::begin() {
  keyring_.clock().handle_start(now_);
  const Duration interval = settings_.interval_ms * 1ms;
  if (settings_.role == SurveyRole::beacon) {
    rhythm_.emplace(interval).hold(now_ + 2 * node_.transmit_lead);
  }
  for (const NodeId peer : settings_.expected_peers) {
    peers_[peer] = {now_ + 2 * interval, interval};
  }
}

void Surveyor::handle_burst(const phy::ReceivedBurst& burst, const Measurement& measured) {
  const auto result = keyring_.open_bytes(now_, burst.payload);
  const auto* opened = std::get_if<mac::Keyring::Opened>(&result);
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
  peers_[opened->header.sender] = {start + interval, interval, beacon->position, burst.margin_db};
  on_observation_(
      {start, opened->header.sender, beacon, measured, beacon->position, path_->interference()});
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

Instant Surveyor::missed_at(const Peer& peer) const {
  return peer.expected + path_->latency() + peer.interval / 2;
}

void Surveyor::count_missed() {
  for (auto& [id, peer] : peers_) {
    for (; now_ >= missed_at(peer); peer.expected += peer.interval) {
      peer.last_margin_db.reset();
      on_observation_({.time = peer.expected,
                       .peer = id,
                       .peer_position = peer.position,
                       .interference = path_->interference()});
    }
  }
}

std::optional<Instant> Surveyor::next_start() const {
  const Instant soonest = std::max(now_ + node_.transmit_lead, not_before_);
  return rhythm_ ? std::optional(rhythm_->next({}, soonest)) : std::nullopt;
}

void Surveyor::send_if_due() {
  const Instant start = next_start().value_or(Instant::max());
  if (start > now_ + node_.transmit_lead + radio::longest_packet) {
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
  path_->transmit({start, keyring_.seal_bytes(start, mac::beacon_slot, body)});
  // A beacon that is started again can land on an answer to its former self, and then each radio is
  // deaf whenever the other sends. One step aside ends that.
  if (sequence_ == beacons_before_side_step && !has_heard_) {
    const Duration interval = settings_.interval_ms * 1ms;
    rhythm_->hold(start + std::min(2 * turn_of(node_.profile->phy), interval * 9 / 20));
  }
}

}  // namespace talkaround::flowgraphs
