#include "messaging/position_board.hpp"

namespace talkaround::messaging {
namespace {

constexpr Duration longest_first_wait = 10s;
// Two reports in a row have been missed, each of which may have waited for the air.
constexpr double overdue_intervals = 2.5;
constexpr Duration overdue_allowance = 20s;
// The age of one fix, read twice, gives times that differ by this much.
constexpr Duration fix_time_scatter = 1s;

}  // namespace

PositionBoard::PositionBoard(Shared& shared, Sender& sender, RecordWatcher on_change)
    : shared_(shared), sender_(sender), on_change_(std::move(on_change)) {
  if (shared.settings.position_interval && shared.ports.locate) {
    next_report_ = Instant{};
  }
}

// What was dated by another time would outrank true reports, or seem older than it is.
void PositionBoard::follow_time(Instant now) {
  const mac::GroupTime origin = shared_.ports.group_time(now) + -now.time_since_epoch();
  if (std::chrono::abs(origin - std::exchange(time_origin_, origin)) > mac::time_window) {
    held_.clear();
  }
}

void PositionBoard::keep(Instant now, int group, const mac::Whereabouts& record) {
  const Duration age = std::max(Duration(), shared_.ports.group_time(now) - record.fixed);
  Held& held = held_[{group, record.sender}];
  held.record = record;
  held.overdue_at =
      now - age + from_seconds(overdue_intervals * record.interval_s) + overdue_allowance;
  shared_.events.push(PositionReport{group, record.sender, record.position, to_seconds(age),
                                     record.is_by_hand, record.interval_s});
}

void PositionBoard::handle_heard(Instant now, int group, const mac::Whereabouts& heard) {
  follow_time(now);
  if (heard.fixed - shared_.ports.group_time(now) > mac::time_window) {
    return;
  }
  const auto held = held_.find({group, heard.sender});
  if (held == held_.end()) {
    keep(now, group, heard);
    return;
  }
  const Duration lead = heard.fixed - held->second.record.fixed;
  if (lead < 0s) {
    pass_on(now, group, heard.sender);
    return;
  }
  if (const std::optional<int> serial = held->second.serial;
      serial && (lead > 0s || sender_.is_waiting(*serial))) {
    sender_.withdraw(*serial);
  }
  if (lead > 0s) {
    keep(now, group, heard);
  }
}

void PositionBoard::pass_on(Instant now, int group, NodeId owner) {
  Held& held = held_.at({group, owner});
  if (!held.serial || !sender_.is_sending(*held.serial)) {
    held.serial = sender_.send_record(now, group, held.record, false);
  }
}

void PositionBoard::report(Instant now) {
  const std::optional<Fix> fix = shared_.ports.locate();
  if (!fix) {
    return;
  }
  const NodeId self = shared_.settings.self;
  const mac::Whereabouts record{
      self, fix->position,
      (shared_.ports.group_time(now) + -from_seconds(fix->age_s.value_or(0))).whole_seconds(),
      !fix->age_s, static_cast<int>(std::ceil(to_seconds(*shared_.settings.position_interval)))};
  const auto held = held_.find({0, self});
  if (held == held_.end() || record.fixed - held->second.record.fixed > fix_time_scatter) {
    keep(now, 0, record);
  }
  if (const std::optional<int> earlier = held_.at({0, self}).serial) {
    sender_.withdraw(*earlier);
  }
  pass_on(now, 0, self);
}

void PositionBoard::handle_timeout(Instant now) {
  follow_time(now);
  if (is_due(next_report_, now)) {
    // The first comes soon, and the second spreads radios that were switched on together.
    const Duration interval = shared_.settings.position_interval.value();
    const int count = reports_due_++;
    const Duration longest = count == 0 ? std::min(interval, longest_first_wait) : interval;
    next_report_ =
        now + from_seconds(to_seconds(longest) * (count < 2 ? shared_.random.uniform(0.2, 1) : 1));
    if (count > 0) {
      report(now);
    }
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
  std::optional<Instant> deadline = next_report_;
  for (const auto& [key, held] : held_) {
    deadline = earliest(deadline, held.overdue_at);
  }
  return deadline;
}

}  // namespace talkaround::messaging
