#include <thread>
#include <uhd/exception.hpp>
#include <uhd/version.hpp>

#include "virtual_usrp/streams.hpp"

namespace talkaround::radio {
namespace {

using Report = uhd::async_metadata_t;
using Wall = std::chrono::steady_clock;

// How far ahead of its time a packet fits into the device.
constexpr SampleIndex queue_samples = 100ms / sample_period;
constexpr SampleIndex late_fault_samples = 100ms / sample_period;
constexpr std::size_t most_unread_reports = 1000;

class VirtualTransmitter : public uhd::tx_streamer {
 public:
  VirtualTransmitter(std::shared_ptr<VirtualBoard> board, const uhd::stream_args_t& args)
      : board_(std::move(board)), uses_integers_(uses_integers(args)) {}

  std::size_t get_num_channels() const override { return 1; }
  std::size_t get_max_num_samps() const override { return default_packet_samples; }

  std::size_t send(const buffs_type& buffers, std::size_t count, const uhd::tx_metadata_t& metadata,
                   double timeout_s) override try {
    std::unique_lock lock(board_->mutex);
    if (!board_->has_joined()) {
      board_->pull();
    }
    const std::size_t accepted =
        count > 1 && board_->take_fault(Fault::short_write) ? count / 2 : count;
    const std::optional<SampleIndex> time =
        metadata.has_time_spec ? std::optional(metadata.time_spec.to_ticks(sample_rate_hz))
                               : std::nullopt;
    std::size_t sent = 0;
    while (sent < accepted) {
      const SampleIndex stamp = time ? *time + static_cast<SampleIndex>(sent) : untimed_start();
      if (!wait_for_room(lock, stamp, timeout_s)) {
        break;
      }
      const std::size_t size = std::min(default_packet_samples, accepted - sent);
      send_packet(stamp, samples_of(buffers[0], sent, size));
      sent += size;
    }
    if (metadata.end_of_burst && sent == count && burst_end_) {
      report(Report::EVENT_CODE_BURST_ACK, *std::exchange(burst_end_, std::nullopt));
    }
    return sent;
  } catch (const Error& error) {
    throw uhd::io_error(error.what());
  }

  bool recv_async_msg(Report& message, double timeout_s) override {
    const Wall::time_point deadline = Wall::now() + from_seconds(timeout_s);
    std::unique_lock lock(board_->mutex);
    do {
      report_underflow_if_starved();
      if (!reports_.empty() &&
          reports_.front().time_spec.to_ticks(sample_rate_hz) <= board_->now()) {
        message = reports_.front();
        reports_.pop_front();
        return true;
      }
    } while (Wall::now() < deadline && let_time_pass(lock));
    return false;
  }

#if UHD_VERSION >= 4080000
  void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                          std::size_t /*port*/) override {
    throw uhd::not_implemented_error("the virtual USRP has no RFNoC graph");
  }
#endif

 private:
  SampleIndex untimed_start() {
    report_underflow_if_starved();
    return burst_end_.value_or(board_->now());
  }

  /// False once the air has ended.
  bool let_time_pass(std::unique_lock<std::mutex>& lock) try {
    if (board_->has_joined() && !board_->is_receiving) {
      board_->pull();
    } else {
      lock.unlock();
      std::this_thread::sleep_for(longest_packet);
      lock.lock();
    }
    return true;
  } catch (const Error&) {
    return false;
  }

  bool wait_for_room(std::unique_lock<std::mutex>& lock, SampleIndex stamp, double timeout_s) {
    const Wall::time_point deadline = Wall::now() + from_seconds(timeout_s);
    while (stamp > board_->now() + queue_samples) {
      if (Wall::now() > deadline) {
        return false;
      }
      if (!let_time_pass(lock)) {
        throw RadioLost("the air has ended");
      }
    }
    return true;
  }

  std::vector<Sample> samples_of(const void* buffer, std::size_t offset, std::size_t count) const {
    if (!uses_integers_) {
      const Sample* first = static_cast<const Sample*>(buffer) + offset;
      return {first, first + count};
    }
    std::vector<Sample> samples(count);
    const auto* parts = static_cast<const std::int16_t*>(buffer) + 2 * offset;
    for (std::size_t i = 0; i < count; ++i) {
      samples[i] = Sample(parts[2 * i], parts[2 * i + 1]) / integer_full_scale;
    }
    return samples;
  }

  // As on hardware, a late packet is dropped alone, and those after it still go out.
  void send_packet(SampleIndex stamp, std::vector<Sample> samples) {
    const SampleIndex now = board_->now();
    if (board_->take_fault(Fault::late)) {
      late_until_ = now + late_fault_samples;
    }
    if (stamp < now || now < late_until_) {
      report(Report::EVENT_CODE_TIME_ERROR, now);
      burst_end_.reset();
      return;
    }
    burst_end_ = stamp + std::ssize(samples);
    if (board_->take_fault(Fault::underflow)) {
      samples.resize(samples.size() / 2);
      report(Report::EVENT_CODE_UNDERFLOW, stamp + std::ssize(samples));
    }
    board_->radiate(stamp, std::move(samples));
  }

  void report_underflow_if_starved() {
    if (burst_end_ && *burst_end_ < board_->now()) {
      report(Report::EVENT_CODE_UNDERFLOW, *std::exchange(burst_end_, std::nullopt));
    }
  }

  void report(Report::event_code_t code, SampleIndex time) {
    if (reports_.size() == most_unread_reports) {
      reports_.pop_front();
    }
    reports_.push_back({0, true, uhd::time_spec_t::from_ticks(time, sample_rate_hz), code, {}});
  }

  std::shared_ptr<VirtualBoard> board_;
  bool uses_integers_;
  /// Set while a burst is open.
  std::optional<SampleIndex> burst_end_;
  SampleIndex late_until_ = std::numeric_limits<SampleIndex>::min();
  std::deque<Report> reports_;
};

}  // namespace

uhd::tx_streamer::sptr make_virtual_transmitter(std::shared_ptr<VirtualBoard> board,
                                                const uhd::stream_args_t& args) {
  return std::make_shared<VirtualTransmitter>(std::move(board), args);
}

}  // namespace talkaround::radio
