#include "messaging/messenger.hpp"

#include <algorithm>

#include "mac/format/datagram_format.hpp"

namespace talkaround::messaging {
namespace {

constexpr int serial_count = 256;
constexpr int most_attempts = 6;
// Nobody knows who should report a note to the whole group, so it goes twice in any case.
constexpr int least_group_attempts = 2;
// The first report of an alert comes from a neighbour, and says nothing of those further off.
constexpr int least_alert_attempts = 5;
constexpr double alert_wait_frames = 10;
// Slow enough that a fragment is some hops away before the next one starts.
constexpr double fragment_interval_frames = 2;
constexpr double receipt_wait_frames = 25;
// An order may be to close a microphone, and with its challenge it takes three datagrams. So they
// go faster, and the first repeats come as soon as a neighbour could have answered.
constexpr double order_interval_frames = 1;
constexpr std::array order_wait_frames{5.0, 6.0, 8.0, 12.0, 25.0, 25.0, 25.0, 25.0};
constexpr std::array short_order_wait_frames{3.0, 3.0, 3.0, 4.0, 6.0, 12.0, 25.0, 50.0};
constexpr double second_reply_frames = 3;
// A whole group must not report at one instant.
constexpr double group_receipt_spread_frames = 20;
// Longer than all the attempts at the longest text.
constexpr double memory_frames = 750;
// As long as all the attempts at answering one.
constexpr double challenge_lifetime_frames = 250;
// A recipient that has restarted, or whose challenge ran out, asks again.
constexpr std::size_t most_challenges_answered = 3;

bool is_switching_off(const mac::Note& note) {
  const auto* order = std::get_if<mac::Order>(&note);
  return order != nullptr && order->action == mac::Switch::off;
}

int least_attempts_at(const mac::Datagram& datagram) {
  if (std::holds_alternative<mac::Alert>(datagram.note)) {
    return least_alert_attempts;
  }
  return datagram.destination == NodeId::none ? least_group_attempts : 0;
}

double wait_frames_after(const mac::Datagram& datagram, int attempt) {
  if (std::holds_alternative<mac::Order>(datagram.note)) {
    return (is_switching_off(datagram.note) ? short_order_wait_frames : order_wait_frames)
        .at(attempt);
  }
  return std::holds_alternative<mac::Alert>(datagram.note) && attempt + 1 < least_alert_attempts
             ? alert_wait_frames
             : receipt_wait_frames;
}

mac::Fragment with_data(mac::Fragment fragment, const Bytes& bytes) {
  const std::size_t first = fragment.index * sizeof(mac::Octets);
  std::copy_n(&bytes[first], sizeof(mac::Octets), fragment.data.begin());
  fragment.is_last = first + sizeof(mac::Octets) == bytes.size();
  return fragment;
}

}  // namespace

Messenger::Messenger(NodeId self, mac::FrameShape frame, Random random)
    : self_(self),
      frame_(frame),
      random_(random),
      challenges_(frame.frames(challenge_lifetime_frames), random.fork("challenges")),
      next_serial_(random_.integer(0, serial_count - 1)),
      next_id_(random_.integer(0, (1 << mac::fragment_id_bits) - 1)) {}

int Messenger::new_id() { return next_id_ = (next_id_ + 1) % (1 << mac::fragment_id_bits); }

int Messenger::handle_note(Instant now, int group, NodeId destination, mac::Note note) {
  const mac::Datagram datagram{destination, next_serial_, std::move(note)};
  next_serial_ = (next_serial_ + 1) % serial_count;
  events_.push(NoteSent{{group, self_, datagram}});
  const bool is_alert = std::holds_alternative<mac::Alert>(datagram.note);
  if (queue_.size() >= longest_queue && !is_alert) {
    events_.push(NoteFailed{datagram.serial});
    return datagram.serial;
  }
  reports_.erase(datagram.serial);
  queue_.insert(is_alert ? queue_.begin() : queue_.end(),
                {group, datagram, mac::encode_datagram(datagram), {self_}});
  next_fragment_ = is_alert ? now : next_fragment_;
  handle_timeout(now);
  return datagram.serial;
}

void Messenger::withdraw(int serial) {
  std::erase_if(queue_, [serial](const Sending& each) { return each.datagram.serial == serial; });
}

void Messenger::handle_timeout(Instant now) {
  while (const std::optional<NodeId> source = challenges_.poll_unanswered(now)) {
    events_.push(OrderUnconfirmed{*source});
  }
  while (!replies_.empty() && replies_.begin()->first <= now) {
    outgoing_.push(replies_.extract(replies_.begin()).mapped().fragment);
  }
  while (!queue_.empty() && now >= next_fragment_) {
    send_next_fragment(now);
  }
}

void Messenger::send_next_fragment(Instant now) {
  Sending& sending = queue_.front();
  mac::Fragment& next = sending.fragment;
  Reports& reports = reports_[sending.datagram.serial];
  reports.awaited_until = now + frame_.frames(memory_frames);
  const bool is_done = !reports.from.empty() && next.attempt >= least_attempts_at(sending.datagram);
  const bool is_order = std::holds_alternative<mac::Order>(sending.datagram.note);
  if (is_done || next.attempt == (is_order ? std::ssize(order_wait_frames) : most_attempts)) {
    if (!is_done) {
      events_.push(NoteFailed{sending.datagram.serial});
    }
    queue_.pop_front();
    return;
  }
  if (next.attempt == 0 && next.index == 0) {
    next.id = new_id();
  }
  const mac::Fragment fragment = with_data(next, sending.bytes);
  outgoing_.push({sending.group, fragment});
  next.index = fragment.is_last ? 0 : next.index + 1;
  next.attempt += static_cast<int>(fragment.is_last);
  const double wait_frames = wait_frames_after(sending.datagram, fragment.attempt);
  const double interval_frames = is_order ? order_interval_frames : fragment_interval_frames;
  next_fragment_ = now + frame_.frames((fragment.is_last ? wait_frames : interval_frames) *
                                       random_.uniform(0.75, 1.25));
}

void Messenger::handle_fragment(Instant now, const mac::GroupFragment& heard) {
  const mac::Fragment& fragment = heard.fragment;
  if (fragment.source == self_) {
    return;
  }
  std::erase_if(assemblies_, [&](const auto& each) {
    return now - each.second.last_heard > frame_.frames(memory_frames);
  });
  // An id comes round again only after those half-way round, which thus end its old use.
  constexpr int id_count = 1 << mac::fragment_id_bits;
  assemblies_.erase({heard.group, fragment.source, (fragment.id + id_count / 2) % id_count});
  Assembly& assembly = assemblies_[{heard.group, fragment.source, fragment.id}];
  const auto known = assembly.parts.find(fragment.index);
  if (known != assembly.parts.end() && known->second != fragment.data) {
    assembly = {};
  }
  if (assembly.parts.empty()) {
    // The second copy of a challenge would only collide with the answer.
    std::erase_if(replies_,
                  [&](const auto& each) { return each.second.unless_heard == fragment.source; });
  }
  assembly.parts[fragment.index] = fragment.data;
  assembly.last_heard = now;
  if (fragment.is_last) {
    assembly.count = fragment.index + 1;
  }
  const bool is_repeat = fragment.attempt > assembly.attempt;
  assembly.attempt = std::max(assembly.attempt, fragment.attempt);
  if (assembly.reply && is_repeat) {
    send_reply(now, *assembly.letter, *assembly.reply, 1);
  } else if (!assembly.letter && assembly.count == std::ssize(assembly.parts) &&
             assembly.count == assembly.parts.rbegin()->first + 1) {
    complete(now, heard, assembly);
  }
}

void Messenger::complete(Instant now, const mac::GroupFragment& heard, Assembly& assembly) {
  Bytes bytes;
  for (const auto& [index, data] : assembly.parts) {
    bytes.insert(bytes.end(), data.begin(), data.end());
  }
  const std::optional<mac::Datagram> datagram = mac::decode_datagram(bytes);
  if (!datagram) {
    return;
  }
  assembly.letter = {heard.group, heard.fragment.source, *datagram};
  if (datagram->destination != self_ && datagram->destination != NodeId::none) {
    // An alert needs one report. More would only get in its way.
    if (std::ranges::any_of(assemblies_, [&](const auto& each) {
          return each.second.reply == datagram &&
                 std::holds_alternative<mac::Alert>(each.second.letter->datagram.note);
        })) {
      std::erase_if(replies_, [&](const auto& each) {
        return each.second.fragment.fragment.data == heard.fragment.data;
      });
    }
    return;
  }
  const Letter& letter = *assembly.letter;
  if (const auto* challenge = std::get_if<mac::Challenge>(&datagram->note)) {
    answer_challenge(now, letter, *challenge);
  } else if (const auto* receipt = std::get_if<mac::Receipt>(&datagram->note)) {
    handle_receipt(now, letter.source, *receipt);
  } else if (std::holds_alternative<mac::Order>(datagram->note) && datagram->destination == self_ &&
             !challenges_.accept(now, letter.group, letter.source, *datagram)) {
    assembly.reply = {
        letter.source, 0,
        mac::Challenge{datagram->serial, challenges_.issue(now, letter.group, letter.source)}};
    send_reply(now, letter, *assembly.reply, 2);
  } else {
    events_.push(NoteReceived{letter});
  }
}

// Only for the order that is being sent now, so a recording of an earlier one gets no answer.
void Messenger::answer_challenge(Instant now, const Letter& letter,
                                 const mac::Challenge& challenge) {
  if (queue_.empty()) {
    return;
  }
  Sending& sending = queue_.front();
  mac::Datagram order = sending.datagram;
  if (std::holds_alternative<mac::Order>(order.note) && order.destination == letter.source &&
      sending.group == letter.group && order.serial == challenge.serial &&
      sending.challenges_answered.size() < most_challenges_answered &&
      sending.challenges_answered.insert(challenge.token).second) {
    std::get<mac::Order>(order.note).answer = mac::answer_to(challenge.token, order);
    sending.bytes = mac::encode_datagram(order);
    sending.fragment = {self_};
    next_fragment_ = now;
  }
}

void Messenger::handle_receipt(Instant now, NodeId by, const mac::Receipt& receipt) {
  const auto reports = reports_.find(receipt.serial);
  if (reports == reports_.end() || now > reports->second.awaited_until ||
      !reports->second.from.insert(by).second) {
    return;
  }
  events_.push(NoteReported{receipt.serial, by, receipt.verdict});
  if (!queue_.empty() && queue_.front().datagram.serial == receipt.serial &&
      queue_.front().datagram.destination == by) {
    next_fragment_ = now;
  }
}

void Messenger::confirm(Instant now, const Letter& letter, mac::Verdict verdict) {
  const mac::Datagram reply{letter.source, 0, mac::Receipt{letter.datagram.serial, verdict}};
  for (auto& [key, assembly] : assemblies_) {
    if (assembly.letter == letter) {
      assembly.reply = reply;
    }
  }
  // An order may move this node out of earshot before it is asked again.
  send_reply(now, letter, reply, std::holds_alternative<mac::Order>(letter.datagram.note) ? 2 : 1);
}

void Messenger::send_reply(Instant now, const Letter& letter, const mac::Datagram& reply,
                           int times) {
  const mac::Datagram& asked = letter.datagram;
  const Bytes bytes = mac::encode_datagram(reply);
  const auto count = static_cast<int>(bytes.size() / sizeof(mac::Octets));
  const double spread_frames =
      asked.destination == NodeId::none ? group_receipt_spread_frames : 0.25;
  mac::Fragment fragment{self_, new_id()};
  for (; fragment.attempt < times; ++fragment.attempt) {
    for (fragment.index = 0; fragment.index < count; ++fragment.index) {
      const double wait_frames = second_reply_frames * fragment.attempt +
                                 order_interval_frames * fragment.index +
                                 random_.uniform(0, spread_frames);
      replies_.emplace(
          now + frame_.frames(wait_frames),
          Reply{{letter.group, with_data(fragment, bytes)},
                std::holds_alternative<mac::Challenge>(reply.note) && fragment.attempt > 0
                    ? std::optional(letter.source)
                    : std::nullopt});
    }
  }
}

std::optional<Instant> Messenger::poll_deadline() const {
  return earliest(
      earliest(queue_.empty() ? std::nullopt : std::optional(next_fragment_),
               replies_.empty() ? std::nullopt : std::optional(replies_.begin()->first)),
      challenges_.poll_deadline());
}

}  // namespace talkaround::messaging
