#include "flowgraphs/terminal/direct_groups.hpp"

namespace talkaround::flowgraphs {

DirectGroups::DirectGroups(const NodeSettings& settings, Transceiver& transceiver,
                           const Random& random)
    : transceiver_(transceiver),
      occupancy_(settings.profile->layout(), settings.profile->cell_layout()) {
  for (int group = 0; group < std::ssize(settings.groups); ++group) {
    modes_.emplace_back(settings, group, transceiver.latency(), occupancy_,
                        group == 0 ? random : random.fork(settings.groups[group].name));
  }
}

void DirectGroups::note(const mac::Occupancy::Burst& burst) {
  // An only group has no use for its own.
  if (!burst.group || size() > 1) {
    occupancy_.handle_burst(burst);
  }
}

void DirectGroups::handle_arrival(Instant now, const Arrival& arrival, bool is_of_cell) {
  const mac::Parcel* parcel = arrival.heard ? &arrival.heard->parcel : nullptr;
  const auto* message = parcel != nullptr ? std::get_if<mac::Message>(&parcel->body) : nullptr;
  if (const auto* claim = std::get_if<mac::Claim>(message)) {
    for (DirectMode& mode : modes_) {
      mode.handle_claim(now, arrival, *claim);
    }
    return;
  }
  const bool is_direct = arrival.claimed_slot < mac::first_cell_slot;
  const std::optional<int> owner =
      is_direct && parcel != nullptr && !std::holds_alternative<mac::cell::Message>(parcel->body)
          ? std::optional(parcel->group)
          : std::nullopt;
  note({arrival.start, !arrival.is_signalling, arrival.claimed_slot, owner, arrival.is_copy});
  for (int group = 0; group < size(); ++group) {
    if (group == owner) {
      modes_[group].handle_arrival(now, arrival, is_of_cell);
    } else if (is_direct || !arrival.is_signalling) {
      // A cell's signalling never stops, so it must not count as a busy channel.
      modes_[group].handle_foreign_burst(now);
    }
  }
}

void DirectGroups::handle_sending(const mac::Transmission& burst, std::optional<int> group) {
  note({burst.start, carries_speech(burst.parcel.body), burst.parcel.slot, group,
        burst.parcel.step > 0});
}

void DirectGroups::transmit_due(Instant now) {
  for (int group = 0; group < size(); ++group) {
    transceiver_.transmit_due(now, modes_[group].station(), [&](const mac::Transmission& burst) {
      handle_sending(burst, group);
    });
    while (std::optional<mac::Parcel> parcel = modes_[group].station().poll_expired()) {
      transceiver_.log_expired(std::move(*parcel));
    }
  }
}

std::optional<Instant> DirectGroups::poll_deadline(Instant now) const {
  std::optional<Instant> deadline;
  for (const DirectMode& mode : modes_) {
    deadline =
        earliest({deadline, mode.poll_deadline(), transceiver_.deadline_of(now, mode.station())});
  }
  return deadline;
}

bool DirectGroups::is_in_keyed_call(Instant now) const {
  return std::ranges::any_of(modes_,
                             [now](const DirectMode& each) { return each.is_in_keyed_call(now); });
}

}  // namespace talkaround::flowgraphs
