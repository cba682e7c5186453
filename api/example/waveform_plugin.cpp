// A waveform of one's own: differential QPSK with a Golay code, on liquid-dsp. dqpsk.toml is its
// profile.
//
//   g++ -std=c++20 -O2 -shared -fPIC waveform_plugin.cpp -lliquid -o waveform_plugin.so
#include <complex>
// It must come second, to use std::complex.
#include <liquid/liquid.h>

#include <algorithm>
#include <array>
#include <memory>
#include <numbers>
#include <stdexcept>
#include <string>
#include <talkaround/plugin.hpp>
#include <vector>

namespace {

using Value = std::complex<float>;
using Packetizer = std::unique_ptr<packetizer_s, decltype(&packetizer_destroy)>;

constexpr int reach_symbols = 4;
constexpr float roll_off = 0.5f;
constexpr unsigned preamble_word = 0x1acffc1d;
constexpr int preamble_steps = 32;
constexpr float least_score = 0.6f;
constexpr std::array<Value, 4> step_of_bits{{{1, 0}, {0, 1}, {0, -1}, {-1, 0}}};

float preamble_step(int index) { return (preamble_word >> index & 1) != 0 ? -1 : 1; }

/// Turns a payload into the steps of phase from each symbol to the next, and back.
class Format {
 public:
  explicit Format(int payload_bytes)
      : code_(
            packetizer_create(payload_bytes, LIQUID_CRC_24, LIQUID_FEC_GOLAY2412, LIQUID_FEC_NONE),
            packetizer_destroy),
        coded_(packetizer_get_enc_msg_len(code_.get())),
        payload_(payload_bytes) {}

  int symbols() const { return 1 + preamble_steps + 4 * static_cast<int>(coded_.size()); }
  const std::vector<unsigned char>& payload() const { return payload_; }

  std::vector<Value> steps_of(const unsigned char* payload) {
    std::vector<Value> steps(symbols() - 1);
    packetizer_encode(code_.get(), payload, coded_.data());
    for (int index = 0; index < std::ssize(steps); ++index) {
      const int pair = index - preamble_steps;
      steps[index] =
          pair < 0 ? preamble_step(index) : step_of_bits.at(coded_[pair / 4] >> 2 * (pair % 4) & 3);
    }
    return steps;
  }

  bool decode(const std::vector<Value>& symbols) {
    std::ranges::fill(coded_, 0);
    for (int pair = 0; pair < 4 * std::ssize(coded_); ++pair) {
      const Value step =
          symbols[preamble_steps + pair + 1] * std::conj(symbols[preamble_steps + pair]);
      const auto* nearest = std::ranges::max_element(
          step_of_bits, {}, [&](Value each) { return (step * std::conj(each)).real(); });
      coded_[pair / 4] |=
          static_cast<unsigned char>((nearest - step_of_bits.begin()) << 2 * (pair % 4));
    }
    return packetizer_decode(code_.get(), coded_.data(), payload_.data()) != 0;
  }

 private:
  Packetizer code_;
  std::vector<unsigned char> coded_;
  std::vector<unsigned char> payload_;
};

class Dqpsk : public talkaround::WaveformPlugin {
 public:
  explicit Dqpsk(talkaround::WaveformNode& node)
      : node_(node),
        formats_{Format(node.voice_payload_bytes()), Format(node.signalling_payload_bytes())} {}

  void modulate(const unsigned char* payload, int payload_bytes,
                talkaround::WaveformSample* samples, int sample_count) override {
    Format& format = formats_.at(payload_bytes == node_.voice_payload_bytes() ? 0 : 1);
    if (sample_count != length_of(format)) {
      throw std::runtime_error("that burst needs reach_symbols = 4 and symbols = " +
                               std::to_string(format.symbols()));
    }
    const std::vector<Value> steps = format.steps_of(payload);
    Value symbol = 1;
    for (int index = 0; index < format.symbols(); ++index) {
      symbol *= index == 0 ? 1 : steps[index - 1];
      for (int tap = 0; tap < std::ssize(pulse_); ++tap) {
        samples[index * span_ + tap].in_phase += pulse_[tap] * symbol.real();
        samples[index * span_ + tap].quadrature += pulse_[tap] * symbol.imag();
      }
    }
  }

  void receive(const talkaround::WaveformSample* samples, int sample_count) override {
    for (int index = 0; index < sample_count; ++index) {
      samples_.emplace_back(samples[index].in_phase, samples[index].quadrature);
    }
    while (filtered_.size() + pulse_.size() <= samples_.size()) {
      filtered_.push_back(filter(&samples_[filtered_.size()], pulse_));
    }
    while (next_ + latency_samples() <= std::ssize(samples_)) {
      next_ += examine(next_);
    }
    const int done = std::min(next_ - 1, static_cast<int>(filtered_.size()));
    samples_.erase(samples_.begin(), samples_.begin() + done);
    filtered_.erase(filtered_.begin(), filtered_.begin() + done);
    next_ -= done;
    forgotten_samples_ += done;
  }

  int latency_samples() const override { return length_of(formats_[0]) + 2; }

 private:
  int length_of(const Format& format) const {
    return (format.symbols() + 2 * reach_symbols) * span_;
  }

  /// With an energy of 1.
  std::vector<float> pulse_late_by(float samples) const {
    std::vector<float> taps(2 * reach_symbols * span_ + 1);
    liquid_firdes_rrcos(span_, reach_symbols, roll_off, -samples, taps.data());
    std::ranges::transform(taps, taps.begin(),
                           [&](float tap) { return tap / std::sqrt(static_cast<float>(span_)); });
    return taps;
  }

  static Value filter(Value* samples, std::vector<float>& taps) {
    Value sum;
    dotprod_crcf_run4(taps.data(), samples, static_cast<unsigned>(taps.size()), &sum);
    return sum;
  }

  /// Its size is the share of the energy that a preamble explains, and its angle the carrier's turn
  /// in a symbol.
  Value score_at(int start) const {
    Value sum = 0;
    float energy = 1e-30f;
    for (int index = 0; index < preamble_steps; ++index) {
      const Value before = filtered_[start + index * span_];
      const Value after = filtered_[start + (index + 1) * span_];
      sum += preamble_step(index) * after * std::conj(before);
      energy += (std::norm(before) + std::norm(after)) / 2;
    }
    return sum / energy;
  }

  /// Returns how many samples it has dealt with.
  int examine(int start) {
    const Value score = score_at(start);
    if (std::norm(score) < least_score * least_score) {
      return 1;
    }
    const auto [early, here, late] =
        std::array{std::abs(score_at(start - 1)), std::abs(score), std::abs(score_at(start + 1))};
    if (here < early || here <= late) {
      return 1;
    }
    const float late_samples = (late - early) / (4 * here - 2 * early - 2 * late);
    const float turn = std::arg(score) / static_cast<float>(span_);
    std::vector<Value> steady(length_of(formats_[0]));
    for (int index = 0; index < std::ssize(steady); ++index) {
      steady[index] = samples_[start + index] * std::polar(1.0f, -turn * static_cast<float>(index));
    }
    std::vector<float> taps = pulse_late_by(late_samples);
    std::vector<Value> symbols(formats_[0].symbols());
    for (int index = 0; index < std::ssize(symbols); ++index) {
      symbols[index] = filter(&steady[index * span_], taps);
    }
    for (Format& format : formats_) {
      if (format.decode(symbols)) {
        deliver(format, symbols, forgotten_samples_ + start + late_samples, turn);
        return format.symbols() * span_;
      }
    }
    return 1;
  }

  // What is left when each symbol is foretold from the one before is the noise of both.
  void deliver(Format& format, const std::vector<Value>& symbols, double start_sample,
               double turn) {
    const std::vector<Value> steps = format.steps_of(format.payload().data());
    std::complex<double> agreement = 0;
    double energy = 0;
    for (std::size_t index = 0; index < steps.size(); ++index) {
      agreement += symbols[index + 1] * std::conj(symbols[index] * steps[index]);
      energy += (std::norm(symbols[index]) + std::norm(symbols[index + 1])) / 2;
    }
    const double signal = std::abs(agreement);
    node_.deliver(
        {.payload = format.payload().data(),
         .payload_bytes = static_cast<int>(format.payload().size()),
         .start_sample = start_sample,
         .snr_db = 10 * std::log10(signal / std::max(energy - signal, 1e-6 * signal)),
         .carrier_offset_hz = (turn + std::arg(agreement) / span_) * 250e3 / (2 * std::numbers::pi),
         .level_dbfs = 10 * std::log10(signal / static_cast<double>(steps.size()) / span_)});
  }

  talkaround::WaveformNode& node_;
  int span_ = node_.samples_per_symbol();
  std::array<Format, 2> formats_;
  std::vector<float> pulse_ = pulse_late_by(0);
  std::vector<Value> samples_;
  std::vector<Value> filtered_;
  int next_ = 1;
  double forgotten_samples_ = 0;
};

}  // namespace

TALKAROUND_WAVEFORM_PLUGIN(Dqpsk)
