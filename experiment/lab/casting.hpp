#pragma once

#include "experiment/lab/lab_file.hpp"
#include "experiment/scenario/scenario.hpp"
#include "settings/radio_file.hpp"

namespace talkaround::experiment::lab {

/// One node's radio.
struct Seat {
  LabRadio radio;
  /// Its radio files, over what the scenario has to say.
  settings::Setting stack;
  settings::RadioFile file;
};

/// A scenario whose nodes each have a radio that may do what the scenario asks.
struct Casting {
  Lab lab;
  /// The scenario, on the radios' frequency.
  settings::Setting root;
  Scenario scenario;
  /// In the order of the scenario's nodes.
  std::vector<Seat> seats;
  /// What of the scenario a lab cannot do.
  std::vector<std::string> warnings;

  std::string_view source() const;
};

/// Reads one radio's files, and opens nothing. Throws an InputError unless it may transmit.
Seat seat_of(const LabRadio& radio, const settings::Setting& scenario = {});

/// All that can be checked with no radio. Throws an InputError that says what to change.
Casting cast(const Lab& lab, settings::Setting root, const std::filesystem::path& scenario_file);

}  // namespace talkaround::experiment::lab
