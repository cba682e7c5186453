#pragma once

#include <functional>
#include <string>

#include "core/names.hpp"
#include "flowgraphs/node_event.hpp"
#include "flowgraphs/node_settings.hpp"
#include "observe/event.hpp"
#include "radio/radio.hpp"

namespace talkaround::observe {

inline constexpr std::array<Named<floor::Ending>, 7> ending_names{
    {{"release", floor::Ending::release},
     {"pre-empted", floor::Ending::pre_empted},
     {"collision", floor::Ending::collision},
     {"time-limit", floor::Ending::time_limit},
     {"no-ack", floor::Ending::no_ack},
     {"power-off", floor::Ending::power_off},
     {"end-of-run", floor::Ending::end_of_run}}};

inline constexpr std::array<Named<floor::Answer>, 4> answer_names{
    {{"queued", floor::Answer::queued},
     {"denied", floor::Answer::denied},
     {"abandoned", floor::Answer::abandoned},
     {"failed", floor::Answer::failed}}};

inline constexpr std::array<Named<floor::State>, 4> state_names{
    {{"idle", floor::State::idle},
     {"listening", floor::State::listening},
     {"talking", floor::State::talking},
     {"finishing", floor::State::finishing}}};

inline constexpr std::array<Named<mac::Rejection>, 10> rejection_names{
    {{"other-version", mac::Rejection::other_version},
     {"other-key", mac::Rejection::other_key},
     {"other-encryption", mac::Rejection::other_encryption},
     {"replayed", mac::Rejection::replayed},
     {"own-echo", mac::Rejection::own_echo},
     {"own-identity", mac::Rejection::own_identity},
     {"unknown-message", mac::Rejection::unknown_message},
     {"duplicate", mac::Rejection::duplicate},
     {"stale", mac::Rejection::stale},
     {"other-time", mac::Rejection::other_time}}};

inline constexpr std::array<Named<flowgraphs::Delivery>, 2> delivery_names{
    {{"broadcast", flowgraphs::Delivery::broadcast}, {"unicast", flowgraphs::Delivery::unicast}}};

inline constexpr std::array<Named<mac::Verdict>, 5> verdict_names{
    {{"delivered", mac::Verdict::delivered},
     {"not-authorised", mac::Verdict::not_authorised},
     {"not-allowed", mac::Verdict::not_allowed},
     {"ordered-by-another", mac::Verdict::ordered_by_another},
     {"unconfirmed", mac::Verdict::unconfirmed}}};

inline constexpr std::array<Named<mac::Switch>, 3> switch_names{
    {{"off", mac::Switch::off}, {"on", mac::Switch::on}, {"toggle", mac::Switch::toggle}}};

/// All that events can call a message.
std::vector<std::string> message_names();
std::vector<std::string> direct_message_names();

/// Turns one node's events into the lines of events.jsonl.
struct EventLines {
  NodeId node;
  std::vector<flowgraphs::Group> groups;
  std::function<std::string(NodeId)> name_of;
  std::function<double(Instant)> seconds_of;

  /// As a line gives it.
  double logged_s(Instant time) const;

  /// It takes the place of `spent`, and its memory.
  Event of(Instant time, const flowgraphs::NodeEvent& event, Event spent = {}) const;

  /// For what the operator does, such as "press".
  Event of_action(double time_s, std::string_view action) const;

  Event of_dropped(Instant time, Instant start, std::string_view message) const;
  /// A `heard` line whose message the caller adds.
  Event of_unread_burst(Instant time, const flowgraphs::Measurement& measured) const;
  /// For samples that never reached the node.
  Event of_gap(double from_s, double until_s) const;
  Event of_counters(double time_s, const radio::RadioCounters& counters) const;
};

}  // namespace talkaround::observe
