#include "observe/log_header.hpp"

#include "core/version.hpp"

namespace talkaround::observe {
namespace {

/// It belongs to no node, which an Event cannot say.
std::string header_with(const Event& fields) {
  const std::string line = fields.line();
  return R"({"t_s":0.0,"node":null,)" + line.substr(line.find(R"("event")"));
}

Event start_event(std::string_view source, std::string_view engine, std::string_view profile) {
  Event start;
  start.kind = "start";
  start.add("format", events_format);
  start.add("version", std::string(version()));
  start.add("engine", std::string(engine));
  start.add("source", std::string(source));
  start.add("profile", std::string(profile));
  return start;
}

}  // namespace

std::string_view least_real(std::string_view source, std::string_view other) {
  const auto* found =
      std::min(std::ranges::find(sources, source), std::ranges::find(sources, other));
  return found == sources.end() ? unknown_source : *found;
}

std::string run_log_header(std::string_view source, std::string_view engine,
                           std::string_view profile) {
  return header_with(start_event(source, engine, profile));
}

std::string node_log_header(std::string_view source, const std::string& name,
                            const flowgraphs::NodeSettings& node) {
  Event start = start_event(source, "samples", node.profile->reference);
  start.add("name", name);
  start.add("id", static_cast<int>(node.id));
  start.add("role", std::string(name_in(flowgraphs::role_names, node.role)));
  start.add("frequency_hz", node.frequency_hz);
  if (node.plain) {
    start.add("mode", std::string(name_in(flowgraphs::plain::mode_names, node.plain->mode)));
    return header_with(start);
  }
  if (node.role == flowgraphs::Role::control) {
    start.add("streams", node.infrastructure.streams);
  }
  Event::List names;
  Event::List keys;
  for (const flowgraphs::Group& group : node.groups) {
    names.emplace_back(group.name);
    keys.emplace_back(group.key.fingerprint());
  }
  start.add("groups", std::move(names));
  start.add("key_fingerprints", std::move(keys));
  return header_with(start);
}

Event wall_clock_event(double time_s, const std::string& node,
                       std::chrono::system_clock::time_point wall_time) {
  Event event;
  event.time_s = rounded(time_s, 6);
  event.node = node;
  event.kind = "wall-clock";
  event.add("unix_s", rounded(to_seconds(wall_time.time_since_epoch()), 3));
  return event;
}

}  // namespace talkaround::observe
