#include "phy/fourier.hpp"

#include <fftw3.h>

#include <mutex>

namespace talkaround::phy {
namespace {

// FFTW runs plans on any thread, but makes and destroys them one at a time.
std::mutex& planner_mutex() {
  static std::mutex mutex;
  return mutex;
}

void destroy_plan(fftwf_plan plan) {
  const std::scoped_lock lock(planner_mutex());
  fftwf_destroy_plan(plan);
}

Sample* aligned_samples(std::size_t count) {
  void* memory = fftwf_malloc(count * sizeof(Sample));
  if (memory == nullptr) {
    throw std::bad_alloc();
  }
  return static_cast<Sample*>(memory);
}

}  // namespace

Fourier::Fourier(std::size_t size)
    : size_(size),
      samples_(aligned_samples(size), fftwf_free),
      spectrum_(aligned_samples(size), fftwf_free),
      forward_(plan(samples_, spectrum_, FFTW_FORWARD)),
      backward_(plan(spectrum_, samples_, FFTW_BACKWARD)) {}

// A plan that was chosen by timing would round differently from one run to the next.
Fourier::Plan Fourier::plan(const Buffer& from, const Buffer& to, int direction) const {
  const std::scoped_lock lock(planner_mutex());
  return {fftwf_plan_dft_1d(static_cast<int>(size_), reinterpret_cast<fftwf_complex*>(from.get()),
                            reinterpret_cast<fftwf_complex*>(to.get()), direction, FFTW_ESTIMATE),
          destroy_plan};
}

void Fourier::forward() { fftwf_execute(forward_.get()); }

void Fourier::backward() { fftwf_execute(backward_.get()); }

}  // namespace talkaround::phy
