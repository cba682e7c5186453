#include "messaging/key_desk.hpp"

namespace talkaround::messaging {
namespace {

constexpr int digests_at_start = 3;
constexpr int digests_for_a_key = 8;
constexpr double first_reminder_beats = 30;
constexpr Duration longest_reminder = 30s;
// In which every member can confirm the key, or ask for it once more.
constexpr double calm_beats = 24;
constexpr double calm_beats_a_member = 3;
// A lost radio must not be able to put the change off for ever, by asking in others' names.
constexpr double spreading_beats = 120;
constexpr double spreading_beats_a_member = 20;

}  // namespace

KeyDesk::KeyDesk(Shared& shared, int group, std::optional<WithdrawalState> kept)
    : shared_(shared),
      group_(group),
      offers_(shared, group),
      held_(std::move(kept)),
      digests_left_(digests_at_start) {
  if (!held_) {
    return;
  }
  held_->stage = KeyStage::settled;
  held_stream_ = mac::pack(held_->withdrawal).stream();
  shared_.companies[group_].set_withdrawn(held_->withdrawal.radios);
  shared_.events.push(*held_);
  roll_.due = Instant{};
}

void KeyDesk::withdraw(Instant now, NodeId radio) {
  if (objection_to_withdrawing(enrolment(), held_ ? &held_->withdrawal : nullptr, radio)) {
    return;
  }
  std::vector<NodeId> radios = held_ ? held_->withdrawal.radios : std::vector<NodeId>();
  if (!held_ || !held_->withdrawal.names(radio)) {
    radios.insert(std::ranges::upper_bound(radios, radio), radio);
    issue(now, std::move(radios));
    return;
  }
  held_->is_own = true;
  shared_.events.push(*held_);
  if (!held_->lacking.empty()) {
    offers_.offer_to_all(now, *held_);
    roll_ = {now};
  }
}

void KeyDesk::issue(Instant now, std::vector<NodeId> radios) {
  const mac::GroupKey key =
      enrolment().make_key(shared_.settings.teams.at(group_).first_key, radios, shared_.random());
  adopt(now, enrolment().sign(std::move(radios), key), key, false);
  offers_.offer_to_all(now, *held_);
}

void KeyDesk::adopt(Instant now, const mac::Withdrawal& withdrawal,
                    std::optional<mac::GroupKey> key, bool is_in_use) {
  const NodeId self = shared_.settings.self;
  // A sender that has been outbid still wants to know who lacks the key.
  const bool is_own = withdrawal.issuer == self ||
                      (held_ && held_->is_own && held_->withdrawal.radios == withdrawal.radios);
  WithdrawalState state{group_, withdrawal, key, KeyStage::settled, is_own && key};
  for (const auto& [radio, teammate] : *enrolment().team) {
    if (radio != self && radio != withdrawal.issuer && !withdrawal.names(radio)) {
      state.lacking.push_back(radio);
    }
  }
  held_ = std::move(state);
  held_stream_ = mac::pack(held_->withdrawal).stream();
  awaited_.reset();
  seen_ = digests_left_ = 0;
  seen_stream_ = unknown_stream_ = std::nullopt;
  digest_ = {};
  roll_ = {now};
  offers_.cancel();
  shared_.turns.cancel(key_of(Turns::Purpose::ask_key));
  shared_.turns.cancel(key_of(Turns::Purpose::confirm_key));
  shared_.companies[group_].set_withdrawn(held_->withdrawal.radios);
  spreading_limit_ = now + shared_.turns.beats(spreading_beats +
                                               spreading_beats_a_member *
                                                   static_cast<double>(enrolment().team->size()));
  if (!key) {
    enter(now, KeyStage::settled);
    return;
  }
  enter(now, is_in_use || held_->lacking.empty() ? KeyStage::in_use : KeyStage::spreading);
  if (held_->withdrawal.issuer != self) {
    confirm(now);
  }
}

Duration KeyDesk::calm_time() const {
  return shared_.turns.beats(calm_beats +
                             calm_beats_a_member * static_cast<double>(enrolment().team->size()));
}

void KeyDesk::enter(Instant now, KeyStage stage) {
  held_->stage = stage;
  stage_ends_ = stage == KeyStage::settled ? std::nullopt : std::optional(now + calm_time());
  shared_.events.push(*held_);
}

void KeyDesk::prolong_spreading(Instant now) {
  if (held_ && held_->stage == KeyStage::spreading) {
    stage_ends_ = std::min(spreading_limit_, now + calm_time());
  }
}

void KeyDesk::handle_heard(Instant now, const mac::KeyFragment& fragment) {
  offers_.handle_fragment();
  prolong_spreading(now);
  if (fragment.is_for_all && (fragment.stream == held_stream_ || fragment.stream == seen_stream_)) {
    return;
  }
  const std::optional<mac::Packed> packed = assemblies_[fragment.stream].add(fragment);
  if (!packed) {
    if (fragment.is_for_all) {
      unknown_stream_ = fragment.stream;
      ask(now, digests_for_a_key);
    }
    return;
  }
  if (const std::optional<mac::KeyWhole> whole = mac::unpack_key_whole(*packed)) {
    std::visit([&](const auto& each) { handle_whole(now, each); }, *whole);
  }
}

void KeyDesk::handle_whole(Instant now, const mac::Withdrawal& heard) {
  const NodeId self = shared_.settings.self;
  unknown_stream_.reset();
  if (!enrolment().is_authentic(heard) || (awaited_ && awaited_->names(heard.issuer))) {
    return;
  }
  const bool is_newer = !held_ || supersedes(heard, held_->withdrawal);
  if (is_newer || !awaited_) {
    seen_ = mac::key_label_of(heard);
    seen_stream_ = mac::pack(heard).stream();
  }
  if (is_newer && heard.names(self)) {
    adopt(now, heard, std::nullopt, false);
  } else if (is_newer) {
    awaited_ = heard;
    ask(now, digests_for_a_key);
    if (early_) {
      handle_whole(now, *std::exchange(early_, std::nullopt));
    }
  } else if (const mac::Withdrawal& own = held_->withdrawal;
             own.issuer == self && !own.names(heard.issuer)) {
    // Two were issued with no word of each other, and each one's key is known to a lost radio.
    std::vector<NodeId> both;
    std::ranges::set_union(own.radios, heard.radios, std::back_inserter(both));
    if (both != own.radios && both.size() <= mac::most_withdrawn) {
      issue(now, std::move(both));
    }
  }
  shared_.turns.revise(key_of(Turns::Purpose::ask_key), {digest()});
}

void KeyDesk::handle_whole(Instant now, const mac::Handover& handover) {
  if (handover.taker != shared_.settings.self) {
    return;
  }
  const std::optional<mac::GroupKey> key =
      awaited_ ? enrolment().unwrap(handover, *awaited_) : std::nullopt;
  if (key) {
    adopt(now, *std::exchange(awaited_, std::nullopt), key, handover.is_in_use);
  } else {
    early_ = handover;
  }
}

mac::KeyDigest KeyDesk::digest() const {
  return {shared_.settings.self, held_ ? mac::key_label_of(held_->withdrawal) : 0, seen_,
          awaited_.has_value(), unknown_stream_ ? assemblies_.at(*unknown_stream_).held() : 0};
}

void KeyDesk::ask(Instant now, int times) {
  digests_left_ = std::max(digests_left_, times);
  digest_ = {now};
}

void KeyDesk::handle_unopened(Instant now) {
  if (digests_left_ == 0 && (!held_ || held_->key)) {
    digests_left_ = 1;
    digest_ = {std::max(now, next_digest_from_),
               now > next_digest_from_ + longest_reminder ? Duration() : digest_.interval};
  }
}

Instant KeyDesk::put_off(Instant now, Reminder& reminder) const {
  reminder.interval = std::min(
      longest_reminder, std::max(2 * reminder.interval, shared_.turns.beats(first_reminder_beats)));
  return now + reminder.interval;
}

void KeyDesk::handle_asked(Instant now) {
  next_digest_from_ = put_off(now, digest_);
  digests_left_ = std::max(digests_left_ - 1, 0);
  digest_.due = digests_left_ > 0 ? std::optional(next_digest_from_) : std::nullopt;
  // Its issuer may have crashed before anyone had its key. If not, it will be offered again.
  if (digests_left_ == 0 && std::exchange(awaited_, std::nullopt)) {
    seen_ = 0;
    seen_stream_.reset();
  }
}

void KeyDesk::handle_heard(Instant now, const mac::KeyDigest& heard) {
  const mac::KeyDigest own = digest();
  if (heard.radio == own.radio || !enrolment().team->contains(heard.radio) ||
      (has_key() && held_->withdrawal.names(heard.radio))) {
    return;
  }
  if (heard.held == own.held) {
    // The answer to it will show this radio too what it lacks.
    if (shared_.turns.has(key_of(Turns::Purpose::ask_key)) && !own.wants_key) {
      shared_.turns.cancel(key_of(Turns::Purpose::ask_key));
      handle_asked(now);
    }
    return;
  }
  if (has_key()) {
    prolong_spreading(now);
    offers_.answer(now, *held_, heard);
  }
  if (heard.held != 0 && heard.held != own.seen && digests_left_ == 0) {
    ask(now, digests_at_start);
  }
}

mac::KeyReceipt KeyDesk::receipt_for(int block, bool is_roll) const {
  mac::KeyReceipt receipt{{block}, is_roll};
  for (const auto& [radio, teammate] : *enrolment().team) {
    if (mac::Members::only(radio).block == block && !held_->withdrawal.names(radio) &&
        !std::ranges::binary_search(held_->lacking, radio)) {
      receipt.members.bits |= mac::Members::only(radio).bits;
    }
  }
  return receipt;
}

// Each has a beat of its own, among those who have not been heard to confirm.
void KeyDesk::confirm(Instant now) {
  const NodeId self = shared_.settings.self;
  const auto place = std::ranges::lower_bound(held_->lacking, self) - held_->lacking.begin();
  shared_.turns.plan(now, key_of(Turns::Purpose::confirm_key), Turns::Rank::ordinary,
                     static_cast<double>(place),
                     {receipt_for(mac::Members::only(self).block, false)});
}

void KeyDesk::handle_heard(Instant now, const mac::KeyReceipt& receipt) {
  if (!has_key()) {
    return;
  }
  const NodeId self = shared_.settings.self;
  const int block = mac::Members::only(self).block;
  if (std::erase_if(held_->lacking, [&](NodeId each) { return receipt.members.has(each); }) > 0) {
    shared_.turns.revise(key_of(Turns::Purpose::confirm_key), {receipt_for(block, false)});
    shared_.turns.revise(key_of(Turns::Purpose::call_roll), rolls());
    if (held_->lacking.empty()) {
      shared_.turns.cancel(key_of(Turns::Purpose::call_roll));
    }
    if (held_->lacking.empty() && held_->stage == KeyStage::spreading) {
      enter(now, KeyStage::in_use);
    } else if (held_->is_own) {
      shared_.events.push(*held_);
    }
  }
  if (receipt.is_roll && receipt.members.block == block && !receipt.members.has(self)) {
    confirm(now);
  }
}

std::vector<mac::Post> KeyDesk::rolls() const {
  std::set<int> blocks;
  for (const NodeId radio : held_->lacking) {
    blocks.insert(mac::Members::only(radio).block);
  }
  std::vector<mac::Post> posts;
  posts.reserve(blocks.size());
  for (const int block : blocks) {
    posts.emplace_back(receipt_for(block, true));
  }
  return posts;
}

void KeyDesk::handle_sent(Instant now, const Turns::Sent& sent) {
  if (sent.key.purpose == Turns::Purpose::offer_key) {
    prolong_spreading(now);
    offers_.handle_sent(now, *held_, sent);
  } else if (sent.key.purpose == Turns::Purpose::ask_key) {
    handle_asked(now);
  } else if (sent.key.purpose == Turns::Purpose::call_roll && sent.ends_turn) {
    roll_.due = put_off(now, roll_);
  }
}

void KeyDesk::handle_timeout(Instant now) {
  if (is_due(stage_ends_, now)) {
    enter(now, held_->stage == KeyStage::spreading ? KeyStage::in_use : KeyStage::settled);
  }
  if (is_due(digest_.due, now)) {
    digest_.due.reset();
    shared_.turns.plan(now, key_of(Turns::Purpose::ask_key), Turns::Rank::ordinary,
                       shared_.random.uniform(0, shared_.rivals_beats(group_)), {digest()});
  }
  if (is_due(roll_.due, now)) {
    roll_.due.reset();
    // It waits for the Receipts that come unasked. A radio that lacks the key cannot open it, and
    // so asks.
    if (const std::vector<mac::Post> posts = rolls(); held_->is_own && !posts.empty()) {
      shared_.turns.plan(now, key_of(Turns::Purpose::call_roll), Turns::Rank::ordinary,
                         static_cast<double>(held_->lacking.size()) + Turns::contention_beats / 2,
                         {posts.begin(), posts.end()});
    }
  }
}

std::optional<Instant> KeyDesk::poll_deadline() const {
  return earliest({stage_ends_, digest_.due, roll_.due});
}

std::optional<std::string_view> objection_to_withdrawing(const mac::Enrolment& enrolment,
                                                         const mac::Withdrawal* held,
                                                         NodeId radio) {
  if (!enrolment.may_withdraw(enrolment.self)) {
    return "this radio was not enrolled to withdraw others";
  }
  if (radio == enrolment.self || !enrolment.team->contains(radio)) {
    return "that is none of the other radios that were enrolled in this group";
  }
  if (held != nullptr && held->names(enrolment.self)) {
    return "this radio has itself been withdrawn";
  }
  if (held != nullptr && !held->names(radio) && held->radios.size() >= mac::most_withdrawn) {
    return "too many radios have been withdrawn already; enrol the team anew";
  }
  return std::nullopt;
}

}  // namespace talkaround::messaging
