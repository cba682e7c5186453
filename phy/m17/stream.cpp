#include "phy/m17/stream.hpp"

#include <algorithm>
#include <utility>

namespace talkaround::phy::m17 {
namespace {

// The likeliest frame in noise has a doubt of about 0.09. Under the first of these it is a frame
// wherever it lies. Under the second it is worth playing, where one was due.
constexpr double doubt_of_a_sure_frame = 0.03;
constexpr double doubt_of_a_usable_frame = 0.05;

constexpr int most_lost_in_a_row = 500ms / frame_duration;
constexpr std::size_t most_held = 3 * link_pieces;
constexpr int first_signature_number = frame_numbers - 4;

constexpr SampleIndex radio_samples_a_frame = frame_duration / sample_period;

}  // namespace

bool Stream::handle_found(const Arrival& arrival, Word sync, const Beliefs& beliefs) {
  if (sync == Word::link_setup) {
    const std::optional<LinkSetup> link = decode_link_setup(beliefs);
    // Noise passes a CRC of 16 bits every few minutes.
    if (!link || doubt_of(symbols_of(*link), beliefs) > doubt_of_a_sure_frame) {
      return false;
    }
    open(arrival, 0);
    learn(*link);
    return true;
  }
  const StreamFrame frame = decode_stream_frame(beliefs);
  if (doubt_of(symbols_of(frame), beliefs) > doubt_of_a_sure_frame) {
    return false;
  }
  // The same stream is found elsewhere when samples were lost, or its clock has jumped.
  if (!is_open() || std::abs(frame.number - next_number_) > 1) {
    open(arrival, frame.number);
    reception_->is_late_entry = true;
  }
  take(arrival, frame);
  return true;
}

bool Stream::handle_due(const Arrival& arrival, const Beliefs& beliefs) {
  StreamFrame frame = decode_stream_frame(beliefs);
  const double doubt = doubt_of(symbols_of(frame), beliefs);
  if (frame.number != next_number_ && doubt > doubt_of_a_usable_frame) {
    next_number_ = (next_number_ + 1) % frame_numbers;
    pass_on(arrival.first, std::nullopt);
    if (++lost_in_a_row_ > most_lost_in_a_row) {
      close();
    }
    return false;
  }
  const bool is_signature = link_ && link_->is_signed() && frame.number >= first_signature_number;
  if (frame.number != next_number_ && !is_signature) {
    frame.number = next_number_;
    frame.is_last = frame.is_last && doubt <= doubt_of_a_sure_frame / 6;
  }
  take(arrival, frame);
  return true;
}

void Stream::open(const Arrival& arrival, int next_number) {
  close();
  reception_ = {.first = arrival.first,
                .end = arrival.first + radio_samples_a_frame,
                .cfo_hz = arrival.cfo_hz,
                .power = arrival.power};
  next_number_ = next_number;
}

void Stream::take(const Arrival& arrival, const StreamFrame& frame) {
  narrowband::Reception& reception = reception_.value();
  reception.count_frame(arrival.first + radio_samples_a_frame, arrival.cfo_hz, arrival.power);
  reception.lost_frames += std::exchange(lost_in_a_row_, 0);
  next_number_ = (frame.number + 1) % frame_numbers;
  if (!link_ && frame.piece_index < link_pieces) {
    std::ranges::copy(frame.link_piece, &pieces_.at(frame.piece_index * frame.link_piece.size()));
    if (const std::optional<LinkSetup> link = LinkSetup::parse(pieces_)) {
      learn(*link);
    }
  }
  if (!link_ || !link_->is_signed() || frame.number < first_signature_number) {
    pass_on(arrival.first, frame.payload);
  }
  if (frame.is_last) {
    close();
  }
}

void Stream::learn(const LinkSetup& link) {
  link_ = link;
  narrowband::Reception& reception = reception_.value();
  reception.source = callsign_of(link.source);
  reception.destination = callsign_of(link.destination);
  reception.access_number = link.access_number();
  reception.other_content = link.other_content();
  for (const Held& held : std::exchange(held_, {})) {
    pass_on(held.first, held.payload);
  }
}

void Stream::pass_on(SampleIndex first, const std::optional<Payload>& payload) {
  if (!link_) {
    held_.push_back({first, payload});
    if (held_.size() > most_held) {
      held_.pop_front();
    }
  } else if (link_->other_content().empty()) {
    outlet_.on_frame(reception_.value(), first, payload);
  }
}

void Stream::close() {
  if (link_) {
    outlet_.on_end(reception_.value());
  }
  *this = Stream(std::move(outlet_));
}

}  // namespace talkaround::phy::m17
