#include "experiment/logs/logbook.hpp"

#include <fmt/format.h>

#include <istream>

#include "core/error.hpp"

namespace talkaround::experiment {
namespace {

// Beyond this, a delay that the report gives could be off by enough to matter.
constexpr double worst_alignment_s = 0.002;
// A wall clock may put a restart a little before the end of the stint before it.
constexpr double longest_overlap_s = 1;

constexpr std::array<std::string_view, 4> time_fields{"on_air_s", "spoken_s", "due_s", "from_s"};
/// Their text may be digits and yet no node.
constexpr std::array<std::string_view, 3> verbatim_fields{"text", "body", "burst_tag"};

}  // namespace

Logbook::Logbook(const std::vector<std::filesystem::path>& files,
                 const flowgraphs::Profile& profile)
    : reader_(profile) {
  for (const std::filesystem::path& file : files) {
    if (std::ranges::count(files, file) > 1) {
      throw InputError("{} is given twice", file.string());
    }
    std::ranges::move(reader_.read(file, warnings_), std::back_inserter(stints_));
  }
  if (stints_.empty()) {
    throw InputError("the logs hold nothing but their first lines");
  }
  fits_ = align_clocks(stints_);
  for (Stint& stint : stints_) {
    learn_names(stint);
    warn_of_clock(stint);
    stint.sightings = std::vector<Sighting>();
  }
  require_one_occasion();
}

void Logbook::learn_names(const Stint& stint) {
  if (!stint.header.has("name")) {
    return;
  }
  if (const std::string number = std::to_string(stint.header.integer("id"));
      number != stint.header.text("name")) {
    names_by_number_.emplace(number, stint.header.text("name"));
  }
  const std::vector<std::string> keys = stint.header.texts("key_fingerprints");
  const std::vector<std::string> groups = stint.header.texts("groups");
  for (std::size_t index = 0; index < keys.size(); ++index) {
    groups_by_key_.emplace(keys[index], groups[index]);
  }
}

void Logbook::warn_of_clock(const Stint& stint) {
  const ClockFit& fit = clock_of(stint);
  if (fit.basis == ClockFit::Basis::wall_clock || fit.basis == ClockFit::Basis::guess) {
    warnings_.push_back(fmt::format(
        "{}: no burst ties what begins here to the other logs, so its time is {}", stint.where(),
        fit.basis == ClockFit::Basis::guess ? "a guess" : "that of its wall clock"));
  } else if (fit.error_s > worst_alignment_s) {
    warnings_.push_back(fmt::format("{}: its clock fits the others only within {:.1f} ms",
                                    stint.where(), 1e3 * fit.error_s));
  }
}

void Logbook::require_one_occasion() const {
  for (const Stint& stint : stints_) {
    if (const Stint& first = stints_.front();
        stint.profile->description != first.profile->description) {
      throw InputError("{} has the profile {}, and {} has {}; a report is of one profile",
                       first.where(), first.profile->phy.name, stint.where(),
                       stint.profile->phy.name);
    }
    for (const Stint& other : std::span(stints_.data(), &stint)) {
      const double shared_s =
          std::min(end_s(stint), end_s(other)) - std::max(begin_s(stint), begin_s(other));
      const auto both = std::ranges::find_first_of(stint.radios, other.radios);
      if (other.file != stint.file && shared_s > longest_overlap_s && both != stint.radios.end()) {
        throw InputError(
            "{} and {} are both of the node {} at the same time; give each radio's log once",
            other.where(), stint.where(), *both);
      }
    }
  }
}

double Logbook::end_s() const {
  double latest_s = 0;
  for (const Stint& stint : stints_) {
    latest_s = std::max(latest_s, end_s(stint));
  }
  return latest_s;
}

const std::string& Logbook::node_name(const std::string& logged) const {
  const auto found = names_by_number_.find(logged);
  return found == names_by_number_.end() ? logged : found->second;
}

const std::string& Logbook::group_name(const Stint& stint, const std::string& logged) const {
  const std::vector<std::string> groups = stint.header.texts("groups");
  const auto found = std::ranges::find(groups, logged);
  return found == groups.end() || !stint.header.has("name")
             ? logged
             : groups_by_key_.at(stint.header.texts("key_fingerprints")[found - groups.begin()]);
}

std::optional<observe::Event> Logbook::next_event(const Stint& stint, std::istream& lines) {
  for (std::string line; lines.tellg() < stint.end && std::getline(lines, line);) {
    if (std::optional<observe::Event> event = reader_.parse(line);
        event && event->kind != "start") {
      translate(stint, *event);
      return event;
    }
  }
  return std::nullopt;
}

void Logbook::translate(const Stint& stint, observe::Event& event) const {
  const auto common_s = [&](double time_s) { return rounded(clock_of(stint).common_s(time_s), 6); };
  event.time_s = std::max(0.0, common_s(event.time_s));
  event.node = node_name(event.node);
  for (auto& [key, value] : event.fields()) {
    if (auto* number = std::get_if<double>(&value)) {
      *number = std::ranges::count(time_fields, key) > 0 ? common_s(*number) : *number;
    } else if (auto* text = std::get_if<std::string>(&value);
               text != nullptr && std::ranges::count(verbatim_fields, key) == 0) {
      *text = key == "group" ? group_name(stint, *text) : node_name(*text);
    } else if (auto* list = std::get_if<observe::Event::List>(&value)) {
      for (observe::Event::Item& item : *list) {
        if (auto* node = std::get_if<std::string>(&item)) {
          *node = node_name(*node);
        }
      }
    }
  }
}

}  // namespace talkaround::experiment
