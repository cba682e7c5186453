#include "mac/security/keyring.hpp"

namespace talkaround::mac {
namespace {

constexpr std::uint64_t session_purpose = 3;

/// A talker's own, or a gateway's for a talker in its cell.
bool is_original_frame(const Parcel& parcel) {
  const auto* voice = std::get_if<Voice>(std::get_if<Message>(&parcel.body));
  return voice != nullptr && voice->hops == 0 && parcel.slot == main_slot;
}

bool is_claim(const Body& body) {
  return std::get_if<Claim>(std::get_if<Message>(&body)) != nullptr;
}

std::variant<SignedParcel, Rejection> open_claim(std::span<const std::uint8_t> payload) {
  std::optional<Body> body = decode_body(payload.subspan(envelope_bytes));
  if (!body || !is_claim(*body)) {
    return Rejection::other_version;
  }
  return SignedParcel{NodeId::none, {claimed_slot(payload), 0, std::move(*body)}};
}

}  // namespace

// The ring holds the groups' keys, then one for each group's sessions, then the bearer's.
Keyring::Keyring(NodeId self, std::span<const GroupKey> groups, bool encrypts, Counters counters)
    : security_(self, groups.front(), encrypts, std::move(counters)),
      group_count_(groups.size()),
      encrypts_(encrypts) {
  for (std::size_t group = 1; group < group_count_; ++group) {
    security_.set_key(group, groups[group], encrypts);
  }
  // A session carries a key, so it is encrypted even where speech is not.
  for (const GroupKey& group : groups) {
    security_.add_derived_key(group, session_purpose);
  }
}

void Keyring::set_bearer_key(const GroupKey& key) {
  security_.set_key(2 * group_count_, key, encrypts_);
}

std::size_t Keyring::key_for(const Parcel& parcel) const {
  const auto* message = std::get_if<cell::Message>(&parcel.body);
  if (message == nullptr) {
    return parcel.group;
  }
  if (std::holds_alternative<cell::Announcement>(message->content) ||
      std::holds_alternative<cell::Connect>(message->content) ||
      std::holds_alternative<cell::Disconnect>(message->content)) {
    return 2 * group_count_;
  }
  return parcel.group +
         (std::holds_alternative<cell::Session>(message->content) ? group_count_ : 0);
}

Bytes Keyring::seal(const Parcel& parcel) {
  if (parcel.step > 0) {
    return copy_of(parcel.sealed, parcel.step);
  }
  if (is_claim(parcel.body)) {
    return unsealed(parcel.slot, encode_body(parcel.body));
  }
  return security_.seal(parcel.slot, encode_body(parcel.body), key_for(parcel));
}

std::variant<SignedParcel, Rejection> Keyring::open(std::span<const std::uint8_t> payload) {
  if (is_unsealed(payload)) {
    return open_claim(payload);
  }
  const std::variant<Opened, Rejection> result = security_.open(payload);
  if (const auto* rejection = std::get_if<Rejection>(&result)) {
    return *rejection;
  }
  const auto& opened = std::get<Opened>(result);
  std::optional<Body> body = decode_body(opened.body);
  if (!body) {
    return Rejection::unknown_message;
  }
  Parcel parcel{opened.slot, static_cast<int>(opened.key % group_count_), std::move(*body),
                opened.step};
  // Otherwise anyone in the cell could speak to a group with the bearer's key.
  if (key_for(parcel) != opened.key) {
    return Rejection::other_key;
  }
  if (is_original_frame(parcel)) {
    parcel.sealed.assign(payload.begin(), payload.end());
  } else if (opened.step > 0) {
    return Rejection::unknown_message;
  }
  return SignedParcel{opened.step > 0 ? NodeId::none : opened.sender, std::move(parcel)};
}

}  // namespace talkaround::mac
