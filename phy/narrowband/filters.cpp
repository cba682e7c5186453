#include "phy/narrowband/filters.hpp"

#include <memory>
#include <numeric>

#include "core/liquid.hpp"

namespace talkaround::phy::narrowband {
namespace {

constexpr float stop_band_db = 60;

std::vector<float> low_pass_taps(int from_hz, int to_hz, double pass_hz, double stop_hz) {
  const unsigned phases = to_hz / std::gcd(from_hz, to_hz);
  const unsigned reach =
      estimate_req_filter_len(static_cast<float>((stop_hz - pass_hz) / from_hz), stop_band_db) / 2;
  std::vector<float> taps(2 * (reach + 1) * phases + 1);
  liquid_firdes_kaiser(static_cast<unsigned>(taps.size()),
                       static_cast<float>((pass_hz + stop_hz) / 2 / from_hz / phases), stop_band_db,
                       0, taps.data());
  return taps;
}

}  // namespace

template <typename Value>
Resampler<Value>::Resampler(int from_hz, int to_hz, double pass_hz, double stop_hz)
    : Resampler(from_hz, to_hz, low_pass_taps(from_hz, to_hz, pass_hz, stop_hz)) {}

template <typename Value>
Resampler<Value>::Resampler(int from_hz, int to_hz, std::vector<float> taps)
    : outputs_a_step_(to_hz / std::gcd(from_hz, to_hz)),
      inputs_a_step_(from_hz / std::gcd(from_hz, to_hz)) {
  const auto up = static_cast<unsigned>(outputs_a_step_);
  const auto down = static_cast<unsigned>(inputs_a_step_);
  const auto reach = static_cast<unsigned>(taps.size() / up / 2);
  delay_s_ = 1.0 * reach / from_hz;
  const float gain = static_cast<float>(up) / std::reduce(taps.begin(), taps.end());
  for (float& tap : taps) {
    tap *= gain;
  }
  if constexpr (std::is_same_v<Value, float>) {
    step_ = [state = std::shared_ptr<rresamp_rrrf_s>(
                 rresamp_rrrf_create(up, down, reach, taps.data()), rresamp_rrrf_destroy)](
                float* input, float* output) { rresamp_rrrf_execute(state.get(), input, output); };
  } else {
    step_ = [state = std::shared_ptr<rresamp_crcf_s>(
                 rresamp_crcf_create(up, down, reach, taps.data()), rresamp_crcf_destroy)](
                Sample* input, Sample* output) {
      rresamp_crcf_execute(state.get(), input, output);
    };
  }
}

template <typename Value>
std::span<Value> Resampler<Value>::process(std::span<const Value> input) {
  waiting_.insert(waiting_.end(), input.begin(), input.end());
  const std::size_t steps = waiting_.size() / inputs_a_step_;
  output_.resize(steps * outputs_a_step_);
  for (std::size_t step = 0; step < steps; ++step) {
    step_(&waiting_[step * inputs_a_step_], &output_[step * outputs_a_step_]);
  }
  waiting_.erase(waiting_.begin(), waiting_.begin() + steps * inputs_a_step_);
  return output_;
}

template class Resampler<float>;
template class Resampler<Sample>;

HighPass::HighPass(int rate_hz, double edge_hz) {
  constexpr unsigned order = 7;
  constexpr float ripple_db = 0.2f;
  constexpr float rejection_db = 50;
  const std::shared_ptr<iirfilt_rrrf_s> state(
      iirfilt_rrrf_create_prototype(LIQUID_IIRDES_ELLIP, LIQUID_IIRDES_HIGHPASS, LIQUID_IIRDES_SOS,
                                    order, static_cast<float>(edge_hz / rate_hz), 0, ripple_db,
                                    rejection_db),
      iirfilt_rrrf_destroy);
  process_ = [state](std::span<float> values) {
    iirfilt_rrrf_execute_block(state.get(), values.data(), static_cast<unsigned>(values.size()),
                               values.data());
  };
}

}  // namespace talkaround::phy::narrowband
