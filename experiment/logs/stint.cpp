#include "experiment/logs/stint.hpp"

#include "core/error.hpp"
#include "core/files.hpp"
#include "experiment/report/air_history.hpp"
#include "observe/log_header.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::experiment {
namespace {

// The lines of one stint are in order but for a few milliseconds.
constexpr double longest_disorder_s = 1;
// Margins are gathered in steps, which grow with the log so that a day's page stays small.
constexpr double shortest_margin_step_s = 1;
constexpr double margin_steps_so_far = 300;
// From a burst's end to the line that says that it was heard.
constexpr double usual_decoding_s = 0.002;

std::string text_or_number(const Event& event, std::string_view key) {
  return event.has(key) && event.text(key).empty() ? std::to_string(event.integer(key))
                                                   : event.text(key);
}

// Earlier releases logged no tag. The fields that stand in for it come round again, and a burst
// that is not unique is of no use.
std::size_t identity_of_burst(const Event& event) {
  std::string text;
  for (const std::string_view key : {"message", "step", "slot", "burst_tag"}) {
    text += text_or_number(event, key) + ',';
  }
  if (!event.has("burst_tag")) {
    for (const std::string_view key : {"origin", "spurt", "frame", "take", "relay_value_db"}) {
      text += text_or_number(event, key) + ',';
    }
    text += event.kind == "sent" && !event.has("step") ? event.node : event.text("sender");
  }
  return std::hash<std::string>()(text);
}

void note_burst(Stint& stint, const Event& event) {
  stint.sightings.push_back(
      {identity_of_burst(event), std::hash<std::string>()(event.node),
       event.has("on_air_s")
           ? event.number("on_air_s")
           : event.time_s - burst_length_s(*stint.profile, event) - usual_decoding_s});
  if (event.kind == "heard" && event.has("sender")) {
    const auto margin_db = static_cast<float>(event.number("margin_db"));
    std::vector<Stint::Margins>& steps = stint.margins[{event.text("sender"), event.node}];
    const double step_s =
        std::max(shortest_margin_step_s, (event.time_s - stint.first_s) / margin_steps_so_far);
    if (steps.empty() || event.time_s > steps.back().from_s + step_s) {
      steps.push_back({event.time_s});
    }
    steps.back().each_db.push_back(margin_db);
  }
}

}  // namespace

std::string Stint::where() const { return fmt::format("{}:{}", file.string(), first_line); }

std::optional<Event> StintReader::parse(const std::string& line) try {
  return parser_.parse(line);
} catch (const std::exception&) {
  return std::nullopt;
}

std::vector<Stint> StintReader::read(const std::filesystem::path& file,
                                     std::vector<std::string>& warnings) {
  if (std::filesystem::is_other(file)) {
    throw InputError("{} is read twice, so it must be a file; save it first", file.string());
  }
  std::ifstream input = open_input(file);
  std::vector<Stint> stints;
  std::vector<int> damaged;
  std::streamoff offset = 0;
  int number = 0;
  for (std::string line; std::getline(input, line); offset += std::ssize(line) + 1) {
    ++number;
    const std::optional<Event> event = parse(line);
    if (!event) {
      damaged.insert(damaged.end(), line.find_first_not_of(" \t\r") < line.size() ? 1 : 0, number);
      continue;
    }
    // A time that runs back is a restart whose first line was lost.
    if (stints.empty() || event->kind == "start" ||
        event->time_s < stints.back().last_s - longest_disorder_s) {
      const Event earlier = stints.empty() ? Event() : stints.back().header;
      begin(stints.emplace_back(Stint{file, number, offset}),
            event->kind == "start" ? *event : earlier);
      pressed_s_.clear();
    }
    stints.back().end = offset + std::ssize(line);
    try {
      note(stints.back(), *event);
    } catch (const std::bad_variant_access&) {
      damaged.push_back(number);
    }
  }
  if (stints.empty()) {
    throw InputError("{} has no line that is an event; give the files that `node --events` wrote",
                     file.string());
  }
  if (!damaged.empty()) {
    warnings.push_back(
        fmt::format("{}:{}: this line is cut short or damaged, and is left out{}", file.string(),
                    damaged.front(),
                    damaged.size() > 1 ? fmt::format(", as are {} more", damaged.size() - 1) : ""));
  }
  std::erase_if(stints, [](const Stint& stint) { return stint.first_s > stint.last_s; });
  if (stints.empty()) {
    warnings.push_back(fmt::format("{}: its node never got as far as listening", file.string()));
  }
  return stints;
}

void StintReader::begin(Stint& stint, Event header) const try {
  if (header.has("format") && header.integer("format") > observe::events_format) {
    throw InputError("this version reads up to format {}", observe::events_format);
  }
  if (header.has("mode")) {
    throw InputError("this is the log of an FM or M17 radio, which has no frames to score");
  }
  stint.profile =
      header.has("profile") ? &settings::stored_profile(header.text("profile")) : &profile_;
  if (header.has("name")) {
    if (header.integer("id") < 1 || header.number("frequency_hz") < 0 ||
        (header.has("streams") && header.integer("streams") < 0) ||
        header.texts("groups").size() != header.texts("key_fingerprints").size()) {
      throw std::bad_variant_access();
    }
    stint.radios.insert(header.text("name"));
  }
  if (header.text("role") == "control") {
    stint.control = header.text("name");
  }
  stint.header = std::move(header);
} catch (const InputError& error) {
  throw InputError("{}: {}", stint.where(), error.what());
} catch (const std::bad_variant_access&) {
  throw InputError("{}: this start line is damaged; delete it", stint.where());
}

void StintReader::note(Stint& stint, const Event& event) {
  const std::string& kind = event.kind;
  if (kind == "start") {
    // A run's nodes all listen from its time 0, however long they then stay silent.
    stint.first_s = event.has("engine") ? 0 : stint.first_s;
    return;
  }
  stint.first_s = std::min(stint.first_s, event.time_s);
  stint.last_s = std::max(stint.last_s, event.time_s);
  if (kind == "sent" || kind == "heard") {
    note_burst(stint, event);
    stint.radios.insert(event.node);
  } else if (kind == "rejected" || kind == "radio-counters" || kind == "played") {
    stint.radios.insert(event.node);
  } else if (kind == "wall-clock") {
    stint.wall_offset_s = event.number("unix_s") - event.time_s;
  } else if (kind == "slots") {
    stint.control = event.node;
  } else if (kind == "mode") {
    stint.has_cell = true;
  } else if (kind == "press" && !event.has("in_vain")) {
    pressed_s_[event.node] = event.time_s;
  } else if (kind == "release" && pressed_s_.contains(event.node)) {
    stint.whole_presses.emplace_back(event.node, pressed_s_.extract(event.node).mapped());
  }
  if (event.has("group")) {
    stint.groups[event.node].insert(event.text("group"));
  }
}

}  // namespace talkaround::experiment
