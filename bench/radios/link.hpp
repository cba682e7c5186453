#pragma once

#include "bench/radios/contender.hpp"

namespace talkaround::bench::radios {

/// One press on one link. The seed gives every contender the same fades.
struct Press {
  std::filesystem::path speech_file;
  double length_s;
  bool fades = false;
  int seed = 1;

  /// At the peers' rate.
  std::vector<float> speech() const;
};

struct Hearing {
  /// The extended STOI of all that was said, so whatever was not played counts as silence.
  double score = 0;
  /// These two are only for our profiles.
  double heard_percent = 0;
  std::optional<double> mouth_to_ear_ms;
};

/// Two radios whose carriers are 450 Hz apart. The first talks, and the second listens.
experiment::Scenario link_scenario(const Contender& contender, const Press& press,
                                   double path_loss_db);

/// One of our profiles, as two whole nodes that exchange samples, with no relaying.
Hearing hear_ours(const Contender& contender, const Press& press, double path_loss_db);

/// FM or M17, through the same emulated air.
class PeerLink {
 public:
  /// It finds its own delay, from the start of this press on a strong link.
  PeerLink(Contender peer, Press press);

  /// Its speech level and squelch may be changed, since neither moves the delay.
  Contender& peer() { return peer_; }

  /// What the listener's speaker gave, moved back to when it was spoken.
  std::vector<float> carry(std::span<const float> speech, const Press& press,
                           double path_loss_db) const;
  double score(const Press& press, double path_loss_db) const;

  /// Once the transmission is under way: M17's preamble and link set-up count as access time.
  double mouth_to_ear_ms() const { return mouth_to_ear_ms_; }

 private:
  struct Received {
    /// Each frame lies where it was on the air.
    std::vector<float> speech;
    /// The median, from a frame's start on the air until the receiver gave it.
    double wait_s = 0;
    /// What was sent before the first frame.
    double preamble_s = 0;
  };

  Received send(std::span<const float> speech, const Press& press, double path_loss_db) const;

  Contender peer_;
  /// From a sound's place in the speech to its place on the air.
  std::size_t lag_samples_ = 0;
  double mouth_to_ear_ms_ = 0;
};

}  // namespace talkaround::bench::radios
