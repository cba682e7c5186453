#include "mac/security/keyring.hpp"

namespace talkaround::mac {
namespace {

constexpr std::uint64_t session_purpose = 3;
constexpr std::uint64_t enrolment_purpose = 4;
// A radio that keeps no time with others may start again at an earlier one.
constexpr Duration memory_without_time = 5s;

bool is_for_bearer(const cell::Content& content) {
  return std::holds_alternative<cell::Announcement>(content) ||
         std::holds_alternative<cell::Connect>(content) ||
         std::holds_alternative<cell::Disconnect>(content);
}

bool is_key_receipt(const Parcel& parcel) {
  return std::get_if<KeyReceipt>(std::get_if<Post>(&parcel.body)) != nullptr;
}

}  // namespace

int claimed_slot(std::span<const std::uint8_t> payload) {
  const Header header = header_of(payload);
  const bool is_signalling = payload.size() == envelope_bytes + signalling_body_bytes;
  return header.is_copy ? static_cast<int>(is_signalling) : header.place;
}

Keyring::Keyring(NodeId self, const Keys& keys, const ClockStart& start, FrameShape frame,
                 Random random)
    : self_(self), encrypts_(keys.encrypts), start_(start), clock_(start, frame, random) {
  for (int group = 0; group < std::ssize(keys.groups); ++group) {
    add_key(Use::group, group, keys.groups[group], keys.encrypts);
  }
  // A session carries a key, so it is encrypted even where speech is not.
  for (int group = 0; group < std::ssize(keys.groups); ++group) {
    add_key(Use::session, group, keys.groups[group].derive(session_purpose), true);
  }
  // This one stays as the group's key changes, so a radio that was away can always ask for that.
  for (const int group : keys.enrolled) {
    add_key(Use::enrolment, group, keys.groups.at(group).derive(enrolment_purpose), true);
  }
  if (keys.channel) {
    add_key(Use::channel, whole_channel, *keys.channel, true);
  }
}

void Keyring::add_key(Use use, int group, const GroupKey& key, bool encrypts) {
  const bool keeps_time = start_.trust != ClockStart::Trust::any;
  keys_.push_back({use, group, encrypts, Sealer(key),
                   ReplayGuard(keeps_time ? 2 * time_window : memory_without_time)});
}

void Keyring::set_bearer_key(const GroupKey& key) {
  if (const auto bearer = std::ranges::find(keys_, Use::bearer, &Key::use); bearer != keys_.end()) {
    bearer->sealer = Sealer(key);
  } else {
    add_key(Use::bearer, 0, key, encrypts_);
  }
}

void Keyring::add_newer_key(int group, const GroupKey& key, std::vector<NodeId> withdrawn) {
  withdrawn_[group] = std::move(withdrawn);
  for (Key& older : keys_) {
    older.is_newest = older.is_newest && !older.changes_with(group);
  }
  add_key(Use::group, group, key, encrypts_);
  keys_.back().seals = false;
  add_key(Use::session, group, key.derive(session_purpose), true);
  keys_.back().seals = false;
}

void Keyring::use_newest_key(int group) {
  for (Key& key : keys_) {
    key.seals = key.changes_with(group) ? key.is_newest : key.seals;
  }
}

void Keyring::forget_older_keys(int group) {
  use_newest_key(group);
  std::erase_if(keys_, [group](const Key& key) { return key.changes_with(group) && !key.seals; });
}

bool Keyring::fits(const Key& key, const Parcel& parcel) {
  std::pair wanted(Use::group, parcel.group);
  const auto* message = std::get_if<cell::Message>(&parcel.body);
  const auto* post = std::get_if<Post>(&parcel.body);
  const auto* clock = std::get_if<Clock>(&parcel.body);
  if (message != nullptr && is_for_bearer(message->content)) {
    wanted = {Use::bearer, 0};
  } else if (message != nullptr && std::holds_alternative<cell::Session>(message->content)) {
    wanted.first = Use::session;
  } else if (std::get_if<Claim>(std::get_if<Message>(&parcel.body)) != nullptr ||
             (clock != nullptr && parcel.group == whole_channel)) {
    wanted = {Use::channel, whole_channel};
  } else if ((post != nullptr && is_about_keys(*post) && !is_key_receipt(parcel)) ||
             (clock != nullptr && clock->is_by_enrolment)) {
    wanted.first = Use::enrolment;
  }
  return std::pair(key.use, key.group) == wanted && (key.is_newest || !is_key_receipt(parcel));
}

std::size_t Keyring::key_for(const Parcel& parcel) const {
  const auto found = std::ranges::find_if(keys_, [&](const Key& each) {
    return (each.seals || is_key_receipt(parcel)) && fits(each, parcel);
  });
  return found - keys_.begin();
}

Bytes Keyring::seal(Instant now, const Parcel& parcel) {
  Bytes payload = parcel.sealed.empty() ? seal_bytes(parcel.first_sent.value_or(now), parcel.slot,
                                                     encode_body(parcel.body), key_for(parcel))
                                        : parcel.sealed;
  return parcel.step > 0 ? copy_of(std::move(payload), parcel.step) : payload;
}

Bytes Keyring::seal_bytes(Instant now, int slot, std::span<const std::uint8_t> body,
                          std::size_t key) {
  const Key& chosen = keys_.at(key);
  // An identity is unique only within a group.
  Bytes payload = chosen.sealer.seal({.place = slot,
                                      .sender = chosen.use == Use::channel ? NodeId::none : self_,
                                      .is_encrypted = chosen.encrypts,
                                      .time = clock_.at(now)},
                                     body);
  used_until_ = clock_.at(now);
  sent_.emplace_front(now, tag_of(payload));
  while (now - sent_.back().first > 2 * time_window) {
    sent_.pop_back();
  }
  return payload;
}

std::variant<Keyring::Opened, Rejection> Keyring::open_bytes(
    Instant now, std::span<const std::uint8_t> payload) {
  if (payload.size() <= envelope_bytes || header_of(payload).version != air_format_version) {
    return Rejection::other_version;
  }
  const Header header = header_of(payload);
  for (std::size_t key = 0; key < keys_.size(); ++key) {
    if (std::optional<Bytes> body = keys_[key].sealer.open(payload)) {
      const auto out = withdrawn_.find(keys_[key].group);
      if (out != withdrawn_.end() && keys_[key].use != Use::bearer &&
          std::ranges::count(out->second, header.sender) > 0) {
        return Rejection::other_key;
      }
      Opened opened{header, key, std::move(*body)};
      opened.message = decode_body(opened.body);
      if (const std::optional<Rejection> rejection = admit(now, opened, tag_of(payload))) {
        return *rejection;
      }
      return opened;
    }
  }
  return Rejection::other_key;
}

std::optional<Rejection> Keyring::admit(Instant now, const Opened& opened, const Tag& tag) {
  const Header& header = opened.header;
  Key& key = keys_[opened.key];
  // Otherwise a relay could repeat in the clear what the talker encrypted.
  if (header.is_encrypted != key.encrypts) {
    return Rejection::other_encryption;
  }
  if ((header.sender == self_ || key.use == Use::channel) &&
      std::ranges::find(sent_, tag, &std::pair<Instant, Tag>::second) != sent_.end()) {
    return Rejection::own_echo;
  }
  // Every group in a cell holds the bearer's key, so nothing under it may move the time.
  const bool may_move_time = key.use != Use::bearer;
  const GroupClock::Way way{key.group, !header.is_copy && header.place >= first_cell_slot,
                            key.use == Use::enrolment};
  const auto turn_away = [&](Rejection reason) {
    if (may_move_time) {
      clock_.handle_strange(now, way);
    }
    return reason;
  };
  if (const Clock* clock = opened.message ? std::get_if<Clock>(&*opened.message) : nullptr;
      clock != nullptr && may_move_time) {
    clock_.handle_clock(now, header.time, *clock, way);
    if (!clock_.is_current(now, header.time)) {
      return Rejection::other_time;
    }
  }

  if (!clock_.is_current(now, header.time)) {
    return turn_away(Rejection::stale);
  }
  if (const Duration before = start_.used_until.value_or(header.time) - header.time;
      start_.used_until && before >= 0s && before <= 2 * time_window) {
    return turn_away(Rejection::replayed);
  }
  if (may_move_time && !way.is_by_enrolment) {
    clock_.handle_current(now, header.time, header.sender);
  }
  const bool keeps_time = start_.trust != ClockStart::Trust::any;
  switch (key.guard.admit(now, keeps_time ? clock_.at(now) : header.time, header, tag)) {
    case ReplayGuard::Verdict::is_known:
      return Rejection::duplicate;
    case ReplayGuard::Verdict::is_overtaken:
      return turn_away(Rejection::replayed);
    case ReplayGuard::Verdict::is_new:
      break;
  }
  used_until_ = clock_.at(now);
  return header.sender == self_ && key.use != Use::channel && key.use != Use::bearer
             ? std::optional(Rejection::own_identity)
             : std::nullopt;
}

std::variant<SignedParcel, Rejection> Keyring::open(Instant now,
                                                    std::span<const std::uint8_t> payload) {
  std::variant<Opened, Rejection> result = open_bytes(now, payload);
  if (const auto* rejection = std::get_if<Rejection>(&result)) {
    return *rejection;
  }
  auto& [header, key, bytes, body] = std::get<Opened>(result);
  if (!body || (header.is_copy && (header.place == 0 || !travels_as_copies(*body)))) {
    return Rejection::unknown_message;
  }
  Parcel parcel{claimed_slot(payload), keys_[key].group, std::move(*body),
                header.is_copy ? header.place : 0};
  if (auto* clock = std::get_if<Clock>(&parcel.body)) {
    clock->is_by_enrolment = keys_[key].use == Use::enrolment;
  } else if (auto* own = std::get_if<OwnPosition>(std::get_if<Post>(&parcel.body))) {
    own->sender = header.sender;
    own->sent = header.time;
  }
  // Otherwise anyone in the cell could speak to a group with the bearer's key.
  if (!fits(keys_[key], parcel)) {
    return Rejection::other_key;
  }
  if (keys_[key].is_newest && !keys_[key].seals && !is_key_receipt(parcel)) {
    use_newest_key(parcel.group);
  }
  if (travels_as_copies(parcel.body)) {
    parcel.sealed.assign(payload.begin(), payload.end());
  }
  return SignedParcel{header.is_copy ? NodeId::none : header.sender, std::move(parcel)};
}

}  // namespace talkaround::mac
