#pragma once

#include <list>

#include "phy/receiver/demodulator.hpp"

namespace talkaround::phy {

/// A profile's demodulators keep nothing from one burst to the next. So a thread lends the same
/// ones to each of its receivers in turn, and they stay in the processor's cache however many those
/// are.
class DemodulatorLoan {
 public:
  struct Demodulators {
    explicit Demodulators(Profile served);

    Profile profile;
    Demodulator voice{profile, profile.voice};
    Demodulator signalling{profile, profile.signalling};
    /// Room for a burst of either format.
    std::vector<Sample> block;
  };

  /// Only a thread's first loan for a profile allocates.
  explicit DemodulatorLoan(const Profile& profile);
  ~DemodulatorLoan();
  DemodulatorLoan(const DemodulatorLoan&) = delete;
  DemodulatorLoan& operator=(const DemodulatorLoan&) = delete;

  Demodulators* operator->() { return &lent_.front(); }

 private:
  std::list<Demodulators> lent_;
};

}  // namespace talkaround::phy
