#include "bench/sketch.hpp"

#include <fmt/format.h>

#include <sstream>

namespace talkaround::bench {
namespace {

std::vector<std::string> parts_of(std::string_view text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream{std::string(text)};
  for (std::string part; std::getline(stream, part, separator);) {
    if (!part.empty()) {
      parts.push_back(part);
    }
  }
  return parts;
}

}  // namespace

Sketch::Sketch(std::string_view nodes, std::string_view links) {
  for (const std::string& node : parts_of(nodes, ' ')) {
    const std::string name = node.substr(0, node.find(','));
    script_.nodes.push_back(fmt::format("{{name = '{}'{}{}}}", name, node.substr(name.size()),
                                        name == "base" ? ", role = 'control'" : ""));
  }
  for (const std::string& word : parts_of(links, ' ')) {
    const bool is_row = word.find('-') != std::string::npos;
    const std::vector<std::string> names = parts_of(word, is_row ? '-' : '+');
    for (std::size_t second = 1; second < names.size(); ++second) {
      for (std::size_t first = is_row ? second - 1 : 0; first < second; ++first) {
        script_.links.push_back(
            fmt::format("{{between = ['{}', '{}'], margin_db = 20}}", names[first], names[second]));
      }
    }
  }
}

Sketch& Sketch::talk(std::string_view node, double at_s, double for_s, std::string_view keys) {
  return event(node, at_s, "talk",
               fmt::format("for_s = {}{}{}", for_s, keys.empty() ? "" : ", ", keys));
}

Sketch& Sketch::event(std::string_view node, double at_s, std::string_view action,
                      std::string_view keys) {
  script_.events.push_back(fmt::format("{{at_s = {}, node = '{}', do = '{}'{}{}}}", at_s, node,
                                       action, keys.empty() ? "" : ", ", keys));
  return *this;
}

Sketch& Sketch::set_link(std::string_view first, std::string_view second, double at_s,
                         double margin_db) {
  script_.events.push_back(
      fmt::format("{{at_s = {}, do = 'set-link', between = ['{}', '{}'], margin_db = {}}}", at_s,
                  first, second, margin_db));
  return *this;
}

std::string Sketch::toml(double duration_s) const { return script_.toml(duration_s); }

experiment::Report Sketch::run(int seed, double duration_s,
                               std::vector<std::string> overrides) const {
  overrides.insert(overrides.begin(), "engine=bursts");
  return script_.run(seed, duration_s, overrides);
}

Sketch busy_groups(int count, bool is_in_cell, double until_s) {
  std::string nodes = is_in_cell ? "base " : "";
  nodes += "u1,group='u',priority=3 u2,group='u'";
  std::string links = is_in_cell ? "u1-base-u2" : "u1+u2";
  for (int group = 0; group < count; ++group) {
    nodes += fmt::format(" t{0},group='g{0}' l{0},group='g{0}'", group);
    links += is_in_cell ? fmt::format(" t{0}-base-l{0}", group) : fmt::format("+t{0}+l{0}", group);
  }
  Sketch sketch(nodes, links);
  for (int group = 0; group < count; ++group) {
    const double at_s = 4 + 0.7 * group;
    sketch.talk(fmt::format("t{}", group), at_s, until_s - at_s);
  }
  return sketch;
}

const experiment::SpurtReport& spurt_by(const experiment::Report& report, std::string_view talker) {
  return report.spurts.at(
      std::ranges::find(report.spurts, talker, &experiment::SpurtReport::talker) -
      report.spurts.begin());
}

const experiment::ListenerReport& listener_of(const experiment::SpurtReport& spurt,
                                              std::string_view name) {
  return spurt.listeners.at(
      std::ranges::find(spurt.listeners, name, &experiment::ListenerReport::name) -
      spurt.listeners.begin());
}

double heard_percent(const experiment::SpurtReport& spurt, std::string_view listener) {
  return spurt.heard_percent(listener_of(spurt, listener)).value_or(0);
}

}  // namespace talkaround::bench
