#include "flowgraphs/plain/plain_radio.hpp"

namespace talkaround::flowgraphs::plain {
namespace {

// A radio holds little, and a longer piece would keep its thread waiting.
constexpr std::size_t piece_samples = 10ms / sample_period;
// Each piece of a transmission is handed over this much sooner than the radio needs it, so that the
// radio never ends the burst for want of the next.
constexpr Duration piece_margin = 5ms;
// What the codec and the filters still hold at a release.
constexpr Duration speech_tail = 20ms;
// A radio that receives while it sends may hand over its own signal this late.
constexpr Duration echo_time = 20ms;
// Lost samples are taken for a fade, up to this long.
constexpr Duration longest_bridged_gap = 200ms;
// For frames that a receiver gives a little late.
constexpr Duration playout_reserve = 5ms;

}  // namespace

PlainRadio::RateChange::RateChange(int from_hz, int to_hz) {
  if (from_hz != to_hz) {
    resampler_.emplace(from_hz, to_hz, 3400, speech_rate_hz - 3400);
  }
}

voice::Pcm PlainRadio::RateChange::operator()(voice::Pcm pcm) {
  if (resampler_) {
    const std::span<const float> changed =
        resampler_->process(std::vector<float>(pcm.begin(), pcm.end()));
    pcm.resize(changed.size());
    std::ranges::transform(changed, pcm.begin(), [](float value) {
      return static_cast<std::int16_t>(std::clamp<float>(value, INT16_MIN, INT16_MAX));
    });
  }
  return pcm;
}

PlainRadio::PlainRadio(const NodeSettings& settings, NodePorts ports)
    : id_(settings.id),
      plain_(settings.plain.value()),
      rate_hz_(settings.profile->codec.rate_hz),
      talk_limit_(settings.floor.talk_limit),
      transmit_lead_(settings.transmit_lead),
      drive_(settings.drive),
      ports_(std::move(ports)),
      to_speaker_(speech_rate_hz, rate_hz_) {}

void PlainRadio::handle_samples(const radio::SampleBlock& packet) {
  now_ = time_of_sample(packet.end());
  if (is_waiting_ && !talking_ && now_ >= deaf_until_) {
    begin_spurt(now_);
  }
  speak();
  hand_over();
  if (!is_deaf() && !is_off_) {
    listen(packet);
  }
  play();
}

void PlainRadio::handle_command(Instant at, const Command& command) {
  now_ = std::max(now_, at);
  if (is_off_) {
    return;
  }
  if (std::holds_alternative<command::Press>(command)) {
    if (is_waiting_ || (talking_ && !talking_->released)) {
      return;
    }
    ports_.on_event(now_, floor::Intent());
    is_waiting_ = is_deaf();
    if (!is_waiting_) {
      begin_spurt(now_);
    }
  } else if (std::holds_alternative<command::Release>(command)) {
    if (std::exchange(is_waiting_, false)) {
      ports_.on_event(now_, floor::Answer::abandoned);
    } else if (talking_) {
      talking_->released = talking_->released.value_or(now_);
    }
  }
}

void PlainRadio::handle_shutdown(Instant at, floor::Ending reason) {
  now_ = std::max(now_, at);
  is_off_ = true;
  is_waiting_ = false;
  stop_listening();
  if (!talking_) {
    return;
  }
  send(voice::Pcm(speech_samples_in(frame_duration_of(plain_.mode))), true);
  end_spurt(reason);
}

void PlainRadio::begin_spurt(Instant at) {
  is_waiting_ = false;
  stop_listening();
  const Instant on_air =
      at + frame_duration_of(plain_.mode) + radio::longest_packet + transmit_lead_ + piece_margin;
  talking_.emplace(Spurt{nullptr, {rate_hz_, speech_rate_hz}, at, at}).sender =
      Sender::create(plain_);
  first_unsent_ = nearest_sample(on_air);
  ports_.microphone.open();
  ports_.on_event(at, floor::Granted{{id_}, at});
  announce(floor::State::talking);
}

void PlainRadio::speak() {
  const Duration frame_duration = frame_duration_of(plain_.mode);
  while (talking_ && now_ >= talking_->spoken_until + frame_duration) {
    Spurt& spurt = *talking_;
    const Instant start = std::exchange(spurt.spoken_until, spurt.spoken_until + frame_duration);
    if (!spurt.released && spurt.spoken_until >= spurt.began + talk_limit_) {
      spurt.released = spurt.began + talk_limit_;
      spurt.ending = floor::Ending::time_limit;
    }
    const Duration spoken = std::clamp<Duration>(
        spurt.released.value_or(spurt.spoken_until) - start, 0s, frame_duration);
    voice::Pcm frame(frame_duration * rate_hz_ / 1s);
    ports_.microphone.read(std::span(frame).first(spoken * rate_hz_ / 1s));
    const bool is_last = spurt.released && spurt.spoken_until >= *spurt.released + speech_tail;
    send(spurt.from_microphone(std::move(frame)), is_last);
    if (is_last) {
      end_spurt(spurt.ending);
    }
  }
}

void PlainRadio::send(voice::Pcm frame, bool is_last) {
  const std::span<const Sample> samples = talking_.value().sender->send(std::move(frame), is_last);
  unsent_.insert(unsent_.end(), samples.begin(), samples.end());
  if (drive_) {
    drive_->apply(std::span(unsent_).last(samples.size()));
  }
  deaf_until_ = time_of_sample(first_unsent_ + std::ssize(unsent_)) + echo_time;
}

void PlainRadio::hand_over() {
  const SampleIndex horizon =
      nearest_sample(now_ + radio::longest_packet + transmit_lead_ + piece_margin);
  while (!unsent_.empty() && first_unsent_ <= horizon) {
    const auto piece = std::span(unsent_).first(std::min(piece_samples, unsent_.size()));
    ports_.radio->transmit({first_unsent_, piece});
    first_unsent_ += std::ssize(piece);
    unsent_.erase(unsent_.begin(), unsent_.begin() + std::ssize(piece));
  }
}

void PlainRadio::end_spurt(floor::Ending ending) {
  talking_.reset();
  ports_.on_event(now_, floor::Ended{ending});
  announce(floor::State::idle);
}

void PlainRadio::listen(const radio::SampleBlock& packet) {
  if (listener_ && packet.first - listened_until_ > longest_bridged_gap / sample_period) {
    stop_listening();
  }
  if (!listener_) {
    listener_ = Listener::create(plain_, {std::bind_front(&PlainRadio::handle_frame, this),
                                          std::bind_front(&PlainRadio::handle_end, this)});
    listened_from_ = listened_until_ = packet.first;
  }
  if (packet.first > listened_until_) {
    listener_->push(std::vector<Sample>(packet.first - listened_until_));
  }
  listener_->push(packet.samples);
  listened_until_ = packet.end();
  if (listener_->hears_other_tone()) {
    others_last_heard_ = now_;
  }
}

void PlainRadio::stop_listening() {
  if (listener_) {
    listener_->flush();
    listener_.reset();
  }
  std::erase_if(unplayed_, [](const auto& each) { return std::holds_alternative<Sound>(each); });
  play();
}

void PlainRadio::handle_frame(const Reception& reception, SampleIndex first,
                              const voice::Pcm& pcm) {
  if (reception.access_number != plain_.access_number) {
    others_last_heard_ = now_;
    return;
  }
  if (!std::exchange(is_in_reception_, true)) {
    next_due_ = std::max(next_due_, now_ + playout_reserve);
    unplayed_.emplace_back(
        PlainReception{reception, time_of_sample(listened_from_ + reception.first), false});
  }
  unplayed_.emplace_back(Sound{first, to_speaker_(pcm)});
}

void PlainRadio::handle_end(const Reception& reception) {
  is_in_reception_ = false;
  // What the receiver gave while it waited for more would keep a bridge's floor for nothing.
  std::erase_if(unplayed_, [&](const auto& each) {
    const auto* sound = std::get_if<Sound>(&each);
    return sound != nullptr && sound->first >= reception.end;
  });
  unplayed_.emplace_back(
      PlainReception{reception, time_of_sample(listened_from_ + reception.first), true});
}

void PlainRadio::play() {
  for (; !unplayed_.empty(); unplayed_.pop_front()) {
    if (const auto* event = std::get_if<PlainReception>(&unplayed_.front())) {
      ports_.on_event(now_, *event);
      announce(event->is_over ? floor::State::idle : floor::State::listening);
    } else if (now_ >= next_due_) {
      const voice::Pcm& pcm = std::get<Sound>(unplayed_.front()).pcm;
      next_due_ = std::max(next_due_, now_ - playout_reserve);
      ports_.speaker.play(next_due_, pcm);
      next_due_ += Duration{1s} * std::ssize(pcm) / rate_hz_;
    } else {
      return;
    }
  }
}

void PlainRadio::announce(floor::State state) {
  ports_.on_event(now_,
                  floor::StateChanged{state, state == floor::State::talking ? id_ : NodeId::none});
}

}  // namespace talkaround::flowgraphs::plain
