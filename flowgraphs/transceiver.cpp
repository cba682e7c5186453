#include "flowgraphs/transceiver.hpp"

#include "mac/beacon.hpp"
#include "mac/cell_station.hpp"

namespace talkaround::flowgraphs {
namespace {

std::vector<mac::GroupKey> keys_of(const std::vector<Group>& groups) {
  std::vector<mac::GroupKey> keys(groups.size());
  std::ranges::transform(groups, keys.begin(), &Group::key);
  return keys;
}

}  // namespace

Transceiver::Transceiver(const NodeSettings& settings, mac::Counters counters,
                         const NodePorts& ports, ArrivalHandler on_arrival)
    : profile_(*settings.profile),
      transmit_lead_(settings.transmit_lead),
      ports_(ports),
      on_arrival_(std::move(on_arrival)),
      path_(engines.at(settings.engine)
                .value(settings, ports, std::bind_front(&Transceiver::handle_burst, this))),
      keyring_(settings.id, keys_of(settings.groups), settings.encrypts, std::move(counters)) {}

void Transceiver::handle_samples(const radio::SampleBlock& packet) {
  received_until_ = time_of_sample(packet.end());
  path_->handle_samples(packet);
}

void Transceiver::handle_burst(const phy::ReceivedBurst& burst, const Measurement& measured) {
  const bool is_signalling = std::ssize(burst.payload) == profile_.phy.signalling.payload_bytes;
  const double passing_db =
      is_signalling ? noise_floor_.excess_db(burst.level_dbfs - burst.snr_db) : 0;
  Arrival arrival{start_of(burst), mac::claimed_slot(burst.payload), is_signalling,
                  rounded(burst.margin_db + passing_db, 1)};

  auto result = keyring_.open(burst.payload);
  if (auto* heard = std::get_if<mac::SignedParcel>(&result)) {
    ports_.on_event(received_until_, BurstHeard{heard->sender, heard->parcel, measured});
    arrival.heard = std::move(*heard);
  } else if (const auto reason = std::get<mac::Rejection>(result);
             reason == mac::Rejection::own_echo) {
    return;
  } else if (reason != mac::Rejection::other_key || arrival.claimed_slot < mac::first_cell_slot ||
             arrival.claimed_slot == mac::beacon_slot) {
    // A cell is full of other groups' bursts, which are no fault.
    ports_.on_event(received_until_, BurstRejected{reason, measured});
  }
  on_arrival_(arrival);
}

void Transceiver::transmit(Instant now, mac::Transmission burst) {
  sending_until_ =
      burst.start + path_->transmit(burst.start, keyring_.seal(burst.parcel), back_off_db_);
  ports_.on_event(now, BurstSent{burst.start, std::move(burst.parcel)});
}

}  // namespace talkaround::flowgraphs
