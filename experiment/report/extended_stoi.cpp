#include "experiment/report/extended_stoi.hpp"

#include <numbers>

#include "voice/resample.hpp"

namespace talkaround::experiment {
namespace {

// The method's own constants.
constexpr int stoi_rate_hz = 10'000;
constexpr int stoi_frame = 256;
constexpr int stoi_hop = stoi_frame / 2;
constexpr int stoi_bins = 512;
constexpr int stoi_bands = 15;
constexpr double lowest_band_hz = 150;
constexpr int segment_frames = 30;
constexpr double pause_below_peak_db = 40;

using StoiFrame = Eigen::Array<float, stoi_frame, 1>;
using Segment = Eigen::Matrix<float, stoi_bands, segment_frames>;

StoiFrame windowed(const float* first) {
  static const StoiFrame hann =
      (StoiFrame::LinSpaced(1, stoi_frame) * std::numbers::pi_v<float> / (stoi_frame + 1))
          .sin()
          .square();
  return hann * Eigen::Map<const StoiFrame>(first);
}

/// The bands are thirds of an octave.
int first_bin_of(int band) {
  return static_cast<int>(
      std::lround(lowest_band_hz * std::exp2((band - 0.5) / 3) * stoi_bins / stoi_rate_hz));
}

/// Each band, and then each spectrum, gets a mean of 0 and a length of 1. Silence stays 0.
Segment normalised(Segment segment) {
  const auto normalise = [](auto line) {
    line.array() -= line.mean();
    line.normalize();
  };
  for (int band = 0; band < stoi_bands; ++band) {
    normalise(segment.row(band));
  }
  for (int frame = 0; frame < segment_frames; ++frame) {
    normalise(segment.col(frame));
  }
  return segment;
}

}  // namespace

ExtendedStoi::ExtendedStoi(std::span<const float> spoken, int rate_hz)
    : rate_hz_(rate_hz), fourier_(stoi_bins) {
  const std::vector<float> audio = voice::resampled(spoken, rate_hz, stoi_rate_hz);
  const auto energy_at = [&](int start) { return windowed(&audio[start]).square().sum(); };
  float peak = 0;
  for (int start = 0; start + stoi_frame < std::ssize(audio); start += stoi_hop) {
    sounding_.push_back(start);
    peak = std::max(peak, energy_at(start));
  }
  std::erase_if(sounding_, [&](int start) {
    return energy_at(start) <= peak * db_to_power(-pause_below_peak_db);
  });
  spoken_bands_ = bands_of(audio);
}

int ExtendedStoi::segments() const {
  return std::max(0, static_cast<int>(spoken_bands_.cols()) - segment_frames + 1);
}

double ExtendedStoi::score(std::span<const float> heard) {
  const Eigen::MatrixXf heard_bands = bands_of(voice::resampled(heard, rate_hz_, stoi_rate_hz));
  double sum = 0;
  for (int first = 0; first < segments(); ++first) {
    sum += normalised(spoken_bands_.middleCols<segment_frames>(first))
               .cwiseProduct(normalised(heard_bands.middleCols<segment_frames>(first)))
               .sum();
  }
  return sum / segment_frames / segments();
}

Eigen::MatrixXf ExtendedStoi::bands_of(std::span<const float> audio) {
  const Eigen::Index frames = std::ssize(sounding_);
  Eigen::ArrayXf without_pauses = Eigen::ArrayXf::Zero((frames + 1) * stoi_hop);
  for (Eigen::Index frame = 0; frame < frames; ++frame) {
    without_pauses.segment<stoi_frame>(frame * stoi_hop) += windowed(&audio[sounding_[frame]]);
  }
  Eigen::MatrixXf bands(stoi_bands, std::max<Eigen::Index>(0, frames - 1));
  const Eigen::Map<Eigen::VectorXcf> spectrum(fourier_.spectrum().data(), stoi_bins);
  std::ranges::fill(fourier_.samples(), 0);
  for (Eigen::Index frame = 0; frame < bands.cols(); ++frame) {
    std::copy_n(windowed(&without_pauses[frame * stoi_hop]).data(), stoi_frame,
                fourier_.samples().begin());
    fourier_.forward();
    for (int band = 0; band < stoi_bands; ++band) {
      bands(band, frame) =
          spectrum.segment(first_bin_of(band), first_bin_of(band + 1) - first_bin_of(band)).norm();
    }
  }
  return bands;
}

}  // namespace talkaround::experiment
