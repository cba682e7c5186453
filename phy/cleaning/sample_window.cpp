#include "phy/cleaning/sample_window.hpp"

#include <algorithm>

#include "phy/kernels.hpp"
#include "phy/vectors.hpp"

namespace talkaround::phy {

SampleWindow::SampleWindow(int span_samples, const Pulse& pulse, double carrier_search_hz)
    : offset_remover_(span_samples),
      whitener_(pulse, carrier_search_hz),
      blanker_(pulse),
      samples_(4 * (span_samples + chunk_samples + delay_samples())) {}

void SampleWindow::restart(SampleIndex first, int history_samples) {
  first_ = first - history_samples - delay_samples();
  filled_ = cleaned_ = history_samples;
  offset_remover_.restart();
  whitener_.restart();
  blanker_.restart();
  std::fill_n(samples_.begin(), history_samples, Sample());
}

std::size_t SampleWindow::append(std::span<const Sample> samples, SampleIndex keep_from) {
  if (filled_ == samples_.size()) {
    const auto dropped = static_cast<std::size_t>(std::min(keep_from, end()) - first_);
    copy(std::span(samples_).subspan(dropped), samples_);
    first_ += static_cast<SampleIndex>(dropped);
    filled_ -= dropped;
    cleaned_ -= dropped;
  }
  const std::size_t taken =
      std::min({samples.size(), samples_.size() - filled_, cleaned_ + chunk_samples - filled_});
  kernels().sanitise(components(samples), components(std::span(samples_).subspan(filled_, taken)));
  filled_ += taken;
  if (filled_ == cleaned_ + chunk_samples) {
    const std::span<Sample> chunk = std::span(samples_).subspan(cleaned_, chunk_samples);
    offset_remover_.process(chunk);
    whitener_.process(chunk);
    // Last, since a carrier would hide impulses, and clicks as it comes and goes.
    blanker_.process(chunk);
    cleaned_ = filled_;
  }
  return taken;
}

}  // namespace talkaround::phy
