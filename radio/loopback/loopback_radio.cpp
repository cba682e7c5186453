#include "radio/loopback/loopback_radio.hpp"

#include "core/error.hpp"

namespace talkaround::radio {

using Wall = std::chrono::steady_clock;

LoopbackRadio::LoopbackRadio(LoopbackSettings settings, NoticeHandler on_notice,
                             std::stop_token stop)
    : settings_(std::move(settings)),
      on_notice_(std::move(on_notice)),
      stop_(std::move(stop)),
      socket_(HubSocket::connect(settings_.address, settings_.key)) {}

LoopbackRadio::~LoopbackRadio() {
  if (session_ && !has_ended_) {
    socket_.send({HubFrameType::goodbye, *session_});
  }
}

std::optional<SampleBlock> LoopbackRadio::receive_up_to(std::size_t most) {
  while (undelivered_.samples.empty()) {
    if (has_ended_ || !fetch_samples()) {
      return std::nullopt;
    }
  }
  return undelivered_.take(most);
}

void LoopbackRadio::transmit(const SampleBlock& burst) {
  if (!session_ || burst.first < undelivered_.first + settings_.transmit_lead / sample_period) {
    ++counters_.late_bursts;
    return;
  }
  socket_.send({HubFrameType::burst,
                *session_,
                burst.first - session_offset_,
                {burst.samples.begin(), burst.samples.end()}});
}

void LoopbackRadio::tune(std::int64_t offset_hz) {
  offset_hz_ = offset_hz;
  if (session_) {
    socket_.send(
        {.type = HubFrameType::tune, .session = *session_, .text = std::to_string(offset_hz)});
  }
}

void LoopbackRadio::say_hello() {
  socket_.send({.type = HubFrameType::hello,
                .sample = settings_.transmit_lead / sample_period,
                .text = settings_.name});
}

bool LoopbackRadio::fetch_samples() {
  if (session_) {
    socket_.send({HubFrameType::ready, *session_, undelivered_.first - session_offset_});
  } else {
    say_hello();
  }
  Wall::time_point last_heard = Wall::now();
  std::string last_awaited;
  while (!stop_.stop_requested()) {
    const std::optional<HubSocket::Message> message = socket_.receive(hello_interval);
    if (!message) {
      if (Wall::now() - last_heard > settings_.patience) {
        throw RadioLost(
            "{}: no answer from the air at {} for {:g} s; is `talkaround air` running, with the "
            "same key or none?",
            settings_.name, settings_.address, to_seconds(settings_.patience));
      }
      say_hello();
      continue;
    }
    last_heard = Wall::now();
    HubFrame frame = decode_hub_frame(message->bytes);
    if (frame.type == HubFrameType::received) {
      accept_samples(std::move(frame));
      return true;
    }
    if (frame.type == HubFrameType::end) {
      has_ended_ = true;
      break;
    }
    if (frame.type == HubFrameType::refused) {
      throw RunError("the air at {} refused {}: {}", settings_.address, settings_.name, frame.text);
    }
    if (frame.type == HubFrameType::waiting && frame.sample > 0) {
      air_frequency_hz_ = static_cast<double>(frame.sample);
    }
    if (frame.type == HubFrameType::waiting && !frame.text.empty() && frame.text != last_awaited) {
      last_awaited = frame.text;
      on_notice_(fmt::format("the air is waiting for {}", frame.text));
    }
  }
  return false;
}

void LoopbackRadio::accept_samples(HubFrame frame) {
  if (session_ && frame.session != *session_) {
    on_notice_("the air was restarted");
    session_offset_ = undelivered_.first + sample_rate_hz - frame.sample;
  }
  const bool has_joined = !session_ || frame.sample + session_offset_ != undelivered_.first;
  counters_.overflows += static_cast<int>(session_ && has_joined);
  session_ = frame.session;
  if (has_joined && offset_hz_ != 0) {
    tune(offset_hz_);
  }
  samples_ = std::move(frame.samples);
  undelivered_ = {frame.sample + session_offset_, samples_};
}

}  // namespace talkaround::radio
