#include "messaging/position_board.hpp"

#include "mac/format/datagram_format.hpp"

namespace talkaround::messaging {
namespace {

constexpr Duration longest_first_wait = 20s;
constexpr Duration longest_retry = 2s;
// After this a reply is no likelier than any other press.
constexpr Duration longest_pause = 3s;
constexpr Duration settling_of_a_spurt = 1s;
// The age of one fix, read twice, gives times that differ by this much.
constexpr Duration fix_time_scatter = 1s;
// These two leave a post some seconds to find its slot, within what its time can say.
constexpr Duration oldest_fix_of_a_post = 30s;
constexpr Duration longest_wait_of_a_post = 15s;

constexpr Turns::Key report_key{Turns::Purpose::report};

}  // namespace

PositionBoard::PositionBoard(Shared& shared, Sender& sender, RecordWatcher on_change)
    : shared_(shared), sender_(sender), on_change_(std::move(on_change)) {
  if (shared.settings.position_interval && shared.ports.locate) {
    next_try_ = Instant{};
  }
}

// What was dated by another time would outrank true reports, or seem older than it is.
void PositionBoard::follow_time(Instant now) {
  const mac::GroupTime origin = shared_.ports.group_time(now) + -now.time_since_epoch();
  if (std::chrono::abs(origin - std::exchange(time_origin_, origin)) > mac::time_window) {
    held_.clear();
    shared_.turns.cancel(report_key);
  }
}

bool PositionBoard::merge(Instant now, int group, const mac::Whereabouts& record) {
  const Duration age = shared_.ports.group_time(now) - record.fixed;
  const auto known = held_.find({group, record.sender});
  if (age < -mac::time_window ||
      (known != held_.end() && record.fixed - known->second.record.fixed <= 0s)) {
    return false;
  }
  Held& held = held_[{group, record.sender}];
  if (held.serial) {
    sender_.withdraw(*held.serial);
  }
  held = {record, now - age + position_overdue_after};
  shared_.events.push(PositionReport{group, record.sender, record.position,
                                     std::max(0.0, to_seconds(age)), record.is_by_hand});
  return true;
}

void PositionBoard::handle_heard(Instant now, int group, const mac::Whereabouts& heard) {
  follow_time(now);
  const auto held = held_.find({group, heard.sender});
  if (merge(now, group, heard) || held == held_.end()) {
    return;
  }
  const std::optional<int> serial = held->second.serial;
  if (heard.fixed - held->second.record.fixed < 0s) {
    pass_on(now, group, heard.sender);
  } else if (serial && sender_.is_waiting(*serial)) {
    sender_.withdraw(*serial);
  }
}

// A gateway cannot repeat it in its cell as it is, since only its header says whose it is.
void PositionBoard::handle_heard(Instant now, int group, const mac::OwnPosition& heard) {
  follow_time(now);
  if (heard.sender != NodeId::none && merge(now, group, mac::whereabouts_of(heard)) &&
      shared_.settings.is_gateway && shared_.is_in_cell) {
    pass_on(now, group, heard.sender);
  }
}

void PositionBoard::pass_on(Instant now, int group, NodeId owner) {
  Held& held = held_.at({group, owner});
  if (!held.serial || !sender_.is_sending(*held.serial)) {
    held.serial = sender_.send_record(now, group, held.record, false);
  }
}

void PositionBoard::report(Instant now, const Fix& fix) {
  const NodeId self = shared_.settings.self;
  const Duration age = from_seconds(std::clamp(fix.age_s.value_or(0), 0.0, mac::oldest_fix_s));
  const mac::Whereabouts record{self, fix.position,
                                (shared_.ports.group_time(now) + -age).whole_seconds(), !fix.age_s};
  const auto last = held_.find({0, self});
  if ((last != held_.end() && record.fixed - last->second.record.fixed <= fix_time_scatter) ||
      !merge(now, 0, record)) {
    return;
  }
  if (shared_.is_in_cell || age > oldest_fix_of_a_post) {
    pass_on(now, 0, self);
    return;
  }
  report_lapses_ = now + longest_wait_of_a_post;
  shared_.turns.plan(now, report_key, Turns::Rank::ordinary, 0, {mac::own_position_of(record)});
}

void PositionBoard::handle_speech(Instant now, bool is_last) {
  if (!speech_began_ || now - *last_speech_ > shared_.settings.frame.call_timeout()) {
    speech_began_ = now;
  }
  speech_began_ = is_last ? std::nullopt : speech_began_;
  last_speech_ = now;
}

// A spurt needs the signalling slots most at its start, to find its relays. In a pause, that of the
// reply is near.
bool PositionBoard::is_good_moment(Instant now) const {
  if (shared_.is_in_cell || now - last_speech_.value() >= longest_pause) {
    return true;
  }
  return speech_began_ && now - *speech_began_ >= settling_of_a_spurt &&
         now - *last_speech_ <= shared_.settings.frame.frames(1.5);
}

// A roster gives each radio its own share of every interval, since two reports that meet are both
// lost. Without one, no two stay in step.
Duration PositionBoard::wait_for_turn(Instant now, Duration interval) {
  const Company& company = shared_.companies.front();
  const std::optional<int> place = company.place();
  if (!place) {
    return from_seconds(to_seconds(interval) * shared_.random.uniform(report_due_ ? 0.8 : 0.1, 1));
  }
  const Duration share = interval / company.size();
  const Duration time = mac::GroupTime::Ticks(shared_.ports.group_time(now).ticks);
  const Duration until_share = interval - (time + interval - *place * share) % interval;
  return (report_due_ ? until_share : longest_pause + *place * share) +
         from_seconds(to_seconds(share) * shared_.random.uniform(0.25, 0.75));
}

void PositionBoard::try_to_report(Instant now) {
  const Duration interval = shared_.settings.position_interval.value();
  if (!report_due_) {
    // It has not listened yet, and so may be in a pause.
    last_speech_ = last_speech_.value_or(now);
    next_try_ = report_due_ = now + wait_for_turn(now, std::min(interval, longest_first_wait));
    return;
  }
  const std::optional<Fix> fix = shared_.ports.locate();
  report_due_ = fix ? report_due_ : now;
  if (!fix || (!is_good_moment(now) && now < *report_due_ + interval / 2)) {
    next_try_ = now + from_seconds(to_seconds(std::min(interval / 4, longest_retry)) *
                                   shared_.random.uniform(0.2, 1));
    return;
  }
  report(now, *fix);
  next_try_ = report_due_ = now + wait_for_turn(now, interval);
}

void PositionBoard::handle_timeout(Instant now) {
  follow_time(now);
  if (is_due(report_lapses_, now)) {
    report_lapses_.reset();
    shared_.turns.cancel(report_key);
  }
  if (is_due(next_try_, now)) {
    try_to_report(now);
  }
  for (auto& [key, held] : held_) {
    if (is_due(held.overdue_at, now)) {
      held.overdue_at.reset();
      on_change_(now, key.first);
    }
  }
}

std::vector<mac::Whereabouts> PositionBoard::records_of(int group) const {
  std::vector<mac::Whereabouts> records;
  for (const auto& [key, held] : held_) {
    if (key.first == group && !held.overdue_at) {
      records.push_back(held.record);
    }
  }
  return records;
}

std::optional<Instant> PositionBoard::poll_deadline() const {
  std::optional<Instant> deadline = earliest(next_try_, report_lapses_);
  for (const auto& [key, held] : held_) {
    deadline = earliest(deadline, held.overdue_at);
  }
  return deadline;
}

}  // namespace talkaround::messaging
