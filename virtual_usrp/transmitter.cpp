#include <thread>
#include <uhd/exception.hpp>
#include <uhd/version.hpp>

#include "radio/device/device.hpp"
#include "radio/device/rate_converter.hpp"
#include "virtual_usrp/stream_info.hpp"
#include "virtual_usrp/streams.hpp"

namespace talkaround::virtual_usrp {
namespace {

using Report = uhd::async_metadata_t;
using Wall = std::chrono::steady_clock;

// How far ahead of its time a packet fits into the device.
constexpr Duration queue_length = 100ms;
constexpr Duration late_fault_length = 100ms;
constexpr std::size_t most_unread_reports = 1000;

class Transmitter : public WithStreamInfo<uhd::tx_streamer> {
 public:
  Transmitter(std::shared_ptr<Board> board, const uhd::stream_args_t& args)
      : board_(std::move(board)),
        uses_integers_(uses_integers(args)),
        drops_whole_bursts_(!board_->model().has_rfnoc &&
                            args.args.get("underflow_policy", "") == "next_burst") {}

  std::size_t get_num_channels() const override { return 1; }
  std::size_t get_max_num_samps() const override { return board_->model().packet_samples; }

  std::size_t send(const buffs_type& buffers, std::size_t count, const uhd::tx_metadata_t& metadata,
                   double timeout_s) override try {
    std::unique_lock lock(board_->mutex);
    if (!board_->has_joined()) {
      board_->pull();
    }
    if (rate_hz_ != board_->tx.rate_hz) {
      rate_hz_ = board_->tx.rate_hz;
      converter_ = radio::RateConverter(rate_hz_, sample_rate_hz);
    }
    const std::size_t accepted =
        count > 1 && board_->take_fault(Fault::short_write) ? count / 2 : count;
    std::size_t sent = 0;
    while (sent < accepted) {
      // A packet's time counts only at the start of a burst.
      report_underflow_if_starved();
      const SampleIndex tick =
          metadata.has_time_spec && !burst_end_
              ? tick_at(instant_of(metadata.time_spec)) + static_cast<SampleIndex>(sent)
              : untimed_start();
      if (!wait_for_room(lock, time_at(tick), timeout_s)) {
        break;
      }
      const std::size_t size = std::min(get_max_num_samps(), accepted - sent);
      send_packet(tick, samples_of(buffers[0], sent, size));
      sent += size;
    }
    if (metadata.end_of_burst && sent == count) {
      end_burst();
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
      if (!reports_.empty() && instant_of(reports_.front().time_spec) <= now()) {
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
  Instant now() const { return time_of_sample(board_->now()); }
  Instant time_at(SampleIndex tick) const { return radio::time_of_tick(tick, rate_hz_); }
  SampleIndex tick_at(Instant time) const { return radio::nearest_tick(time, rate_hz_); }

  SampleIndex untimed_start() {
    if (burst_end_) {
      return tick_at(*burst_end_);
    }
    const Instant soonest = now();
    return tick_at(std::max(soonest, board_->busy_until.value_or(soonest))) + 1;
  }

  /// False once the air has ended.
  bool let_time_pass(std::unique_lock<std::mutex>& lock) try {
    if (board_->has_joined() && !board_->is_receiving) {
      board_->pull();
    } else {
      lock.unlock();
      std::this_thread::sleep_for(radio::longest_packet);
      lock.lock();
    }
    return true;
  } catch (const Error&) {
    return false;
  }

  bool wait_for_room(std::unique_lock<std::mutex>& lock, Instant stamp, double timeout_s) {
    const Wall::time_point deadline = Wall::now() + from_seconds(timeout_s);
    while (stamp > now() + queue_length) {
      if (Wall::now() > deadline) {
        return false;
      }
      if (!let_time_pass(lock)) {
        throw radio::RadioLost("the air has ended");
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

  /// When the device finds that a packet's time has passed. It looks at a packet only once the one
  /// before has gone, so a burst that overlaps or even touches the last is late.
  std::optional<Instant> found_late_at(SampleIndex tick) {
    const Instant present = now();
    if (board_->take_fault(Fault::late)) {
      late_until_ = present + late_fault_length;
    }
    if (time_at(tick) < present || present < late_until_) {
      return present;
    }
    const std::optional<Instant> busy_until = board_->busy_until;
    const bool overlaps = busy_until && tick < tick_at(*busy_until) + (burst_end_ ? 0 : 1);
    return overlaps ? busy_until : std::nullopt;
  }

  // As on hardware, a late packet is dropped alone unless the stream's policy says otherwise.
  void send_packet(SampleIndex tick, std::vector<Sample> samples) {
    if (is_dropping_burst_) {
      return;
    }
    if (const std::optional<Instant> time = found_late_at(tick)) {
      report(Report::EVENT_CODE_TIME_ERROR, *time);
      burst_end_.reset();
      is_dropping_burst_ = drops_whole_bursts_;
      return;
    }
    if (!burst_end_) {
      in_filters_.assign(radio::samples_in_filters, Sample());
    }
    board_->busy_until = burst_end_ = time_at(tick + std::ssize(samples));
    pass_through_filters(samples);
    if (board_->take_fault(Fault::underflow)) {
      samples.resize(samples.size() / 2);
      report(Report::EVENT_CODE_UNDERFLOW, time_at(tick + std::ssize(samples)));
    }
    if (board_->tx.reaches(board_->channel_hz())) {
      radiate(tick - radio::samples_in_filters, std::move(samples));
    }
  }

  // As many come out as go in, so what is in them at the end of a burst never leaves.
  void pass_through_filters(std::vector<Sample>& samples) {
    samples.insert(samples.begin(), in_filters_.begin(), in_filters_.end());
    in_filters_.assign(samples.end() - radio::samples_in_filters, samples.end());
    samples.resize(samples.size() - in_filters_.size());
  }

  // Each packet is converted with its filter's tails, which add up to the whole burst's.
  void radiate(SampleIndex tick, std::vector<Sample> samples) {
    const auto gain = static_cast<float>(db_to_amplitude(board_->tx.gain_db));
    for (Sample& sample : samples) {
      sample = gain * radio::clipped(sample);
    }
    samples.insert(samples.begin(), converter_.reach(), Sample());
    samples.insert(samples.end(), converter_.reach(), Sample());
    converter_.set_shift(board_->tx.centre_hz() - board_->channel_hz());
    board_->radiate(converter_.convert_burst(time_at(tick - converter_.reach()), samples));
  }

  void end_burst() {
    is_dropping_burst_ = false;
    if (burst_end_) {
      report(Report::EVENT_CODE_BURST_ACK, *std::exchange(burst_end_, std::nullopt));
    }
  }

  void report_underflow_if_starved() {
    if (burst_end_ && *burst_end_ < now()) {
      report(Report::EVENT_CODE_UNDERFLOW, *std::exchange(burst_end_, std::nullopt));
    }
  }

  void report(Report::event_code_t code, Instant time) {
    if (reports_.size() == most_unread_reports) {
      reports_.pop_front();
    }
    reports_.push_back({0, true, time_spec_of(time), code, {}});
  }

  std::shared_ptr<Board> board_;
  bool uses_integers_;
  bool drops_whole_bursts_;
  double rate_hz_ = sample_rate_hz;
  radio::RateConverter converter_{sample_rate_hz, sample_rate_hz};
  /// Set while a burst is open.
  std::optional<Instant> burst_end_;
  std::vector<Sample> in_filters_;
  bool is_dropping_burst_ = false;
  Instant late_until_ = Instant::min();
  std::deque<Report> reports_;
};

}  // namespace

uhd::tx_streamer::sptr make_transmitter(std::shared_ptr<Board> board,
                                        const uhd::stream_args_t& args) {
  return std::make_shared<Transmitter>(std::move(board), args);
}

}  // namespace talkaround::virtual_usrp
