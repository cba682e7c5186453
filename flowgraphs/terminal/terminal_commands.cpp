// What a terminal does at the word of its operator, or of an order.
#include "flowgraphs/terminal/terminal.hpp"

namespace talkaround::flowgraphs {

void Terminal::handle_command(Instant at, const Command& command) {
  now_ = std::max(now_, at);
  if (!is_off()) {
    std::visit([this](const auto& each) { perform(each); }, command);
    follow_permanent_state();
    serve_key();
  }
}

void Terminal::perform(const command::Press& press) {
  permanent_.handle_intervention();
  follow_permanent_state();
  if (permanent_.is_pressing()) {
    let_go(false);
  }
  const floor::Intent intent{press.priority.value_or(settings_.floor.priority), press.group,
                             press.callee};
  const SpeechSource* heard = scanner_.other_than(now_, channel_of(press.group));
  talks_over_ = heard != nullptr ? std::optional(heard->spurt) : std::nullopt;
  key_.press(intent);
  ports_.on_event(now_, intent);
}

void Terminal::perform(const command::Release& /*release*/) {
  if (!is_held_permanently_ || !permanent_.is_pressing()) {
    let_go(false);
  }
}

void Terminal::perform(const command::ClearCall& /*clear*/) {
  permanent_.handle_intervention();
  // A transmission that this user may not end is left alone.
  if (!permanent_.state().is_on) {
    let_go(true);
  }
}

void Terminal::perform(const command::Send& send) {
  messenger_.handle_note(now_, send.group, send.destination, send.note);
  serve_messenger();
}

void Terminal::perform(const command::Permanent& permanent) {
  ports_.on_event(
      now_, OrderJudged{NodeId::none, permanent_.handle_order(NodeId::none, permanent.order)});
}

void Terminal::perform(const command::Tune& tune) {
  // It would take the transmission away from the only one who can end it.
  if (permanent_.binds_user()) {
    ports_.on_event(now_, OrderJudged{NodeId::none, mac::Verdict::ordered_by_another});
    return;
  }
  tuner_.choose(now_, tune.frequency_hz);
}

void Terminal::perform(const command::Alert& alert) {
  alerts_.handle_own(now_, alert.group, alert.alert);
  serve_messenger();
}

void Terminal::let_go(bool clears_call) {
  is_held_permanently_ = false;
  if (key_.let_go()) {
    handle_floor_event(floor::Answer::abandoned);
  }
  keyed_mode().handle_release(now_, clears_call);
  if (talking_) {
    talking_->capture.handle_release(now_);
  }
  collect_outputs();
}

void Terminal::give_way() {
  if (talking_ && key_.has_floor()) {
    key_.blame(floor::Ending::pre_empted);
    let_go(false);
  }
}

bool Terminal::is_open_to(const floor::Intent& intent) {
  const Channel channel = channel_of(intent.group);
  const SpeechSource* heard = scanner_.other_than(now_, channel);
  return !talking_ && mode_on(channel).is_open_to(now_, intent) &&
         (heard == nullptr ||
          !floor::interrupts(heard->priority, intent.priority, intent.is_permanent));
}

void Terminal::serve_key() {
  // A held key that has just left a cell does not wait for it.
  const bool is_joining = modes_.state() == TerminalState::joining && !key_.cut_off_since();
  if (const std::optional<floor::Intent> wish = permanent_.wish(now_);
      wish && !key_.waiting() && !key_.is_held_by_user() && !tuner_.poll_deadline() &&
      !is_joining && is_open_to(*wish)) {
    permanent_.handle_press();
    is_held_permanently_ = true;
    talks_over_.reset();
    key_.press(*wish);
    ports_.on_event(now_, *wish);
  }
  // Speech at a time that the group does not keep would be turned away.
  if (!key_.waiting() || transceiver_.keyring().clock().is_asking()) {
    return;
  }
  if (is_joining) {
    cell_.membership().hurry(now_);
  } else if (!talking_ || channel_of(key_.waiting()->group) == channel_of(key_.intent().group)) {
    const floor::Intent intent = key_.hand_over();
    keyed_mode().handle_press(now_, intent);
    collect_outputs();
  }
}

void Terminal::serve_messenger() {
  if (is_due(alerts_.poll_deadline(), now_)) {
    alerts_.handle_timeout(now_);
  }
  if (is_due(messenger_.poll_deadline(), now_)) {
    messenger_.handle_timeout(now_);
  }
  while (const std::optional<messaging::MessageEvent> event = messenger_.poll_event()) {
    if (alerts_.handle_event(now_, *event, true)) {
      continue;
    }
    ports_.on_event(now_, *event);
    if (const auto* received = std::get_if<messaging::NoteReceived>(&*event)) {
      handle_note(received->letter);
    }
  }
  while (const std::optional<messaging::AlertState> changed = alerts_.poll_change()) {
    ports_.on_event(now_, *changed);
    if (changed->is_own && changed->alert.sender == settings_.id) {
      permanent_.handle_alert(changed->alert.is_on, changed->group);
    }
  }
  while (const std::optional<mac::GroupFragment> fragment = messenger_.poll_outgoing()) {
    mode_on(channel_of(fragment->group)).handle_fragment(now_, *fragment);
  }
}

void Terminal::handle_note(const messaging::Letter& letter) {
  mac::Verdict verdict = mac::Verdict::delivered;
  if (const auto* order = std::get_if<mac::Order>(&letter.datagram.note)) {
    // Nobody may open a whole group's microphones at once.
    verdict = letter.datagram.destination == settings_.id
                  ? permanent_.handle_order(letter.source, *order)
                  : mac::Verdict::not_allowed;
    ports_.on_event(now_, OrderJudged{letter.source, verdict});
  }
  messenger_.confirm(now_, letter, verdict);
}

void Terminal::follow_permanent_state() {
  if (const floor::PermanentState state = permanent_.state(); state != followed_state_) {
    const floor::PermanentState before = std::exchange(followed_state_, state);
    ports_.on_event(now_, state);
    const bool keeps_call = state.is_on && state.terms.group_tag == before.terms.group_tag &&
                            state.terms.callee == before.terms.callee &&
                            state.terms.frequency_hz == before.terms.frequency_hz;
    if (permanent_.is_pressing() && !keeps_call) {
      let_go(true);
    }
    tuner_.handle_terms(now_, before.terms, state.terms);
  }
  if (permanent_.is_pressing() && is_held_permanently_ && !key_.waiting() &&
      key_.intent().priority != permanent_.priority()) {
    let_go(false);
  }
  if (const std::optional<std::int64_t> frequency_hz = tuner_.apply(now_, followed_state_.terms)) {
    cell_.membership().forget_control();
    ports_.on_event(now_, Tuned{*frequency_hz});
  }
}

}  // namespace talkaround::flowgraphs
