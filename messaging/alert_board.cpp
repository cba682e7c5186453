#include "messaging/alert_board.hpp"

namespace talkaround::messaging {
namespace {

// An owner looks at its position this often, and sends it if it has moved. Otherwise it repeats
// itself after twice as many looks each time, for radios that only listen and so cannot ask.
constexpr Duration look_interval = 20s;
constexpr int most_looks_between_words = 8;
constexpr double least_move_m = 10;

constexpr std::int64_t highest_number = (std::int64_t{1} << mac::alert_number_bits) - 1;
constexpr int highest_revision = (1 << mac::revision_bits) - 1;

double seconds_of(Instant time) { return to_seconds(time.time_since_epoch()); }

void place(mac::Alert& alert, const std::optional<Fix>& fix) {
  if (fix) {
    alert.position = fix->position;
    alert.position_age_s = fix->age_s;
  }
}

}  // namespace

AlertBoard::AlertBoard(Shared& shared, Sender& sender, std::vector<AlertState> kept,
                       RecordWatcher on_change)
    : shared_(shared),
      sender_(sender),
      on_change_(std::move(on_change)),
      unrestored_(std::move(kept)) {}

std::optional<AlertState> AlertBoard::find(Instant now, const Key& key) const {
  return held_.find(key, seconds_of(now));
}

// One with no number was stored by an earlier release. It may have ended, so it stays here.
std::vector<mac::Alert> AlertBoard::records_of(Instant now, int group) const {
  std::vector<mac::Alert> records;
  for (AlertState& state : held_.at(seconds_of(now))) {
    if (state.group == group && state.alert.number > 0) {
      records.push_back(std::move(state.alert));
    }
  }
  return records;
}

void AlertBoard::restore(Instant now) {
  for (const AlertState& state : std::exchange(unrestored_, {})) {
    const bool is_this_radios = state.is_own && state.alert.sender == shared_.settings.self;
    if (is_this_radios && state.alert.number == 0) {
      declare(now, state);
      continue;
    }
    change(now, state);
    if (is_this_radios && state.alert.is_on) {
      upkeeps_[state.group] = {.next_look = now};
    }
  }
}

void AlertBoard::change(Instant now, const AlertState& state) {
  held_.keep(state, seconds_of(now));
  changes_.push(state);
  on_change_(now, state.group);
}

// By the time too, so that a radio that has lost its state does not use a number again.
std::int64_t AlertBoard::number_after(Instant now, std::int64_t highest) const {
  const auto time_s = std::chrono::floor<std::chrono::seconds>(
      mac::GroupTime::Ticks(shared_.ports.group_time(now).ticks));
  return std::min(std::max<std::int64_t>(highest + 1, time_s.count()), highest_number);
}

void AlertBoard::declare(Instant now, AlertState state) {
  if (state.alert.is_on || state.alert.number == 0) {
    state.alert.number = number_after(now, state.alert.number);
  }
  state.alert.revision = 0;
  state = {state.group, state.alert, true, false, state.follows_node};
  const std::set<NodeId> others = shared_.companies[state.group].others(now);
  state.unconfirmed.assign(others.begin(), others.end());
  upkeeps_[state.group] = {.next_look = now + look_interval};
  change(now, state);
  send(now, state, true);
}

void AlertBoard::send(Instant now, const AlertState& state, bool is_awaited) {
  if (const auto earlier = serials_.find(KeptAlerts::key_of(state)); earlier != serials_.end()) {
    sender_.withdraw(earlier->second);
  }
  serials_[KeptAlerts::key_of(state)] =
      sender_.send_record(now, state.group, state.alert, is_awaited);
}

void AlertBoard::pass_on(Instant now, const AlertState& state) {
  const auto earlier = serials_.find(KeptAlerts::key_of(state));
  if (earlier == serials_.end() || !sender_.is_sending(earlier->second)) {
    send(now, state, state.is_own && !state.is_acknowledged);
  }
}

void AlertBoard::handle_command(Instant now, int group, const mac::Alert& alert) {
  restore(now);
  const NodeId self = shared_.settings.self;
  if (alert.sender != NodeId::none && alert.sender != self) {
    for (AlertState& state : held_.at(seconds_of(now))) {
      if (state.group == group && state.alert.sender == alert.sender && state.stands()) {
        state.is_cleared = true;
        change(now, state);
      }
    }
    return;
  }
  AlertState state{group, {self, alert.is_on, alert.position}};
  if (const std::optional<AlertState> held = find(now, KeptAlerts::key_of(state))) {
    // A second cancelling must outrank the first.
    state.alert.number = held->alert.is_on || alert.is_on ? held->alert.number
                                                          : number_after(now, held->alert.number);
  }
  state.follows_node = alert.is_on && !alert.position;
  if (state.follows_node && shared_.ports.locate) {
    place(state.alert, shared_.ports.locate());
  }
  declare(now, state);
}

void AlertBoard::handle_user_record(Instant now, int group, const mac::Alert& alert) {
  restore(now);
  AlertState state{group, alert, true};
  const std::optional<AlertState> held = find(now, KeptAlerts::key_of(state));
  if (held && !is_newer(alert, held->alert)) {
    changes_.push(*held);
    return;
  }
  if (held && held->alert.number == alert.number && held->alert.is_on == alert.is_on) {
    state = *held;
    state.alert = alert;
    state.is_cleared = false;
  }
  change(now, state);
  send(now, state, !state.is_acknowledged);
}

bool AlertBoard::handle_heard(Instant now, int group, const mac::Alert& alert) {
  restore(now);
  AlertState state{group, alert, alert.owner() == std::pair(std::string(), shared_.settings.self)};
  const Key key = KeptAlerts::key_of(state);
  std::optional<AlertState> held = find(now, key);
  if (held && is_newer(held->alert, alert)) {
    pass_on(now, *held);
    return false;
  }
  const auto sending = serials_.find(key);
  const bool is_same = held && !is_newer(alert, held->alert);
  if (sending != serials_.end() && (!is_same || sender_.is_waiting(sending->second))) {
    sender_.withdraw(serials_.extract(sending).mapped());
  }
  if (is_same) {
    return false;
  }
  // What this radio last said is true, though it has forgotten having said more before that.
  if (held && state.is_own && now >= upkeeps_[group].may_outbid_from) {
    held->alert.number = alert.number + static_cast<int>(!held->alert.is_on);
    declare(now, *held);
    upkeeps_[group].may_outbid_from = now + look_interval;
    return false;
  }
  if (held && state.is_own) {
    return false;
  }
  state.is_acknowledged = state.is_own;
  change(now, state);
  return !held || held->alert.number != alert.number || held->alert.is_on != alert.is_on;
}

void AlertBoard::pass_on(Instant now, int group, const mac::Alert& alert) {
  pass_on(now, find(now, {group, alert.owner()}).value());
}

void AlertBoard::handle_progress(Instant now, const Progress& progress) {
  const auto sent =
      std::ranges::find(serials_, progress.serial, [](const auto& each) { return each.second; });
  if (sent == serials_.end()) {
    return;
  }
  AlertState state = find(now, sent->first).value();
  std::set<NodeId> confirmed(progress.confirmed.begin(), progress.confirmed.end());
  confirmed.insert(state.confirmed.begin(), state.confirmed.end());
  if (!state.is_own || confirmed.size() == state.confirmed.size()) {
    return;
  }
  state.is_acknowledged = true;
  state.confirmed.assign(confirmed.begin(), confirmed.end());
  state.unconfirmed = progress.unconfirmed;
  std::erase_if(state.unconfirmed, [&](NodeId each) { return confirmed.contains(each); });
  change(now, state);
}

void AlertBoard::look_after(Instant now, AlertState state, Upkeep& upkeep) {
  const std::optional<Fix> fix =
      state.follows_node && shared_.ports.locate ? shared_.ports.locate() : std::nullopt;
  const bool has_moved = fix && (!state.alert.position ||
                                 distance_m(*state.alert.position, fix->position) > least_move_m);
  const bool is_spent =
      !state.alert.is_on && upkeep.looks_between_words == most_looks_between_words;
  upkeep.next_look = is_spent ? std::nullopt : std::optional(now + look_interval);
  if (is_spent || (--upkeep.looks_left > 0 && !has_moved)) {
    return;
  }
  upkeep.looks_between_words =
      has_moved ? 1 : std::min(2 * upkeep.looks_between_words, most_looks_between_words);
  upkeep.looks_left = upkeep.looks_between_words;
  place(state.alert, fix);
  if (++state.alert.revision > highest_revision) {
    declare(now, state);
    return;
  }
  change(now, state);
  send(now, state, !state.is_acknowledged);
}

void AlertBoard::handle_timeout(Instant now) {
  restore(now);
  for (auto& [group, upkeep] : upkeeps_) {
    if (is_due(upkeep.next_look, now)) {
      look_after(now, find(now, {group, {"", shared_.settings.self}}).value(), upkeep);
    }
  }
}

bool AlertBoard::is_pressing(Instant now, int group) const {
  return std::ranges::any_of(held_.at(seconds_of(now)), [&](const AlertState& each) {
    return each.group == group && each.is_own && each.stands() && !each.is_acknowledged;
  });
}

std::optional<Instant> AlertBoard::poll_deadline() const {
  std::optional<Instant> deadline = unrestored_.empty() ? std::nullopt : std::optional(Instant{});
  for (const auto& [group, upkeep] : upkeeps_) {
    deadline = earliest(deadline, upkeep.next_look);
  }
  return deadline;
}

}  // namespace talkaround::messaging
