#include "live/tone_cues.hpp"

namespace talkaround::live {
namespace {

constexpr Duration alert_reminder_interval = 10s;

}  // namespace

void ToneCues::sound(voice::Tone tone) {
  if (!is_muted_) {
    mixer_.add(tone);
  }
}

void ToneCues::handle_command(const flowgraphs::Command& command) {
  if (std::holds_alternative<flowgraphs::command::Press>(command)) {
    is_pressing_ = true;
    unanswered_.clear();
  } else if (std::holds_alternative<flowgraphs::command::Release>(command)) {
    is_pressing_ = false;
  }
}

void ToneCues::handle_event(Instant now, const flowgraphs::NodeEvent& event) {
  if (const auto* permanent = std::get_if<floor::PermanentState>(&event)) {
    is_muted_ = permanent->terms.is_quiet;
  } else if (const auto* alert = std::get_if<messaging::AlertState>(&event)) {
    handle_alert(now, *alert);
  } else if (const auto* of_floor = std::get_if<floor::Event>(&event);
             of_floor != nullptr && is_pressing_) {
    handle_floor_event(*of_floor);
  } else if (std::holds_alternative<flowgraphs::IgnoredPress>(event) &&
             std::exchange(is_pressing_, false)) {
    handle_refusal();
  }
}

void ToneCues::handle_floor_event(const floor::Event& event) {
  const auto* granted = std::get_if<floor::Granted>(&event);
  const auto* answer = std::get_if<floor::Answer>(&event);
  const auto* ended = std::get_if<floor::Ended>(&event);
  if (granted != nullptr && !granted->is_test) {
    sound(voice::Tone::granted);
  } else if (answer != nullptr && *answer == floor::Answer::queued) {
    sound(voice::Tone::queued);
  } else if (answer != nullptr && *answer != floor::Answer::abandoned) {
    is_pressing_ = false;
    sound(voice::Tone::denied);
  } else if (ended != nullptr && !ended->is_test && ended->by != floor::Ending::release) {
    is_pressing_ = false;
    sound(voice::Tone::interrupted);
  }
}

// A radio's own alert is silent, since its user may be hiding.
void ToneCues::handle_alert(Instant now, const messaging::AlertState& state) {
  const messaging::KeptAlerts::Key key = messaging::KeptAlerts::key_of(state);
  if (!state.stands()) {
    unanswered_.erase(key);
  } else if (!(state.is_own && state.alert.name.empty()) &&
             std::exchange(raised_[key], state.alert.number) != state.alert.number) {
    unanswered_.insert(key);
    next_reminder_ = now;
  }
}

void ToneCues::handle_tick(Instant now) {
  if (!unanswered_.empty() && now >= next_reminder_) {
    next_reminder_ = now + alert_reminder_interval;
    sound(voice::Tone::alert);
  }
  mixer_.handle_tick(now);
}

}  // namespace talkaround::live
