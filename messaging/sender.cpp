#include "messaging/sender.hpp"

#include <algorithm>

#include "messaging/fragments.hpp"

namespace talkaround::messaging {
namespace {

using Rank = Turns::Rank;

constexpr int serial_mask = (std::int64_t{1} << mac::serial_bits) - 1;

// Beyond those that a whole needs, in each round for a group.
constexpr int spare_fragments = 2;
// An alert does not wait to be asked for.
constexpr int alert_fragments_factor = 3;
// For the answer of one radio, a few hops away.
constexpr double answer_beats = 5;
constexpr double wait_growth = 1.5;
constexpr double longest_wait_beats = 100;
constexpr double patience_beats = 450;
// Radios that have not been heard yet get this many, since nobody can ask for their Receipts.
constexpr int least_rounds_without_roster = 2;
constexpr int most_rolls_a_round = 4;
// A recipient that has restarted, or whose challenge ran out, asks again.
constexpr int most_challenges_answered = 3;

}  // namespace

NodeId Sender::Sending::destination() const {
  return is_message() ? std::get<mac::Datagram>(whole).destination : NodeId::none;
}

// Several in one tick run a little ahead of the time.
int Sender::new_serial(Instant now) {
  constexpr int furthest_ahead = 1 << 12;
  const auto ticks = static_cast<int>(shared_.ports.group_time(now).ticks & serial_mask);
  const bool is_taken = last_serial_ && ((*last_serial_ - ticks) & serial_mask) < furthest_ahead;
  last_serial_ = is_taken ? static_cast<int>((*last_serial_ + 1LL) & serial_mask) : ticks;
  return *last_serial_;
}

Sender::Sending& Sender::add(Instant now, int group, int serial, mac::Whole whole) {
  mac::Packed packed = mac::pack(whole, shared_.ports.group_time(now));
  Sending& sending =
      sendings_.emplace_back(Sending{group, serial, std::move(whole), std::move(packed),
                                     now + shared_.settings.frame.frames(lifetime_frames)});
  sending.unconfirmed = sending.destination() == NodeId::none
                            ? shared_.companies.at(group).others(now)
                            : std::set{sending.destination()};
  return sending;
}

int Sender::send_message(Instant now, int group, mac::Datagram datagram) {
  datagram.source = shared_.settings.self;
  datagram.serial = new_serial(now);
  shared_.events.push(NoteSent{{group, datagram}});
  const auto queued = std::ranges::count_if(sendings_, [](const Sending& each) {
    return each.is_message() && each.stage < Stage::repeating;
  });
  Sending& sending = add(now, group, datagram.serial, datagram);
  sending.is_urgent = std::holds_alternative<mac::Order>(datagram.note);
  if (queued >= longest_queue && !sending.is_urgent) {
    finish(sending);
    return datagram.serial;
  }
  // A radio that is back in reach must not read the older after the newer.
  for (Sending& older : sendings_) {
    if (older.stage == Stage::repeating && older.group == group && older.rounds > 1 &&
        datagram.destination != NodeId::none && older.destination() == datagram.destination) {
      shared_.turns.cancel(older.key());
      older.stage = Stage::queued;
      older.rounds = 0;
    }
  }
  tell(sending);
  begin_queued(now);
  return datagram.serial;
}

int Sender::send_record(Instant now, int group, mac::Whole record, bool is_awaited) {
  Sending& sending = add(now, group, new_serial(now), std::move(record));
  sending.is_urgent = sending.is_awaited = is_awaited;
  begin(now, sending);
  return sending.serial;
}

void Sender::withdraw(int serial) {
  if (const auto found = std::ranges::find(sendings_, serial, &Sending::serial);
      found != sendings_.end()) {
    shared_.turns.cancel(found->key());
    sendings_.erase(found);
  }
}

bool Sender::is_sending(int serial) const {
  const auto found = std::ranges::find(sendings_, serial, &Sending::serial);
  return found != sendings_.end() && found->stage < Stage::repeating;
}

bool Sender::is_waiting(int serial) const {
  return is_sending(serial) && !std::ranges::find(sendings_, serial, &Sending::serial)->has_left;
}

// Texts leave in the order in which they were written. One radio also obeys its orders so.
bool Sender::must_wait(const Sending& sending) const {
  for (auto older = sendings_.begin(); &*older != &sending; ++older) {
    if (sending.is_order()
            ? older->is_order() && older->stage != Stage::over &&
                  older->destination() == sending.destination()
            : older->is_message() && !older->is_order() && older->stage < Stage::repeating) {
      return true;
    }
  }
  return false;
}

void Sender::begin_queued(Instant now) {
  for (Sending& sending : sendings_) {
    if (sending.stage == Stage::queued && !must_wait(sending)) {
      begin(now, sending);
    }
  }
}

// One radio answers at once, so a spare fragment would only be in its way.
void Sender::begin(Instant now, Sending& sending) {
  int count = sending.packed.fragment_count();
  if (sending.destination() == NodeId::none) {
    count = sending.is_urgent ? alert_fragments_factor * count : count + spare_fragments;
  }
  std::optional<double> wait_beats;
  if (sending.is_urgent) {
    wait_beats = 0;
  } else if (!sending.is_awaited) {
    wait_beats = shared_.random.uniform(0, shared_.rivals_beats(sending.group));
  }
  sending.stage = Stage::first_round;
  shared_.turns.plan(now, sending.key(), sending.is_urgent ? Rank::urgent : Rank::ordinary,
                     wait_beats, fragments_of(sending, count));
}

std::deque<mac::Post> Sender::fragments_of(const Sending& sending, int count) {
  std::deque<mac::Post> posts;
  for (int each = 0; each < count; ++each) {
    const int index = (sending.next_index + each) % (1 << mac::fragment_index_bits);
    posts.emplace_back(mac::Fragment{sending.packed.stream(), index, sending.is_urgent,
                                     sending.destination() == NodeId::none,
                                     data_of(sending.packed, index)});
  }
  return posts;
}

std::vector<mac::Post> Sender::rolls_of(const Sending& sending) const {
  std::map<int, unsigned> blocks;
  for (const NodeId radio : sending.unconfirmed) {
    blocks[mac::Members::only(radio).block] |= mac::Members::only(radio).bits;
  }
  if (blocks.empty() && sending.confirmed.empty()) {
    blocks[0] = 0;
  }
  std::vector<mac::Post> rolls;
  rolls.reserve(blocks.size());
  for (const auto& [block, bits] : blocks) {
    rolls.emplace_back(
        mac::Roll{sending.packed.label(), {block, bits}, sending.destination() == NodeId::none});
  }
  while (std::ssize(rolls) > most_rolls_a_round) {
    rolls.erase(rolls.begin() + shared_.random.integer(0, static_cast<int>(rolls.size()) - 1));
  }
  return rolls;
}

// Each repeat has some fragments that nobody asked for, for a radio that cannot be heard.
void Sender::plan_repeat(Instant now, Sending& sending) {
  const bool is_for_all = sending.destination() == NodeId::none;
  const double answers_beats =
      answer_beats +
      (is_for_all ? Turns::contention_beats + shared_.companies[sending.group].size() : 0);
  const double wait_beats =
      std::max(answers_beats, std::min(answer_beats * std::pow(wait_growth, sending.rounds - 1),
                                       longest_wait_beats)) *
      shared_.random.uniform(1, 1.25);
  sending.waited_beats += wait_beats;
  std::deque<mac::Post> posts = fragments_of(sending, 1 + sending.packed.fragment_count() / 3);
  std::ranges::move(rolls_of(sending), std::back_inserter(posts));
  shared_.turns.plan(now, sending.key(), sending.is_order() ? Rank::urgent : Rank::ordinary,
                     wait_beats, std::move(posts));
}

const mac::Packed* Sender::handle_sent(Instant now, const Turns::Sent& sent) {
  Sending& sending = *std::ranges::find(sendings_, sent.key.subject, &Sending::serial);
  const bool is_first = sending.next_index == 0;
  sending.has_left = true;
  sending.next_index += static_cast<int>(std::holds_alternative<mac::Fragment>(sent.post));
  if (sent.ends_turn && sending.stage != Stage::over) {
    sending.stage = Stage::repeating;
    ++sending.rounds;
    if (!sending.is_awaited || is_done(sending) || sending.waited_beats > patience_beats) {
      finish(sending);
    } else {
      plan_repeat(now, sending);
    }
    begin_queued(now);
  }
  return is_first ? &sending.packed : nullptr;
}

bool Sender::is_done(const Sending& sending) const {
  const bool knows_all =
      sending.destination() != NodeId::none || shared_.companies[sending.group].has_roster();
  return sending.unconfirmed.empty() && !sending.confirmed.empty() &&
         (knows_all || sending.rounds >= least_rounds_without_roster);
}

Sender::Sending* Sender::find(int group, int label) {
  const auto found = std::ranges::find_if(sendings_, [&](const Sending& each) {
    return each.group == group && each.packed.label() == label && each.has_left;
  });
  return found == sendings_.end() ? nullptr : &*found;
}

void Sender::handle_heard(Instant now, int group, const mac::Receipt& receipt) {
  Sending* sending = find(group, receipt.label);
  if (sending == nullptr) {
    return;
  }
  for (int place = 0; place < mac::Members::block_size; ++place) {
    const auto radio =
        static_cast<NodeId>(receipt.members.block * mac::Members::block_size + place);
    if (!receipt.members.has(radio) || radio == NodeId::none || radio == shared_.settings.self ||
        !sending->confirmed.try_emplace(radio, receipt.verdict).second) {
      continue;
    }
    sending->unconfirmed.erase(radio);
    shared_.companies[group].handle_heard(now, radio);
    if (sending->is_message()) {
      shared_.events.push(NoteReported{group, sending->serial, radio, receipt.verdict});
    }
  }
  if (is_done(*sending)) {
    finish(*sending);
    begin_queued(now);
  } else if (sending->stage == Stage::repeating) {
    shared_.turns.revise(sending->key(), rolls_of(*sending));
  }
  tell(*sending);
}

// Whoever holds enough has some of another whole among them.
void Sender::handle_heard(Instant now, int group, const mac::Wanted& wanted) {
  for (Sending& sending : sendings_) {
    const int needed = sending.packed.fragment_count();
    const int count = (wanted.held < needed ? needed - wanted.held : needed) + spare_fragments;
    const bool is_open = sending.stage == Stage::repeating ||
                         (sending.stage == Stage::over && sending.has_left && !sending.is_order());
    if (sending.group == group && sending.packed.stream() == wanted.stream && is_open) {
      shared_.turns.plan(now, sending.key(), Rank::prompt, 0, fragments_of(sending, count));
    }
  }
}

// Only for an order that is still being sent, so a recording of an earlier one gets no answer.
void Sender::handle_heard(Instant now, int group, const mac::Challenge& challenge) {
  Sending* sending = find(group, challenge.label);
  if (sending == nullptr || !sending->is_order() || sending->stage == Stage::over ||
      ++sending->challenges_answered > most_challenges_answered) {
    return;
  }
  std::get<mac::Order>(std::get<mac::Datagram>(sending->whole).note).answer = challenge.token;
  sending->packed = mac::pack(sending->whole, shared_.ports.group_time(now));
  sending->next_index = sending->rounds = 0;
  shared_.turns.plan(now, sending->key(), Rank::reply, 0,
                     fragments_of(*sending, sending->packed.fragment_count()));
}

void Sender::finish(Sending& sending) {
  shared_.turns.cancel(sending.key());
  sending.stage = Stage::over;
  tell(sending);
}

void Sender::tell(Sending& sending) {
  Progress progress{.group = sending.group,
                    .serial = sending.serial,
                    .is_final = sending.stage == Stage::over,
                    .unconfirmed = {sending.unconfirmed.begin(), sending.unconfirmed.end()}};
  bool is_refused = false;
  for (const auto& [radio, verdict] : sending.confirmed) {
    progress.confirmed.push_back(radio);
    is_refused = is_refused || verdict != mac::Verdict::delivered;
  }
  if (is_refused) {
    progress.outcome = Outcome::refused;
  } else if (!sending.confirmed.empty()) {
    progress.outcome = sending.unconfirmed.empty() ? Outcome::delivered : Outcome::partial;
  } else if (progress.is_final) {
    progress.outcome = sending.has_left ? Outcome::unconfirmed : Outcome::failed;
  }
  if (std::exchange(sending.told, progress) != progress) {
    if (sending.is_message()) {
      shared_.events.push(progress);
    } else if (!progress.confirmed.empty()) {
      record_progress_.push(progress);
    }
  }
}

void Sender::handle_timeout(Instant now) {
  while (is_due(poll_deadline(), now)) {
    finish(sendings_.front());
    sendings_.pop_front();
    begin_queued(now);
  }
}

void Sender::handle_shutdown() {
  for (Sending& sending : sendings_) {
    finish(sending);
  }
}

std::optional<Instant> Sender::poll_deadline() const {
  return sendings_.empty() ? std::nullopt : std::optional(sendings_.front().until);
}

}  // namespace talkaround::messaging
