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
  mail_.perform(now_, send);
  serve_mail();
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
  mail_.perform(now_, alert);
  serve_mail();
}

void Terminal::perform(const command::Withdraw& withdraw) {
  mail_.perform(now_, withdraw);
  serve_mail();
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

void Terminal::serve_mail() {
  mail_.set_beat(mode_on(channel_of(0)).beat(now_));
  mail_.set_in_cell(modes_.is_in_cell());
  if (const std::optional<mac::GroupPost> post = mail_.poll_outgoing(now_)) {
    mode_on(channel_of(post->group)).handle_post(now_, *post);
    // Without its group's new key it cannot join a cell, whose members answer only there.
    if (!modes_.is_in_cell() && cell_.membership().senses_control() &&
        std::holds_alternative<mac::KeyDigest>(post->post)) {
      cell_.handle_post(now_, *post);
    }
  }
  collect_mail();
}

void Terminal::collect_mail() {
  while (const std::optional<messaging::MessageEvent> event = mail_.poll_event()) {
    ports_.on_event(now_, *event);
  }
  while (const std::optional<messaging::AlertState> changed = mail_.poll_alert()) {
    ports_.on_event(now_, *changed);
    if (changed->is_own && changed->alert.name.empty()) {
      permanent_.handle_alert(changed->alert.is_on, changed->group);
    }
  }
}

mac::Verdict Terminal::obey(NodeId source, const mac::Order& order) {
  const mac::Verdict verdict = permanent_.handle_order(source, order);
  ports_.on_event(now_, OrderJudged{source, verdict});
  return verdict;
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
