#include "messaging/recipient.hpp"

#include <algorithm>
#include <bit>

namespace talkaround::messaging {
namespace {

using Purpose = Turns::Purpose;

// As long as all the attempts at answering one.
constexpr double challenge_lifetime_frames = 250;
constexpr int most_asks = 2;
// Fewer are mostly from a sender that has given way to another, and will go on by itself.
constexpr int least_held_to_ask = 4;
constexpr double first_ask_beats = 3;
constexpr double next_ask_beats = 8;

// A sender that has since taken another time leaves no telling.
double age_s_of(const mac::Datagram& datagram, mac::GroupTime now) {
  const std::int64_t ticks = (now.ticks - datagram.serial) & ((1LL << mac::serial_bits) - 1);
  const Duration age = mac::GroupTime::Ticks(ticks);
  return age < std::chrono::hours(1) ? to_seconds(age) : 0;
}

}  // namespace

Recipient::Recipient(Shared& shared, std::deque<Taken> taken, AlertHandler on_alert,
                     PositionHandler on_position)
    : shared_(shared),
      challenges_(shared.settings.frame.frames(challenge_lifetime_frames),
                  shared.random.fork("challenges")),
      taken_(std::move(taken)),
      on_alert_(std::move(on_alert)),
      on_position_(std::move(on_position)) {}

Recipient::Stream& Recipient::stream_at(Instant now, int group, int number) {
  Stream& stream = streams_[{group, number}];
  if (now - stream.last_heard > shared_.settings.frame.frames(lifetime_frames)) {
    stream = {};
  }
  stream.last_heard = now;
  return stream;
}

void Recipient::handle_own(Instant now, int group, const mac::Packed& whole) {
  if (Stream& stream = stream_at(now, group, whole.stream());
      !stream.whole || stream.whole->hash != whole.hash) {
    stream.whole = whole;
    stream.answer.reset();
  }
}

void Recipient::handle_heard(Instant now, int group, const mac::Fragment& fragment) {
  Stream& stream = stream_at(now, group, fragment.stream);
  const bool is_known = stream.whole && data_of(*stream.whole, fragment.index) == fragment.data;
  if (!is_known) {
    std::optional<mac::Packed> packed = stream.assembly.add(fragment);
    if (!packed) {
      // Nobody can tell that the other kind is for it, until a Roll says so.
      stream.asks_left =
          fragment.is_for_all && stream.assembly.held() >= least_held_to_ask ? most_asks : 0;
      plan_ask(now, group, fragment.stream, true);
      return;
    }
    shared_.turns.cancel({Purpose::ask, group, fragment.stream});
    stream.whole = std::move(packed);
    stream.answer.reset();
  }
  const std::optional<mac::Whole> whole = mac::unpack(*stream.whole, shared_.ports.group_time(now));
  if (const auto* alert = whole ? std::get_if<mac::Alert>(&*whole) : nullptr) {
    const bool is_news = on_alert_(now, group, *alert);
    if (!is_known && reads_all_of(group)) {
      stream.answer = receipt_for(stream, mac::Verdict::delivered);
    }
    if (is_news && stream.answer) {
      plan_answer(now, group, stream, draw_place(group));
    }
  } else if (const auto* place = whole ? std::get_if<mac::Whereabouts>(&*whole) : nullptr) {
    on_position_(now, group, *place);
  } else if (whole && !is_known) {
    handle_message(now, group, stream, std::get<mac::Datagram>(*whole));
  }
}

void Recipient::handle_message(Instant now, int group, Stream& stream,
                               const mac::Datagram& datagram) {
  const NodeId self = shared_.settings.self;
  const bool is_for_all = datagram.destination == NodeId::none;
  const auto* order = std::get_if<mac::Order>(&datagram.note);
  shared_.companies[group].handle_heard(now, datagram.source);
  // Nobody may open a whole group's microphones at once.
  if (datagram.source == self ||
      (is_for_all ? order != nullptr || !reads_all_of(group) : datagram.destination != self)) {
    return;
  }
  const mac::Packed& whole = stream.whole.value();
  if (const auto known = std::ranges::find(taken_, whole.hash, &Taken::hash);
      known != taken_.end()) {
    stream.answer = receipt_for(stream, known->verdict);
  } else if (order != nullptr && !challenges_.accept(now, group, datagram.source, order->answer)) {
    stream.answer = mac::Challenge{whole.label(), challenges_.issue(now, group, datagram.source)};
  } else {
    const Taken taken{whole.hash, order != nullptr ? shared_.ports.obey(datagram.source, *order)
                                                   : mac::Verdict::delivered};
    remember(taken_, taken);
    shared_.events.push(
        NoteReceived{{group, datagram}, age_s_of(datagram, shared_.ports.group_time(now)), taken});
    stream.answer = receipt_for(stream, taken.verdict);
  }
  // Those who have more to send go before a group's Receipts.
  plan_answer(
      now, group, stream,
      is_for_all ? std::optional(Turns::contention_beats + draw_place(group)) : std::nullopt);
}

bool Recipient::reads_all_of(int group) const {
  return shared_.settings.is_attended || shared_.companies[group].place();
}

mac::Receipt Recipient::receipt_for(const Stream& stream, mac::Verdict verdict) const {
  return {stream.whole.value().label(), mac::Members::only(shared_.settings.self), verdict};
}

// A roster gives each radio a beat of its own.
double Recipient::draw_place(int group) {
  const Company& company = shared_.companies[group];
  const std::optional<int> place = company.place();
  return place ? *place : shared_.random.uniform(0, company.size());
}

// With no wait it is the only one that answers.
void Recipient::plan_answer(Instant now, int group, const Stream& stream,
                            std::optional<double> wait_beats) {
  shared_.turns.plan(now, {Purpose::answer, group, stream.whole.value().stream()},
                     wait_beats ? Turns::Rank::ordinary : Turns::Rank::reply,
                     wait_beats.value_or(0), {stream.answer.value()});
}

void Recipient::plan_ask(Instant now, int group, int number, bool is_first) {
  Stream& stream = streams_.at({group, number});
  const Turns::Key key{Purpose::ask, group, number};
  if (stream.asks_left-- <= 0) {
    shared_.turns.cancel(key);
    return;
  }
  shared_.turns.plan(now, key, Turns::Rank::prompt,
                     (is_first ? 0 : next_ask_beats) + shared_.random.uniform(0, first_ask_beats),
                     {mac::Wanted{number, stream.assembly.held()}});
}

void Recipient::handle_sent(Instant now, const Turns::Sent& sent) {
  if (sent.key.purpose == Purpose::ask) {
    plan_ask(now, sent.key.group, sent.key.subject, false);
  }
}

// What another has asked for will do for this node too.
void Recipient::handle_heard(Instant now, int group, const mac::Wanted& wanted) {
  if (shared_.turns.has({Purpose::ask, group, wanted.stream}) &&
      wanted.held <= streams_.at({group, wanted.stream}).assembly.held()) {
    plan_ask(now, group, wanted.stream, false);
  }
}

void Recipient::handle_heard(Instant now, int group, const mac::Receipt& receipt) {
  const int number = mac::stream_of(receipt.label);
  std::optional<mac::Post>& answer = stream_at(now, group, number).answer;
  auto* own = answer ? std::get_if<mac::Receipt>(&*answer) : nullptr;
  if (own != nullptr && own->label == receipt.label && own->verdict == receipt.verdict &&
      own->members.block == receipt.members.block) {
    own->members.bits |= receipt.members.bits;
    shared_.turns.revise({Purpose::answer, group, number}, {*own});
  }
}

void Recipient::handle_heard(Instant now, int group, const mac::Roll& roll) {
  const NodeId self = shared_.settings.self;
  const int number = mac::stream_of(roll.label);
  Stream& stream = stream_at(now, group, number);
  const bool is_named = roll.members.has(self);
  if (!stream.whole || stream.whole->label() != roll.label) {
    stream.asks_left = is_named || roll.is_for_all ? most_asks : 0;
    plan_ask(now, group, number, true);
  } else if (stream.answer && !roll.is_for_all && is_named) {
    plan_answer(now, group, stream, std::nullopt);
  } else if (stream.answer && (is_named || roll.members.bits == 0)) {
    plan_answer(now, group, stream,
                is_named ? std::popcount(roll.members.bits & (mac::Members::only(self).bits - 1))
                         : draw_place(group));
  }
}

void Recipient::handle_timeout(Instant now) {
  while (const std::optional<NodeId> source = challenges_.poll_unanswered(now)) {
    shared_.events.push(OrderUnconfirmed{*source});
  }
}

}  // namespace talkaround::messaging
