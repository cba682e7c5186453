#pragma once

#include <filesystem>
#include <map>
#include <set>

#include "flowgraphs/profile.hpp"
#include "observe/event.hpp"

namespace talkaround::experiment {

/// A burst that a node sent or heard, and when it began by that node's clock.
struct Sighting {
  /// The same in every log that has this burst.
  std::size_t burst;
  /// Stands for the node's name.
  std::size_t node;
  double time_s;
};

/// The lines of a log from one start of its node to the next. They share a clock.
struct Stint {
  struct Margins {
    double from_s;
    std::vector<float> each_db;
  };

  std::filesystem::path file;
  /// From 1, and the bytes that it takes.
  int first_line = 1;
  std::streamoff begin = 0;
  std::streamoff end = 0;

  /// Its `start` line, which has no fields if that is missing.
  observe::Event header;
  const flowgraphs::Profile* profile = nullptr;
  double first_s = std::numeric_limits<double>::infinity();
  double last_s = -std::numeric_limits<double>::infinity();
  /// The wall clock's time less its own.
  std::optional<double> wall_offset_s;

  /// One, unless it is a run's events.jsonl. A browser's user is none.
  std::set<std::string> radios;
  std::optional<std::string> control;
  bool has_cell = false;
  /// By the node: those that its lines name.
  std::map<std::string, std::set<std::string>> groups;
  std::vector<Sighting> sightings;
  /// By the sender and the receiver, in steps of time.
  std::map<std::pair<std::string, std::string>, std::vector<Margins>> margins;
  /// The presses whose release it shows.
  std::vector<std::pair<std::string, double>> whole_presses;

  std::string where() const;
};

/// Reads logs once through, for all that must be known before their lines can be merged.
class StintReader {
 public:
  /// The profile is for logs that name none.
  explicit StintReader(const flowgraphs::Profile& profile) : profile_(profile) {}

  /// Throws an InputError if it is no event log. What is damaged in one gives a warning.
  std::vector<Stint> read(const std::filesystem::path& file, std::vector<std::string>& warnings);

  /// Nothing if the line is no event. The event lasts as long as this reader.
  std::optional<observe::Event> parse(const std::string& line);

 private:
  void begin(Stint& stint, observe::Event header) const;
  void note(Stint& stint, const observe::Event& event);

  const flowgraphs::Profile& profile_;
  observe::EventParser parser_;
  std::map<std::string, double> pressed_s_;
};

}  // namespace talkaround::experiment
