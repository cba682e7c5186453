#pragma once

#include <optional>
#include <span>
#include <vector>

#include "phy/code/polar_decoder.hpp"
#include "phy/modulation/burst_code.hpp"
#include "phy/modulation/constellation.hpp"
#include "phy/modulation/pulse.hpp"
#include "phy/received_burst.hpp"
#include "phy/receiver/channel_fit.hpp"
#include "phy/receiver/equaliser.hpp"
#include "phy/receiver/multipath.hpp"
#include "phy/receiver/notch_filler.hpp"
#include "phy/receiver/periodogram.hpp"
#include "phy/receiver/preamble_search.hpp"

namespace talkaround::phy {

/// What the receiver has met between the bursts.
struct Background {
  float noise_power = 0;
  /// The whitener's response, if it is taking carriers out.
  std::span<const Sample> notches;
  bool has_impulses = false;
};

/// Synchronises to, decodes and measures the bursts of one format. It tries the cheap way first and
/// works harder only while the CRC fails.
class Demodulator {
 public:
  Demodulator(const Profile& profile, const BurstFormat& format);

  /// The candidate's start must have this many samples before it, and `block_samples` in all.
  int lead_samples() const {
    return (Multipath::reach + 1) * profile_.pulse.samples_per_symbol / 2;
  }
  int block_samples() const;

  /// Compares a candidate's known symbols with this format's, and returns the share of their energy
  /// that agrees. `block` has been shifted by the candidate's carrier offset.
  float synchronise(std::span<const Sample> block, const Candidate& candidate);

  /// Decodes what was last synchronised to. The start is counted from that of the block.
  std::optional<ReceivedBurst> decode(const Background& background);

 private:
  void filter_symbols();
  void fill_in(std::span<const Sample> missing);
  bool decode_quickly();
  bool decode_steady_channel();
  bool decode_notched();
  bool decode_fading_channel();
  bool decode_evened();
  bool decode_echoing_channel();
  bool came_close(double most_misfit) const;
  bool is_collision() const;
  void fit_to_best_word();
  bool decode_shaken();
  bool decode_copies();
  float explained_share() const;
  std::span<const Sample> matched_to_gain();
  bool decode_equalised(std::span<const Sample> symbols);
  bool decode_with(std::span<const Sample> symbols, int paths);
  bool decode_beliefs(std::span<const float> received, int paths);
  void move_start(double late_symbols);
  ReceivedBurst measure();

  Profile profile_;
  BurstCode code_;
  Slicer slicer_;
  int fading_order_;
  /// Under 1 for a code that works where the fit explains less than it does with the usual ones.
  float share_scale_;
  MatchedFilter matched_filter_;
  Periodogram periodogram_;
  ChannelFit channel_;
  Equaliser equaliser_;
  Multipath multipath_;
  NotchFiller notch_filler_;
  PolarDecoder decoder_;

  std::span<const Sample> block_;
  Candidate candidate_{};
  Background background_;
  double start_ = 0;
  double cycles_per_symbol_ = 0;  // beyond the candidate's offset

  /// Added to the received symbols, while `decode_notched` is at work.
  std::span<const Sample> filling_;
  std::vector<Sample> received_;
  std::vector<Sample> scratch_;
  std::vector<float> evened_;
  std::vector<Belief> beliefs_;
  int all_beliefs_ = 0;
  std::vector<Sample> guess_;
  std::vector<Sample> dither_;
  Bytes payload_;
};

}  // namespace talkaround::phy
