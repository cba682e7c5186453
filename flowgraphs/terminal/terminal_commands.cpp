// What a terminal does at the word of its operator, or of an order.
#include "flowgraphs/terminal/terminal.hpp"

namespace talkaround::flowgraphs {
namespace {

// The answer to an order must leave on the frequency that the order came on.
constexpr double retune_delay_frames = 8;

}  // namespace

void Terminal::handle_command(Instant at, const Command& command) {
  now_ = std::max(now_, at);
  if (!is_shut_down_) {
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
  held_press_ = {press.priority.value_or(settings_.floor.priority), press.group, press.callee};
  ports_.on_event(now_, *held_press_);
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
  courier_.handle_note(now_, send.group, send.destination, send.note);
  serve_courier();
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
  chosen_frequency_hz_ = tune.frequency_hz;
  retunes_at_ = now_;
}

void Terminal::let_go(bool clears_call) {
  is_held_permanently_ = false;
  if (std::exchange(held_press_, std::nullopt)) {
    handle_floor_event(floor::Answer::abandoned);
  }
  mode().handle_release(now_, clears_call);
  if (talking_) {
    talking_->capture.handle_release(now_);
  }
  collect_outputs();
}

void Terminal::serve_key() {
  const bool is_joining = !is_on_network_ && cell_.membership().is_joining(now_);
  if (const std::optional<floor::Intent> wish = permanent_.wish(now_);
      wish && !held_press_ && !retunes_at_ && !is_joining && mode().is_open_to(now_, *wish)) {
    permanent_.handle_press();
    is_held_permanently_ = true;
    held_press_ = wish;
    ports_.on_event(now_, *wish);
  }
  if (held_press_ && is_joining) {
    cell_.membership().hurry(now_);
  } else if (held_press_) {
    mode().handle_press(now_, *std::exchange(held_press_, std::nullopt));
    collect_outputs();
  }
}

void Terminal::serve_courier() {
  if (is_due(courier_.poll_deadline(), now_)) {
    courier_.handle_timeout(now_);
  }
  while (const std::optional<mac::CourierEvent> event = courier_.poll_event()) {
    ports_.on_event(now_, *event);
    if (const auto* received = std::get_if<mac::NoteReceived>(&*event)) {
      const mac::Letter& letter = received->letter;
      mac::Verdict verdict = mac::Verdict::delivered;
      if (const auto* order = std::get_if<mac::Order>(&letter.datagram.note)) {
        // Nobody may open a whole group's microphones at once.
        verdict = letter.datagram.destination == settings_.id
                      ? permanent_.handle_order(letter.source, *order)
                      : mac::Verdict::not_allowed;
        ports_.on_event(now_, OrderJudged{letter.source, verdict});
      }
      courier_.confirm(now_, letter, verdict);
    }
  }
  while (const std::optional<mac::GroupFragment> fragment = courier_.poll_outgoing()) {
    mode().handle_fragment(*fragment);
  }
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
    direct_->select(permanent_.group());
    // The last frames of a spurt still keep to the power that it was given.
    transceiver_.set_back_off(std::max(state.terms.back_off_db, before.terms.back_off_db));
    if (state.terms.back_off_db < before.terms.back_off_db ||
        state.terms.frequency_hz.value_or(chosen_frequency_hz_) != frequency_hz_) {
      retunes_at_ = now_ + settings_.profile->frame.frames(retune_delay_frames);
    }
  }
  if (is_due(retunes_at_, now_)) {
    retunes_at_.reset();
    transceiver_.set_back_off(followed_state_.terms.back_off_db);
    retune(followed_state_.terms.frequency_hz.value_or(chosen_frequency_hz_));
  }
}

void Terminal::retune(std::int64_t frequency_hz) {
  if (std::exchange(frequency_hz_, frequency_hz) != frequency_hz) {
    transceiver_.tune(frequency_hz - settings_.frequency_hz);
    cell_.membership().forget_control();
    ports_.on_event(now_, Tuned{frequency_hz});
  }
}

}  // namespace talkaround::flowgraphs
