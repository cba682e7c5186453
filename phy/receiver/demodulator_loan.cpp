#include "phy/receiver/demodulator_loan.hpp"

#include <algorithm>

namespace talkaround::phy {
namespace {

thread_local std::list<DemodulatorLoan::Demodulators> unlent;

}  // namespace

DemodulatorLoan::Demodulators::Demodulators(Profile served)
    : profile(std::move(served)),
      block(std::max(voice.block_samples(), signalling.block_samples())) {}

DemodulatorLoan::DemodulatorLoan(const Profile& profile) {
  if (const auto found = std::ranges::find(unlent, profile, &Demodulators::profile);
      found != unlent.end()) {
    lent_.splice(lent_.begin(), unlent, found);
  } else {
    lent_.emplace_back(profile);
  }
}

DemodulatorLoan::~DemodulatorLoan() { unlent.splice(unlent.begin(), lent_); }

}  // namespace talkaround::phy
