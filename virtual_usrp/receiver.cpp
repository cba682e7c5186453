#include <algorithm>
#include <thread>
#include <uhd/exception.hpp>
#include <uhd/version.hpp>

#include "core/random.hpp"
#include "virtual_usrp/streams.hpp"

namespace talkaround::radio {
namespace {

using Metadata = uhd::rx_metadata_t;

constexpr SampleIndex overflow_samples = 20ms / sample_period;
constexpr int reads_per_short_read = 8;

class VirtualReceiver : public uhd::rx_streamer {
 public:
  VirtualReceiver(std::shared_ptr<VirtualBoard> board, const uhd::stream_args_t& args)
      : board_(std::move(board)),
        uses_integers_(uses_integers(args)),
        packet_samples_(args.args.cast<std::size_t>("spp", default_packet_samples)) {}

  std::size_t get_num_channels() const override { return 1; }
  std::size_t get_max_num_samps() const override { return packet_samples_; }

  void issue_stream_cmd(const uhd::stream_cmd_t& command) override {
    const std::scoped_lock lock(board_->mutex);
    board_->is_receiving = command.stream_mode != uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
    is_stalled_ = false;
    held_.clear();
    const bool is_continuous =
        command.stream_mode == uhd::stream_cmd_t::STREAM_MODE_START_CONTINUOUS;
    samples_left_ = is_continuous ? std::numeric_limits<std::size_t>::max() : command.num_samps;
    wanted_from_ = command.stream_now ? std::numeric_limits<SampleIndex>::min()
                                      : command.time_spec.to_ticks(sample_rate_hz);
    if (board_->is_receiving && !command.stream_now && wanted_from_ < board_->now()) {
      error_ = Metadata::ERROR_CODE_LATE_COMMAND;
      board_->is_receiving = false;
    }
  }

  std::size_t recv(const buffs_type& buffers, std::size_t wanted, Metadata& metadata,
                   double timeout_s, bool one_packet) override {
    metadata.reset();
    std::unique_lock lock(board_->mutex);
    if (!board_->is_receiving && error_ == Metadata::ERROR_CODE_NONE) {
      lock.unlock();
      std::this_thread::sleep_for(from_seconds(timeout_s));
      metadata.error_code = Metadata::ERROR_CODE_TIMEOUT;
      return 0;
    }
    wanted = std::min({wanted, samples_left_, one_packet ? packet_samples_ : wanted});
    if (one_packet && wanted > 1 && random_.integer(1, reads_per_short_read) == 1) {
      wanted = random_.integer(1, static_cast<int>(wanted) - 1);
    }
    try {
      return read(buffers[0], wanted, metadata, timeout_s, one_packet);
    } catch (const Error& error) {
      throw uhd::io_error(error.what());
    }
  }

#if UHD_VERSION >= 4080000
  void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>& /*action*/,
                         std::size_t /*port*/) override {
    throw uhd::not_implemented_error("the virtual USRP has no RFNoC graph");
  }
#endif

 private:
  // An error ends a read early, and is itself reported by the next call.
  std::size_t read(void* buffer, std::size_t wanted, Metadata& metadata, double timeout_s,
                   bool one_packet) {
    std::size_t count = 0;
    while (count < wanted && !(one_packet && count > 0) && (!held_.empty() || refill(timeout_s))) {
      if (count == 0) {
        metadata.has_time_spec = true;
        metadata.time_spec = uhd::time_spec_t::from_ticks(held_from_, sample_rate_hz);
      }
      const std::size_t taken = std::min(wanted - count, held_.size());
      hand_over(taken, buffer, count);
      count += taken;
    }
    if (count == 0) {
      metadata.error_code = std::exchange(error_, Metadata::ERROR_CODE_NONE);
    }
    samples_left_ -= count;
    metadata.end_of_burst = samples_left_ == 0;
    board_->is_receiving = board_->is_receiving && samples_left_ > 0;
    return count;
  }

  // The timeout runs on the air's time, so that a slow machine changes nothing.
  bool refill(double timeout_s) {
    SampleIndex waited = 0;
    while (error_ == Metadata::ERROR_CODE_NONE) {
      const SampleBlock packet = board_->pull();
      inject_faults(packet);
      if (!is_stalled_ && packet.end() > wanted_from_) {
        held_from_ = std::max(packet.first, wanted_from_);
        held_.assign(packet.samples.begin() + (held_from_ - packet.first), packet.samples.end());
        return true;
      }
      waited += std::ssize(packet.samples);
      if (error_ == Metadata::ERROR_CODE_NONE && to_seconds(waited * sample_period) >= timeout_s) {
        error_ = Metadata::ERROR_CODE_TIMEOUT;
      }
    }
    return false;
  }

  void inject_faults(const SampleBlock& packet) {
    if (board_->take_fault(Fault::overflow)) {
      error_ = Metadata::ERROR_CODE_OVERFLOW;
      wanted_from_ = packet.first + overflow_samples;
    } else if (board_->take_fault(Fault::gap)) {
      wanted_from_ = packet.first + overflow_samples;
    } else if (board_->take_fault(Fault::bad_packet)) {
      error_ = Metadata::ERROR_CODE_BAD_PACKET;
      wanted_from_ = packet.end();
    } else if (board_->take_fault(Fault::stall)) {
      is_stalled_ = true;
    }
  }

  void hand_over(std::size_t taken, void* buffer, std::size_t offset) {
    const auto end = held_.begin() + static_cast<std::ptrdiff_t>(taken);
    const auto to_integer = [](float value) {
      return static_cast<std::int16_t>(
          std::lround(std::clamp(value, -1.0f, 1.0f) * integer_full_scale));
    };
    if (uses_integers_) {
      auto* parts = static_cast<std::int16_t*>(buffer) + 2 * offset;
      for (auto sample = held_.begin(); sample != end; ++sample) {
        *parts++ = to_integer(sample->real());
        *parts++ = to_integer(sample->imag());
      }
    } else {
      std::copy(held_.begin(), end, static_cast<Sample*>(buffer) + offset);
    }
    held_.erase(held_.begin(), end);
    held_from_ += static_cast<SampleIndex>(taken);
  }

  std::shared_ptr<VirtualBoard> board_;
  bool uses_integers_;
  std::size_t packet_samples_;
  Random random_{1};
  std::size_t samples_left_ = 0;
  SampleIndex wanted_from_ = 0;
  bool is_stalled_ = false;
  Metadata::error_code_t error_ = Metadata::ERROR_CODE_NONE;
  std::vector<Sample> held_;
  SampleIndex held_from_ = 0;
};

}  // namespace

bool uses_integers(const uhd::stream_args_t& args) {
  if (args.cpu_format != "fc32" && args.cpu_format != "sc16") {
    throw uhd::value_error("the virtual USRP streams fc32 and sc16, not " + args.cpu_format);
  }
  return args.cpu_format == "sc16";
}

uhd::rx_streamer::sptr make_virtual_receiver(std::shared_ptr<VirtualBoard> board,
                                             const uhd::stream_args_t& args) {
  return std::make_shared<VirtualReceiver>(std::move(board), args);
}

}  // namespace talkaround::radio
