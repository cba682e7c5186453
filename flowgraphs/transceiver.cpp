#include "flowgraphs/transceiver.hpp"

#include "mac/cell/cell_station.hpp"
#include "mac/format/beacon.hpp"
#include "mac/frame/copier.hpp"

namespace talkaround::flowgraphs {
namespace {

constexpr Duration interference_look_interval = 250ms;
// The receiver is deaf while the node sends, and then has to find its interferers again.
constexpr Duration settling_time = 20ms;

std::vector<mac::GroupKey> keys_of(const std::vector<Group>& groups) {
  std::vector<mac::GroupKey> keys(groups.size());
  std::ranges::transform(groups, keys.begin(), &Group::key);
  return keys;
}

}  // namespace

Transceiver::Transceiver(const NodeSettings& settings, mac::Counters counters,
                         const NodePorts& ports, ArrivalHandler on_arrival)
    : id_(settings.id),
      profile_(*settings.profile),
      layout_(profile_.layout()),
      transmit_lead_(settings.transmit_lead),
      ports_(ports),
      on_arrival_(std::move(on_arrival)),
      path_(ports.make_path(settings, std::bind_front(&Transceiver::handle_burst, this))),
      keyring_(settings.id, keys_of(settings.groups), settings.encrypts, std::move(counters)) {}

void Transceiver::handle_samples(const radio::SampleBlock& packet) {
  received_until_ = time_of_sample(packet.end());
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

void Transceiver::warn(AirWarning warning) {
  Instant& next = next_warnings_.try_emplace(warning, received_until_).first->second;
  if (received_until_ >= next) {
    next = received_until_ + AirWarning::interval;
    ports_.on_event(received_until_, warning);
  }
}

void Transceiver::handle_burst(const phy::ReceivedBurst& burst, const Measurement& measured) {
  const bool is_signalling = std::ssize(burst.payload) == profile_.phy.signalling.payload_bytes;
  const double passing_db =
      is_signalling ? noise_floor_.excess_db(burst.level_dbfs - burst.snr_db) : 0;
  Arrival arrival{start_of(burst), mac::claimed_slot(burst.payload),
                  is_signalling,   rounded(burst.margin_db + passing_db, 1),
                  std::nullopt,    burst.cfo_hz};

  auto result = keyring_.open(burst.payload);
  if (auto* heard = std::get_if<mac::SignedParcel>(&result)) {
    mac::place_copy(heard->parcel, layout_);
    ports_.on_event(received_until_, BurstHeard{heard->sender, heard->parcel, measured});
    arrival.heard = std::move(*heard);
  } else if (const auto reason = std::get<mac::Rejection>(result);
             reason == mac::Rejection::own_echo || reason == mac::Rejection::duplicate) {
    return;
  } else if (reason != mac::Rejection::other_key || arrival.claimed_slot < mac::first_cell_slot ||
             arrival.claimed_slot == mac::beacon_slot) {
    // A cell is full of other groups' bursts, which are no fault.
    ports_.on_event(received_until_, BurstRejected{reason, measured});
    if (reason == mac::Rejection::own_identity) {
      warn({AirWarning::Kind::shared_id, id_});
    }
  }
  on_arrival_(arrival);
}

void Transceiver::transmit(Instant now, mac::Transmission burst) {
  Bytes payload = keyring_.seal(burst.parcel);
  const phy::Profile& phy = profile_.phy;
  sending_until_ = burst.start + phy.burst_samples(phy.format_of(payload.size())) * sample_period;
  path_->transmit({burst.start, std::move(payload), back_off_db_, burst.carrier});
  ports_.on_event(now, BurstSent{burst.start, std::move(burst.parcel)});
}

}  // namespace talkaround::flowgraphs
