#pragma once

#include <memory>
#include <span>

#include "core/units.hpp"

struct fftwf_plan_s;

namespace talkaround::phy {

/// Transforms of one size, by FFTW, between two buffers of its own. Neither direction scales.
class Fourier {
 public:
  explicit Fourier(std::size_t size);

  std::span<Sample> samples() { return {samples_.get(), size_}; }
  std::span<Sample> spectrum() { return {spectrum_.get(), size_}; }

  void forward();
  void backward();

 private:
  using Buffer = std::unique_ptr<Sample, void (*)(void*)>;
  using Plan = std::unique_ptr<fftwf_plan_s, void (*)(fftwf_plan_s*)>;

  Plan plan(const Buffer& from, const Buffer& to, int direction) const;

  std::size_t size_;
  Buffer samples_;
  Buffer spectrum_;
  Plan forward_;
  Plan backward_;
};

}  // namespace talkaround::phy
