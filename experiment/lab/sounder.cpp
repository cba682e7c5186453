#include "experiment/lab/sounder.hpp"

#include "core/pcap.hpp"
#include "flowgraphs/sample_path.hpp"
#include "phy/margin_bound.hpp"

namespace talkaround::experiment::lab {
namespace {

constexpr int sender_bytes = 2;
constexpr int number_bytes = 3;

int big_endian_number(std::span<const std::uint8_t> bytes) {
  int number = 0;
  for (const std::uint8_t byte : bytes) {
    number = number << 8 | byte;
  }
  return number;
}

}  // namespace

Sounder::Sounder(const flowgraphs::NodeSettings& node, std::size_t index, Bytes mark,
                 radio::Radio& radio)
    : node_(node),
      index_(index),
      mark_(std::move(mark)),
      path_(flowgraphs::through_samples(radio)(node,
                                               std::bind_front(&Sounder::handle_burst, this))) {}

void Sounder::handle_samples(const radio::SampleBlock& packet) {
  now_ = time_of_sample(packet.end());
  path_->handle_samples(packet);
  if (unsent_ == 0 || now_ < next_due_) {
    return;
  }
  --unsent_;
  next_due_ = now_ + node_.profile->frame.duration / 2;
  Bytes payload = mark_;
  put_big_endian(payload, index_, sender_bytes);
  put_big_endian(payload, next_number_, number_bytes);
  payload.resize(node_.profile->phy.voice.payload_bytes);
  const Instant start = now_ + node_.transmit_lead + radio::longest_packet;
  sent_.emplace_back(next_number_++, to_seconds(start.time_since_epoch()));
  path_->transmit({start, std::move(payload)});
}

std::optional<std::vector<std::pair<int, double>>> Sounder::poll_sent() {
  if (sent_.empty() || unsent_ > 0 || now_ < next_due_ + node_.transmit_lead) {
    return std::nullopt;
  }
  return std::exchange(sent_, {});
}

void Sounder::handle_burst(const phy::ReceivedBurst& burst,
                           const flowgraphs::Measurement& measured) {
  const std::span payload(burst.payload);
  const auto sender =
      static_cast<std::size_t>(big_endian_number(payload.subspan(mark_.size(), sender_bytes)));
  if (std::ranges::equal(payload.first(mark_.size()), mark_) && sender != index_) {
    echoes_.push_back(
        {sender, big_endian_number(payload.subspan(mark_.size() + sender_bytes, number_bytes)),
         to_seconds(flowgraphs::start_of(burst).time_since_epoch()), measured.margin_db,
         phy::is_margin_bound(measured.margin_db, measured.is_clipped), measured.level_dbfs});
  }
}

}  // namespace talkaround::experiment::lab
