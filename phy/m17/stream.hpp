#pragma once

#include <deque>

#include "phy/m17/frame.hpp"
#include "phy/narrowband/reception.hpp"

namespace talkaround::phy::m17 {

/// A frame that was lost has no payload.
using Outlet = narrowband::Outlet<std::optional<Payload>>;

/// How a frame came.
struct Arrival {
  SampleIndex first = 0;
  double cfo_hz = 0;
  double power = 0;
};

/// Puts frames together into transmissions. It gives nothing of one before a CRC has shown its link
/// set-up to be right, and no payload that is not speech.
class Stream {
 public:
  explicit Stream(Outlet outlet) : outlet_(std::move(outlet)) {}

  /// Whether a transmission is going on, whose next frame is then due.
  bool is_open() const { return reception_.has_value(); }

  /// A frame anywhere. These two return whether it was one.
  bool handle_found(const Arrival& arrival, Word sync, const Beliefs& beliefs);
  /// What came in the place of the open transmission's next frame.
  bool handle_due(const Arrival& arrival, const Beliefs& beliefs);

  void close();

 private:
  struct Held {
    SampleIndex first;
    std::optional<Payload> payload;
  };

  void open(const Arrival& arrival, int next_number);
  void take(const Arrival& arrival, const StreamFrame& frame);
  void learn(const LinkSetup& link);
  void pass_on(SampleIndex first, const std::optional<Payload>& payload);

  Outlet outlet_;
  std::optional<narrowband::Reception> reception_;
  std::optional<LinkSetup> link_;
  LinkSetupBytes pieces_{};
  /// Until the link set-up is known.
  std::deque<Held> held_;
  int next_number_ = 0;
  int lost_in_a_row_ = 0;
};

}  // namespace talkaround::phy::m17
