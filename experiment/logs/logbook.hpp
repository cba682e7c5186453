#pragma once

#include "experiment/logs/alignment.hpp"

namespace talkaround::experiment {

/// The event logs of several nodes, on one clock and with one name for each node and group.
class Logbook {
 public:
  /// The profile is for logs that name none. Throws an InputError if they cannot be of one
  /// occasion.
  Logbook(const std::vector<std::filesystem::path>& files, const flowgraphs::Profile& profile);

  const std::vector<Stint>& stints() const { return stints_; }
  const ClockFit& clock_of(const Stint& stint) const { return fits_[&stint - stints_.data()]; }
  double begin_s(const Stint& stint) const { return clock_of(stint).common_s(stint.first_s); }
  double end_s(const Stint& stint) const { return clock_of(stint).common_s(stint.last_s); }
  double end_s() const;
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// A log with no roster has a number for a node that its own log may name.
  const std::string& node_name(const std::string& logged) const;
  /// A group is named after a node's key file, so each node may call it something else.
  const std::string& group_name(const Stint& stint, const std::string& logged) const;

  /// The stint's next event with the common time and names, or nothing after its last.
  std::optional<observe::Event> next_event(const Stint& stint, std::istream& lines);

 private:
  void learn_names(const Stint& stint);
  void require_one_occasion() const;
  void warn_of_clock(const Stint& stint);
  void translate(const Stint& stint, observe::Event& event) const;

  StintReader reader_;
  std::vector<std::string> warnings_;
  std::vector<Stint> stints_;
  std::vector<ClockFit> fits_;
  std::map<std::string, std::string> names_by_number_;
  std::map<std::string, std::string> groups_by_key_;
};

}  // namespace talkaround::experiment
