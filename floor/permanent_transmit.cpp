#include "floor/permanent_transmit.hpp"

#include <algorithm>
#include <utility>

namespace talkaround::floor {
namespace {

// Lets whoever was promised the floor begin, and a last frame leave.
constexpr Duration pause_before_resuming = 150ms;
// Nothing tells when a reason such as a full cell has passed.
constexpr Duration pause_after_refusal = 400ms;
// One that is many hops away needs this long to learn that it may talk, and to be heard.
constexpr Duration wait_for_interrupter = 2500ms;

}  // namespace

PermanentTransmit::PermanentTransmit(PermanentSettings settings,
                                     std::vector<std::uint16_t> group_tags,
                                     const PermanentState& restored)
    : settings_(std::move(settings)), group_tags_(std::move(group_tags)) {
  if (restored.is_on &&
      verdict_on(restored.ordered_by, restored.terms) == mac::Verdict::delivered) {
    state_ = restored;
  } else {
    state_.is_on = settings_.is_on_at_start;
  }
}

mac::Verdict PermanentTransmit::verdict_on(NodeId from, const mac::Terms& terms) const {
  if (from != NodeId::none && !settings_.takes_any_order && !settings_.orders_from.contains(from)) {
    return mac::Verdict::not_authorised;
  }
  const bool may_overrule =
      from == NodeId::none ? settings_.user_may_end_orders
                           : state_.ordered_by == NodeId::none && settings_.orders_may_end_local;
  if (state_.is_on && state_.ordered_by != from && !may_overrule) {
    return mac::Verdict::ordered_by_another;
  }
  if ((terms.group_tag && std::ranges::count(group_tags_, *terms.group_tag) == 0) ||
      (terms.frequency_hz && !settings_.frequencies_hz.contains(*terms.frequency_hz))) {
    return mac::Verdict::not_allowed;
  }
  return mac::Verdict::delivered;
}

mac::Verdict PermanentTransmit::handle_order(NodeId from, const mac::Order& order) {
  const bool turns_on =
      order.action == mac::Switch::on || (order.action == mac::Switch::toggle && !state_.is_on);
  const mac::Verdict verdict = verdict_on(from, turns_on ? order.terms : mac::Terms());
  if (verdict == mac::Verdict::delivered) {
    state_ = turns_on ? PermanentState{true, from, order.terms} : PermanentState();
  }
  return verdict;
}

void PermanentTransmit::handle_intervention() { handle_order(NodeId::none, {mac::Switch::off}); }

// One that was on already stays its owner's, and only ranks higher meanwhile.
void PermanentTransmit::handle_alert(bool is_on, int group) {
  if (!settings_.starts_on_alert) {
    return;
  }
  const bool was_alerting = !alerting_groups_.empty();
  if (is_on) {
    alerting_groups_.insert(group);
  } else {
    alerting_groups_.erase(group);
  }
  if (was_alerting == !alerting_groups_.empty()) {
    return;
  }
  if (is_on && !state_.is_on) {
    state_ = {.is_on = true,
              .terms = {.group_tag = group_tags_.at(group), .priority = mac::Priority::emergency}};
  } else if (!is_on && state_.terms.priority == mac::Priority::emergency) {
    state_ = {};
  }
  next_try_ = {};
}

mac::Priority PermanentTransmit::priority() const {
  return !alerting_groups_.empty() ? mac::Priority::emergency
                                   : state_.terms.priority.value_or(settings_.priority);
}

void PermanentTransmit::handle_start(Instant now) { next_try_ = now + pause_after_refusal; }

void PermanentTransmit::handle_floor_event(Instant now, const Event& event, bool has_arbiter) {
  const auto* answer = std::get_if<Answer>(&event);
  const auto* ended = std::get_if<Ended>(&event);
  const auto* changed = std::get_if<StateChanged>(&event);
  if (answer != nullptr && *answer != Answer::queued) {
    is_pressing_ = false;
    next_try_ = now + pause_after_refusal;
  } else if (ended != nullptr && !ended->is_test) {
    is_pressing_ = false;
    awaits_interrupter_ = ended->by == Ending::pre_empted && !has_arbiter;
    next_try_ = now + (awaits_interrupter_ ? wait_for_interrupter : pause_before_resuming);
  } else if (changed != nullptr && changed->state == State::listening) {
    awaits_interrupter_ = false;
  } else if (changed != nullptr && changed->state == State::idle && !awaits_interrupter_) {
    next_try_ = now + pause_before_resuming;
  }
}

std::optional<Intent> PermanentTransmit::wish(Instant now) const {
  if (!state_.is_on || is_pressing_ || now < next_try_) {
    return std::nullopt;
  }
  return Intent{priority(), group(), state_.terms.callee, true};
}

int PermanentTransmit::group() const {
  const std::uint16_t tag = state_.terms.group_tag.value_or(group_tags_.front());
  return static_cast<int>(std::ranges::find(group_tags_, tag) - group_tags_.begin());
}

}  // namespace talkaround::floor
