#pragma once

#include <algorithm>
#include <memory>

#include "radio/radio.hpp"

namespace talkaround::radio {

/// Swaps I and Q in both directions, which undoes a spectrum that a radio or a converter mirrors.
class SwappedRadio : public Radio {
 public:
  explicit SwappedRadio(std::unique_ptr<Radio> radio) : radio_(std::move(radio)) {}

  std::optional<SampleBlock> receive() override {
    const std::optional<SampleBlock> packet = radio_->receive();
    return packet ? std::optional(swapped(*packet, received_)) : std::nullopt;
  }

  void transmit(const SampleBlock& burst) override { radio_->transmit(swapped(burst, sent_)); }
  void tune(std::int64_t offset_hz) override { radio_->tune(offset_hz); }
  RadioCounters counters() const override { return radio_->counters(); }

 private:
  static SampleBlock swapped(const SampleBlock& block, std::vector<Sample>& store) {
    store.resize(block.samples.size());
    std::ranges::transform(block.samples, store.begin(),
                           [](Sample sample) { return Sample(sample.imag(), sample.real()); });
    return {block.first, store};
  }

  std::unique_ptr<Radio> radio_;
  std::vector<Sample> received_;
  std::vector<Sample> sent_;
};

}  // namespace talkaround::radio
