#include "flowgraphs/transceiver.hpp"

#include "mac/format/beacon.hpp"
#include "mac/frame/station.hpp"

namespace talkaround::flowgraphs {
namespace {

constexpr Duration interference_look_interval = 250ms;
// The receiver is deaf while the node sends, and then has to find its interferers again.
constexpr Duration settling_time = 20ms;

mac::Keys keys_of(const NodeSettings& node) {
  mac::Keys keys{{}, node.channel_key, node.encrypts};
  std::ranges::transform(node.groups, std::back_inserter(keys.groups), &Group::key);
  for (int group = 0; group < std::ssize(node.groups); ++group) {
    if (node.groups[group].enrolment) {
      keys.enrolled.push_back(group);
    }
  }
  return keys;
}

}  // namespace

Transceiver::Transceiver(const NodeSettings& settings, const mac::ClockStart& clock, Random random,
                         const NodePorts& ports, ArrivalHandler on_arrival)
    : id_(settings.id),
      profile_(*settings.profile),
      layout_(profile_.layout()),
      transmit_lead_(settings.transmit_lead),
      ports_(ports),
      on_arrival_(std::move(on_arrival)),
      path_(ports.make_path(settings, std::bind_front(&Transceiver::handle_burst, this))),
      keyring_(settings.id, keys_of(settings), clock, profile_.frame, random) {}

void Transceiver::handle_samples(const radio::SampleBlock& packet) {
  if (std::exchange(received_until_, time_of_sample(packet.end())) == Instant{}) {
    keyring_.clock().handle_start(received_until_);
  }
  path_->handle_samples(packet);
  if (path_->samples_clipped() > clipped_reported_ && received_until_ >= next_clipping_report_) {
    clipped_reported_ = path_->samples_clipped();
    next_clipping_report_ = received_until_ + 1s;
    ports_.on_event(received_until_, Clipped{clipped_reported_});
  }
  if (received_until_ >= next_interference_look_ &&
      received_until_ > sending_until_ + settling_time) {
    next_interference_look_ = received_until_ + interference_look_interval;
    report_interference();
  }
}

void Transceiver::report_interference() {
  const phy::Interference removed = path_->interference();
  if (removed.is_empty() == has_interference_ ||
      (has_interference_ && received_until_ >= next_interference_report_)) {
    has_interference_ = !removed.is_empty();
    next_interference_report_ = received_until_ + 1s;
    ports_.on_event(received_until_, removed);
  }
}

bool Transceiver::warn(AirWarning warning) {
  Instant& next = next_warnings_.try_emplace(warning, received_until_).first->second;
  if (received_until_ < next) {
    return false;
  }
  next = received_until_ + AirWarning::interval;
  ports_.on_event(received_until_, warning);
  return true;
}

void Transceiver::explain(mac::Rejection reason, const mac::Header& header) {
  using Kind = AirWarning::Kind;
  // The other radio and the neighbours cannot know, so it tells them. That is then done once more,
  // by the other radio.
  if (reason == mac::Rejection::own_identity && warn({Kind::shared_id, id_})) {
    upkeep_.push(
        {mac::SharedId{id_}, {0, !header.is_copy && header.place >= mac::first_cell_slot}});
  } else if (reason == mac::Rejection::other_version && header.version == 1) {
    warn({Kind::older_release, header.sender});
  } else if (reason == mac::Rejection::stale && keyring_.clock().has_given_up()) {
    warn({Kind::stale_traffic, header.sender});
  }
}

std::optional<Upkeep> Transceiver::poll_upkeep() {
  if (const auto message = keyring_.clock().poll_message(received_until_)) {
    return Upkeep{message->first, message->second};
  }
  return upkeep_.poll();
}

void Transceiver::handle_burst(const phy::ReceivedBurst& burst, const Measurement& measured) {
  const bool is_signalling = std::ssize(burst.payload) == profile_.phy.signalling.payload_bytes;
  const double passing_db =
      is_signalling ? noise_floor_.excess_db(burst.level_dbfs - burst.snr_db) : 0;
  Arrival arrival{start_of(burst),
                  mac::claimed_slot(burst.payload),
                  is_signalling,
                  rounded(burst.margin_db + passing_db, 1),
                  std::nullopt,
                  burst.cfo_hz,
                  mac::header_of(burst.payload).is_copy};

  auto result = keyring_.open(received_until_, burst.payload);
  if (auto* heard = std::get_if<mac::SignedParcel>(&result)) {
    mac::place_copy(heard->parcel, layout_);
    ports_.on_event(received_until_, BurstHeard{heard->sender, heard->parcel, measured,
                                                arrival.start, mac::tag_of(burst.payload)});
    if (const auto* shared = std::get_if<mac::SharedId>(&heard->parcel.body)) {
      warn({AirWarning::Kind::shared_id, shared->id});
    }
    arrival.heard = std::move(*heard);
  } else if (const auto reason = std::get<mac::Rejection>(result);
             reason == mac::Rejection::other_time || reason == mac::Rejection::own_echo ||
             reason == mac::Rejection::duplicate) {
    return;
  } else if (reason != mac::Rejection::other_key || arrival.claimed_slot < mac::first_cell_slot ||
             arrival.claimed_slot == mac::beacon_slot) {
    // A cell is full of other groups' bursts, which are no fault.
    ports_.on_event(received_until_, BurstRejected{reason, measured});
    explain(reason, mac::header_of(burst.payload));
  }
  on_arrival_(arrival);
}

void Transceiver::transmit(Instant now, mac::Transmission burst) {
  Bytes payload = keyring_.seal(burst.start, burst.parcel);
  const phy::Profile& phy = profile_.phy;
  sending_until_ = burst.start + phy.burst_samples(phy.format_of(payload.size())) * sample_period;
  const std::string_view message = message_name_of(burst.parcel.body);
  ports_.on_event(now, BurstSent{burst.start, std::move(burst.parcel), mac::tag_of(payload)});
  path_->transmit({burst.start, std::move(payload), back_off_db_, burst.carrier, message});
}

}  // namespace talkaround::flowgraphs
