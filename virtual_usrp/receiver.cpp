#include <thread>
#include <uhd/exception.hpp>
#include <uhd/version.hpp>

#include "core/random.hpp"
#include "radio/device/rate_converter.hpp"
#include "virtual_usrp/stream_info.hpp"
#include "virtual_usrp/streams.hpp"

namespace talkaround::virtual_usrp {
namespace {

using Metadata = uhd::rx_metadata_t;

constexpr Duration overflow_loss = 20ms;
// UHD stops an RFNoC radio after an overflow, and starts it again this much later.
constexpr Duration rfnoc_overflow_loss = 50ms;
constexpr int packets_per_short_packet = 8;

// An RFNoC radio takes its packet length from `set_rx_spp` alone. Here libuhd passes that call on
// as an `spp` argument of a stream that names its channel, so any other `spp` is ignored.
std::size_t packet_samples_of(const radio::UsrpModel& model, const uhd::stream_args_t& args) {
  if (model.has_rfnoc && args.channels.empty()) {
    return model.packet_samples;
  }
  const auto wanted =
      std::max<std::size_t>(args.args.cast<std::size_t>("spp", model.packet_samples), 1);
  return model.has_rfnoc ? std::min(wanted, model.packet_samples) : wanted;
}

class Receiver : public WithStreamInfo<uhd::rx_streamer> {
 public:
  Receiver(std::shared_ptr<Board> board, const uhd::stream_args_t& args)
      : board_(std::move(board)),
        uses_integers_(uses_integers(args)),
        packet_samples_(packet_samples_of(board_->model(), args)) {}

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
    wanted_from_ = command.stream_now ? std::nullopt : std::optional(instant_of(command.time_spec));
    if (board_->is_receiving && wanted_from_ && *wanted_from_ < time_of_sample(board_->now())) {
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
    if (rate_hz_ != board_->rx.rate_hz) {
      rate_hz_ = board_->rx.rate_hz;
      converter_ = radio::RateConverter(sample_rate_hz, rate_hz_);
      held_.clear();
    }
    try {
      return read(buffers[0], std::min(wanted, samples_left_), metadata, timeout_s, one_packet);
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
    while (count < wanted && !(one_packet && count > 0) &&
           (!held_.empty() || fill_packet(timeout_s))) {
      if (count == 0) {
        metadata.has_time_spec = true;
        metadata.time_spec = time_spec_of(radio::time_of_tick(held_from_, rate_hz_));
      }
      const std::size_t taken = std::min(wanted - count, held_.size());
      hand_over(taken, buffer, count);
      count += taken;
    }
    if (count == 0) {
      metadata.error_code = std::exchange(error_, Metadata::ERROR_CODE_NONE);
    }
    samples_left_ -= count;
    metadata.more_fragments = !held_.empty();
    metadata.end_of_burst = samples_left_ == 0;
    board_->is_receiving = board_->is_receiving && samples_left_ > 0;
    return count;
  }

  // The host gets none of a packet until the last of it has come from the air. The timeout runs on
  // the air's time too, so that a slow machine changes nothing.
  bool fill_packet(double timeout_s) {
    const std::size_t size = random_.integer(1, packets_per_short_packet) == 1
                                 ? random_.integer(1, static_cast<int>(packet_samples_))
                                 : packet_samples_;
    SampleIndex unwanted = 0;
    while (error_ == Metadata::ERROR_CODE_NONE && held_.size() < size) {
      const radio::SampleBlock block = converter_.pull(size - held_.size());
      if (block.samples.empty()) {
        listen(size - held_.size());
        continue;
      }
      const SampleIndex first = first_wanted_of(block);
      if (first != held_from_ + std::ssize(held_) || held_.empty()) {
        held_.clear();
        held_from_ = first;
      }
      held_.insert(held_.end(), block.samples.begin() + (first - block.first), block.samples.end());
      unwanted += first - block.first;
      if (held_.empty() && static_cast<double>(unwanted) >= timeout_s * rate_hz_) {
        error_ = Metadata::ERROR_CODE_TIMEOUT;
      }
    }
    // It has outgrown the frame that carries it.
    if (held_.size() > board_->model().packet_samples) {
      error_ = Metadata::ERROR_CODE_BAD_PACKET;
    }
    if (error_ != Metadata::ERROR_CODE_NONE) {
      held_.clear();
    }
    return !held_.empty();
  }

  SampleIndex first_wanted_of(const radio::SampleBlock& block) const {
    if (is_stalled_) {
      return block.end();
    }
    return wanted_from_
               ? std::clamp(radio::nearest_tick(*wanted_from_, rate_hz_), block.first, block.end())
               : block.first;
  }

  /// For as long as this many of the stream's samples take.
  void listen(std::size_t count) {
    const radio::SampleBlock heard = board_->pull(static_cast<std::size_t>(
        std::ceil(static_cast<double>(count) * sample_rate_hz / rate_hz_)));
    inject_faults(heard);
    converter_.set_shift(board_->channel_hz() - board_->rx.centre_hz());
    converter_.push(time_of_sample(heard.first), heard.samples);
  }

  void inject_faults(const radio::SampleBlock& heard) {
    if (board_->take_fault(Fault::overflow)) {
      error_ = Metadata::ERROR_CODE_OVERFLOW;
      wanted_from_ = time_of_sample(heard.first) +
                     (board_->model().has_rfnoc ? rfnoc_overflow_loss : overflow_loss);
    } else if (board_->take_fault(Fault::gap)) {
      wanted_from_ = time_of_sample(heard.first) + overflow_loss;
    } else if (board_->take_fault(Fault::bad_packet)) {
      error_ = Metadata::ERROR_CODE_BAD_PACKET;
      wanted_from_ = time_of_sample(heard.end());
    } else if (board_->take_fault(Fault::stall)) {
      is_stalled_ = true;
    }
  }

  void hand_over(std::size_t taken, void* buffer, std::size_t offset) {
    const auto gain = static_cast<float>(db_to_amplitude(board_->rx.gain_db));
    const auto to_integer = [](float value) {
      return static_cast<std::int16_t>(std::lround(value * integer_full_scale));
    };
    for (std::size_t index = 0; index < taken; ++index) {
      const Sample sample = radio::clipped(gain * held_[index]);
      if (uses_integers_) {
        auto* parts = static_cast<std::int16_t*>(buffer) + 2 * (offset + index);
        parts[0] = to_integer(sample.real());
        parts[1] = to_integer(sample.imag());
      } else {
        static_cast<Sample*>(buffer)[offset + index] = sample;
      }
    }
    held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(taken));
    held_from_ += static_cast<SampleIndex>(taken);
  }

  std::shared_ptr<Board> board_;
  bool uses_integers_;
  std::size_t packet_samples_;
  double rate_hz_ = sample_rate_hz;
  radio::RateConverter converter_{sample_rate_hz, sample_rate_hz};
  Random random_{1};
  std::size_t samples_left_ = 0;
  std::optional<Instant> wanted_from_;
  bool is_stalled_ = false;
  Metadata::error_code_t error_ = Metadata::ERROR_CODE_NONE;
  /// What is left of one packet, and its place in the stream.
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

uhd::rx_streamer::sptr make_receiver(std::shared_ptr<Board> board, const uhd::stream_args_t& args) {
  return std::make_shared<Receiver>(std::move(board), args);
}

}  // namespace talkaround::virtual_usrp
