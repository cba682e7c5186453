#pragma once

#include "experiment/lab/soundings.hpp"

namespace talkaround::experiment::lab {

/// Knows what margin each hop has with no loss set, and so can give it any lower one.
class Cables {
 public:
  /// Sets every hop to the most loss, and then finds these hops by lowering theirs in steps, so
  /// that no receiver is overloaded. Throws a RunError if one is never heard.
  Cables(const Casting& casting, Troupe& troupe, Soundings& soundings, const std::set<Hop>& hops);

  /// As near as the attenuator's range allows. It takes effect through `service`.
  void set_margin(Hop hop, double margin_db, std::function<void()> on_set = {});
  bool service() { return attenuator_.service(); }
  /// Waits until all is set.
  void settle();

  double loss_db(Hop hop) const { return attenuator_.loss_db(hop); }
  /// What that loss should give. Minus infinity for a hop that was not looked for.
  double margin_db(Hop hop) const;

  /// Takes what was measured at the present loss as the truth.
  void correct(Hop hop, const Reading& reading) {
    open_db_[hop] = reading.margin_db + loss_db(hop);
  }

 private:
  /// Says whether this pair of nodes needs no less loss.
  bool learn(Hop hop, const std::map<Hop, Reading>& readings);

  Troupe& troupe_;
  Attenuator attenuator_;
  double max_loss_db_;
  std::map<Hop, double> open_db_;
};

}  // namespace talkaround::experiment::lab
