#include "mac/keyring.hpp"

namespace talkaround::mac {
namespace {

constexpr std::uint64_t session_purpose = 3;

bool is_talkers_own_frame(NodeId sender, const Parcel& parcel) {
  const auto* voice = std::get_if<Voice>(std::get_if<Message>(&parcel.body));
  return voice != nullptr && voice->spurt.origin == sender && parcel.slot == main_slot;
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
  return security_.seal(parcel.slot, encode_body(parcel.body), key_for(parcel));
}

std::variant<SignedParcel, Rejection> Keyring::open(std::span<const std::uint8_t> payload) {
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
  if (is_talkers_own_frame(opened.sender, parcel)) {
    parcel.sealed.assign(payload.begin(), payload.end());
  } else if (opened.step > 0) {
    return Rejection::unknown_message;
  }
  return SignedParcel{opened.step > 0 ? NodeId::none : opened.sender, std::move(parcel)};
}

}  // namespace talkaround::mac
