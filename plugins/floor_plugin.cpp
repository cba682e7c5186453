#include "plugins/floor_plugin.hpp"

#include <fmt/core.h>

#include <utility>

#include "floor/heard_calls.hpp"
#include "floor/own_speech.hpp"
#include "floor/settings.hpp"
#include "floor/timers.hpp"
#include "plugins/library.hpp"
#include "plugins/node_facts.hpp"
#include "talkaround/plugin.hpp"

namespace talkaround::plugins {
namespace {

using floor::Answer;
using floor::Ending;
using floor::Timer;

constexpr int most_message_hops = 16;

void require_within(std::string_view name, int value, int low, int high) {
  if (value < low || value > high) {
    throw std::invalid_argument(
        fmt::format("the floor plug-in sent a message with {} {}, which must be from {} to {}",
                    name, value, low, high));
  }
}

/// Carries the speech and keeps track of what is heard. The plug-in only decides.
class PluggedFloor final : public floor::Floor, private NodeFacts<FloorNode> {
 public:
  PluggedFloor(const Library& library, NodeId self, Duration talk_limit, mac::FrameShape frame,
               Random random)
      : NodeFacts(self, frame, random),
        talk_limit_(talk_limit),
        timers_(frame, random_),
        calls_(self, frame),
        own_(self, frame, random_),
        plugin_(library.make<FloorPlugin, FloorNode>(*this)) {}

  void handle_press(Instant now, const floor::Intent& intent) override {
    now_ = now;
    if (!press_ && (!has_floor() || own_.ending() == Ending::release)) {
      press_ = intent;
      offer_press();
    }
    settle();
  }

  void handle_release(Instant now) override {
    now_ = now;
    if (press_) {
      answer(Answer::abandoned);
      if (!has_floor()) {
        plugin_->handle_abandon();
      }
    } else if (has_floor()) {
      own_.stop(Ending::release);
    }
    settle();
  }

  void handle_speech(Instant now, Bytes speech, bool is_last) override {
    now_ = now;
    if (!has_floor()) {
      return;
    }
    if (timers_.has_expired(Timer::talk_time, now)) {
      stop(FloorStop::time_limit);
    }
    const mac::Voice voice = own_.frame_of(std::move(speech), is_last);
    Floor::send(voice);
    if (voice.is_last) {
      end_spurt(own_.ending().value_or(Ending::release));
      plugin_->handle_end();
      offer_press();
    }
    settle();
  }

  void handle_heard(Instant now, const mac::Heard& heard) override {
    now_ = now;
    if (const auto* note = std::get_if<mac::FloorNote>(&heard.message)) {
      plugin_->handle_message(static_cast<int>(note->spurt.origin), {note->kind, note->value});
    } else if (spurt_of(heard.message).origin != self_) {
      calls_.handle_heard(now, heard);
    }
    settle();
  }

  void handle_foreign_burst(Instant now) override { timers_.start(Timer::foreign, now); }

  void handle_timeout(Instant now) override {
    now_ = now;
    timers_.start(Timer::review, now);
    calls_.handle_timeout(now);
    plugin_->handle_tick();
    settle();
  }

  void handle_shutdown(Instant now, Ending reason) override {
    if (press_) {
      handle_release(now);
    }
    if (has_floor()) {
      end_spurt(reason);
    }
    settle();
  }

  std::optional<Instant> poll_deadline() const override {
    return timers_.end(Timer::review).value_or(Instant{});
  }

  bool has_floor() const override { return own_.is_on(); }
  bool is_in_keyed_call(Instant now) const override {
    return timers_.is_running(Timer::keyed, now);
  }
  bool is_open_to(Instant now, const floor::Intent& /*intent*/) const override {
    return !has_floor() && !press_ && talker() == 0 && !timers_.is_running(Timer::foreign, now);
  }
  int next_frame() const override { return own_.next_frame(); }
  bool lets_through(Instant now, const mac::Voice& voice) const override {
    return !has_floor() && calls_.is_to_be_played(now, voice);
  }

 private:
  bool is_waiting() const { return press_ && !has_floor(); }

  /// A press that comes before the last spurt's last frame is kept back until then.
  void offer_press() {
    if (is_waiting()) {
      is_queued_ = false;
      plugin_->handle_press(level_of(press_->priority));
    }
  }

  void answer(Answer answer) {
    press_.reset();
    report(answer);
  }

  void end_spurt(Ending reason) {
    Floor::send(mac::Release{own_.spurt()});
    report(floor::Ended{reason, false});
    own_.end();
    last_own_end_ = now_;
  }

  void settle() {
    if (const std::optional<mac::Calling> calling = own_.poll_calling(now_)) {
      Floor::send(*calling);
    }
    const floor::Call* call = calls_.followed();
    const std::optional<floor::Intent> intent = has_floor() ? own_.intent() : press_;
    if (intent ? !intent->is_permanent : call != nullptr && !call->is_permanent) {
      timers_.start(Timer::keyed, now_);
    }
    if (has_floor()) {
      announce(own_.state());
    } else {
      announce({talker() == 0 ? floor::State::idle : floor::State::listening,
                static_cast<NodeId>(talker()), call != nullptr && is_emergency(call->priority)});
    }
  }

  // The rest is what the plug-in calls.

  void grant() override {
    if (!is_waiting()) {
      return;
    }
    own_.begin(*std::exchange(press_, std::nullopt));
    timers_.set_end(Timer::talk_time,
                    own_.intent()->is_permanent ? std::nullopt : std::optional(now_ + talk_limit_));
    const bool keeps_timing = own_.intent()->callee != NodeId::none || last_own_end_ == now_;
    report(floor::Granted{own_.spurt(), now_, keeps_timing ? 0ns : timers_.length(Timer::lead_in),
                          false});
  }

  void deny() override {
    if (is_waiting()) {
      using mac::cell::DenyReason;
      report(floor::Refused{talker() == 0 && hears_strangers() ? DenyReason::no_channel
                                                               : DenyReason::floor_taken});
      answer(Answer::denied);
    }
  }

  void queue() override {
    if (is_waiting() && !std::exchange(is_queued_, true)) {
      report(Answer::queued);
    }
  }

  void stop(FloorStop why) override {
    constexpr std::array endings{Ending::pre_empted, Ending::collision, Ending::time_limit,
                                 Ending::no_ack};
    if (has_floor()) {
      own_.stop(endings.at(static_cast<std::size_t>(why)));
    }
  }

  void send(FloorMessage message, int hops) override {
    require_within("kind", message.kind, 0, (1 << mac::floor_note_kind_bits) - 1);
    require_within("value", message.value, 0, (1 << mac::floor_note_value_bits) - 1);
    require_within("hops", hops, 1, most_message_hops);
    serial_ = (serial_ + 1) % (1 << mac::floor_note_serial_bits);
    Floor::send(mac::FloorNote{own_.spurt(), serial_, hops - 1, message.kind, message.value});
  }

  bool is_talking() const override { return has_floor(); }
  int talker() const override {
    return calls_.followed() == nullptr ? 0 : static_cast<int>(calls_.followed()->spurt.origin);
  }
  int talker_priority() const override {
    return calls_.followed() == nullptr ? 0 : level_of(calls_.followed()->priority);
  }
  bool hears_strangers() const override { return timers_.is_running(Timer::foreign, now_); }

  Duration talk_limit_;
  floor::Timers timers_;
  floor::HeardCalls calls_;
  floor::OwnSpeech own_;
  int serial_ = 0;
  std::optional<floor::Intent> press_;
  bool is_queued_ = false;
  std::optional<Instant> last_own_end_;
  std::unique_ptr<FloorPlugin> plugin_;
};

}  // namespace

floor::FloorMaker floor_plugin(const std::filesystem::path& file) {
  return [library = Library(file, "floor")](NodeId self, const floor::Settings& settings,
                                            mac::FrameShape frame, Random random) {
    return std::make_unique<PluggedFloor>(library, self, settings.talk_limit, frame, random);
  };
}

}  // namespace talkaround::plugins
