#include "flowgraphs/plain/outward_path.hpp"

#include "voice/morse.hpp"

namespace talkaround::flowgraphs::plain {
namespace {

// The least of these also covers frames that come unevenly.
constexpr Duration m17_lead_in = 60ms;
constexpr Duration fm_lead_in = 150ms;
constexpr Duration ctcss_lead_in = 300ms;

// While a talker has the floor, the carrier stays up through a gap this long.
constexpr Duration longest_held_gap = 1s;
// A call that begins on a busy channel may be that channel's own, through another bridge. It would
// end this soon after the signal.
constexpr Duration longest_echo = 1s;

// The radio is deaf while it sends its callsign, so it waits until no reply is likely, but not for
// ever.
constexpr Duration pause_before_callsign = 10s;
constexpr Duration longest_callsign_delay = 30s;

Duration lead_in_of(const Settings& plain) {
  if (plain.mode == Mode::m17) {
    return m17_lead_in;
  }
  return plain.fm.ctcss_hz ? ctcss_lead_in : fm_lead_in;
}

}  // namespace

OutwardPath::OutwardPath(const NodeSettings& settings)
    : rate_hz_(settings.profile->codec.rate_hz),
      lead_in_(lead_in_of(settings.plain.value())),
      morse_(voice::morse_of(settings.plain->mode == Mode::fm ? settings.plain->callsign : "",
                             rate_hz_)),
      identifying_interval_(settings.plain->identifying_interval) {}

void OutwardPath::handle_report(Instant now, const wire::Report& report) {
  if (const auto* speech = std::get_if<wire::Speech>(&report.content)) {
    handle_speech(now, speech->pcm);
  } else if (const auto* talker = std::get_if<wire::Talker>(&report.content)) {
    talker_ = report.node != NodeId::none ? std::optional(*talker) : std::nullopt;
  }
}

void OutwardPath::handle_speech(Instant now, const voice::Pcm& pcm) {
  quiet_since_ = last_speech_ = now;
  const bool is_emergency = talker_ && talker_->is_emergency();
  if (state_ == State::idle && is_channel_busy_) {
    defers_until_ = now + longest_echo;
  }
  if (state_ == State::cut_off || (state_ == State::idle && now < defers_until_ && !is_emergency)) {
    return;
  }
  if (state_ == State::identifying &&
      (is_emergency || now < next_callsign_ + longest_callsign_delay)) {
    unsent_.clear();
  } else if (state_ == State::identifying) {
    next_callsign_ = now + identifying_interval_;
  }
  queue(state_ == State::idle ? lead_in_ : m17_lead_in, pcm);
  state_ = State::speaking;
  if (!std::exchange(owes_callsign_, true)) {
    next_callsign_ = std::max(next_callsign_, now);
  }
}

void OutwardPath::queue(Duration silence, const voice::Pcm& pcm) {
  if (unsent_.empty()) {
    unsent_.resize(silence * rate_hz_ / 1s);
  }
  unsent_.insert(unsent_.end(), pcm.begin(), pcm.end());
}

void OutwardPath::handle_tick(Instant now, bool is_channel_busy) {
  is_channel_busy_ = is_channel_busy;
  quiet_since_ = is_channel_busy ? now : quiet_since_;
  const bool is_call_over = !talker_ || now > last_speech_ + longest_held_gap;
  if (state_ == State::idle) {
    const bool is_time = now >= quiet_since_ + pause_before_callsign ||
                         (now >= next_callsign_ + longest_callsign_delay && !is_channel_busy);
    if (owes_callsign_ && !morse_.empty() && now >= next_callsign_ && is_time) {
      state_ = State::identifying;
      queue(lead_in_, morse_);
    }
  } else if (state_ == State::identifying && unsent_.empty()) {
    state_ = State::idle;
    owes_callsign_ = false;
    next_callsign_ = now + identifying_interval_;
  } else if (unsent_.empty() && is_call_over && now > last_speech_ + lead_in_) {
    state_ = State::idle;
  }
}

void OutwardPath::handle_time_limit() {
  unsent_.clear();
  state_ = state_ == State::speaking ? State::cut_off : state_;
}

void OutwardPath::read(std::span<std::int16_t> pcm) {
  const auto end = unsent_.begin() + std::min(std::ssize(unsent_), std::ssize(pcm));
  std::fill(std::copy(unsent_.begin(), end, pcm.begin()), pcm.end(), 0);
  unsent_.erase(unsent_.begin(), end);
}

}  // namespace talkaround::flowgraphs::plain
