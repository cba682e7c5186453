#pragma once

#include <span>
#include <vector>

#include "phy/modulation/burst_code.hpp"
#include "phy/modulation/constellation.hpp"

namespace talkaround::phy {

/// What the channel did to a decoded burst.
struct ChannelMeasurement {
  /// Per symbol, at the matched filter's output.
  double signal_power;
  double noise_power;
  /// What the demodulator's timing and carrier estimates were short by.
  double late_symbols;
  double cycles_per_symbol;
};

/// Models the channel's gain through one burst as a polynomial in time.
class ChannelFit {
 public:
  ChannelFit(const BurstCode& code, int highest_order);

  /// One value for each symbol.
  std::span<const Sample> gain() const { return gain_; }

  /// Starts from the mean of the known symbols, which is best when the gain holds still.
  void assume_steady(std::span<const Sample> received);

  /// The mean turn of the phase from pilot to pilot.
  double pilot_cycles_per_symbol(std::span<const Sample> received) const;

  /// Starts from a line through the pilots, which follows a fade.
  void follow_pilots(std::span<const Sample> received);

  /// Improves the gain with soft decisions on the data symbols (expectation-maximisation).
  void refine(std::span<const Sample> received, int order);

  /// Fits the gain to a guess at all the symbols, which then stands for the decisions.
  void assume_sent(std::span<const Sample> received, std::span<const Sample> sent, int order);

  /// How much later than assumed the symbols came, going by the last soft decisions.
  double late_symbols(std::span<const Sample> received);

  /// In cycles, of the gain as last fitted.
  double turn_per_symbol() const;

  /// Fits the channel to the symbols that were sent. Whatever scales with the signal (fading,
  /// echoes, a timing error) is not counted as noise, since further loss would shrink it too.
  /// `dc_cycles_per_symbol` is where the rest of the receiver's DC offset lies.
  ChannelMeasurement measure(std::span<const Sample> received, std::span<const Sample> sent,
                             double dc_cycles_per_symbol, bool has_impulses);

 private:
  std::span<const Sample> polynomial(int order) const;
  /// Keeps the part of `values` that a polynomial of this order describes. It may work in place.
  void smooth(std::span<const Sample> values, int order, std::span<Sample> smoothed);
  /// Fits the gain to the decisions. `power_at` gives the power of each.
  void fit_gain(std::span<const Sample> received, int order, const auto& power_at);
  /// Takes from the residual what it has in common with `shape`, and returns that coefficient.
  Sample remove(std::span<const Sample> shape, float shape_energy);
  /// Returns how many shapes it has fitted.
  int remove_changing_echoes(std::span<const Sample> sent);
  bool is_gain_bending(double noise_power) const;
  double share_without_impulses() const;
  /// The symbols as they should have arrived, delayed by a few symbols or advanced.
  std::span<Sample> expected(int delay_symbols);

  std::vector<BurstCode::KnownSymbol> known_;
  Slicer slicer_;
  int pilot_spacing_symbols_;
  int highest_order_;
  std::size_t symbols_;
  std::vector<Sample> polynomials_;  // orthonormal over the burst
  std::vector<Sample> coefficients_;
  std::vector<Sample> gain_;
  std::vector<Sample> decisions_;
  std::vector<Sample> padded_expected_;
  std::vector<Sample> residual_;
  std::vector<Sample> scratch_;
  std::vector<Sample> dc_tone_;
};

}  // namespace talkaround::phy
