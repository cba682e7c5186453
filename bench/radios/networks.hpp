#pragma once

#include "bench/field_networks.hpp"
#include "bench/radios/link_curve.hpp"

namespace talkaround::bench::radios {

/// A field network with a path loss on each link, so that every contender meets the same one.
class Field {
 public:
  /// A link that the network gives no margin has the loss `edge_db`.
  Field(int seed, double edge_db) : seed_(seed), network_(field_network(seed)), edge_db_(edge_db) {}

  /// The percentage of pairs of a talker and a listener that are usable, by the peer's curve.
  double direct_percent(const LinkCurve& peer) const;
  /// The same with whichever node serves best as the repeater. A listener takes the better of the
  /// direct signal and the repeater's.
  double repeated_percent(const LinkCurve& peer) const;

  struct Outcome {
    double percent = 0;
    /// Of each usable pair.
    std::vector<double> mouth_to_ear_ms;
  };

  /// One of our profiles, run as bursts. A pair is usable if it heard that much of the press.
  Outcome run(const Contender& ours, const std::vector<std::string>& settings,
              double least_heard_percent) const;

 private:
  double loss_db(int one, int other) const;
  double percent_through(const LinkCurve& peer, std::optional<int> repeater) const;
  double percent_of(std::size_t pairs) const;

  int seed_;
  FieldNetwork network_;
  double edge_db_;
};

}  // namespace talkaround::bench::radios
