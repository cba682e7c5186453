#include "experiment/scenario/expectation.hpp"

#include "core/error.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "mac/format/cell_fields.hpp"
#include "observe/event_json.hpp"
#include "settings/node_names.hpp"

namespace talkaround::experiment {

Expectation read_expectation(settings::TableReader& table,
                             const std::vector<std::string>& node_names) {
  Expectation expectation{.where = table.where("")};
  for (auto [key, name] :
       {std::pair("talker", &expectation.talker), std::pair("listener", &expectation.listener)}) {
    if (table.has(key)) {
      *name = node_names[settings::read_node(table, key, node_names)];
    }
  }
  if (table.has("spurt")) {
    expectation.spurt = table.integer("spurt", {1, 1e9});
  }

  std::map<std::string, std::vector<std::string>> choices{
      {"outcome", {"granted", "queued", "denied", "abandoned", "failed"}},
      {"ended_by", {}},
      {"reason", {"no-answer", "radio-off", "key-in-use"}},
      {"delivery", {"direct", "relay", "broadcast", "unicast"}},
      {"via", node_names}};
  for (const auto& ending : observe::ending_names) {
    choices["ended_by"].emplace_back(ending.name);
  }
  for (const auto& reason : mac::cell::deny_reason_names) {
    choices["reason"].emplace_back(reason.name);
  }
  for (auto& [key, words] : choices) {
    if (key != "outcome") {
      words.emplace_back(no_word);
    }
    if (table.has(key)) {
      expectation.words[key] = words[table.one_of(key, words)];
    }
  }

  const std::map<std::string, settings::Range> figures{
      {"access_ms", {0, 1e6}},       {"speech_s", time_range_s},
      {"ended_s", time_range_s},     {"hops", {1, 15}},
      {"heard_percent", {0, 100}},   {"received_percent", {0, 100}},
      {"mouth_to_ear_ms", {0, 1e6}}, {"relay_value_db", {-100, 100}}};
  for (const auto& [name, range] : figures) {
    for (const std::string& key : {name, "min_" + name, "max_" + name}) {
      if (table.has(key)) {
        expectation.limits[key] = table.number(key, range);
      }
    }
  }

  table.refuse_unknown_keys();
  if (expectation.words.empty() && expectation.limits.empty()) {
    throw InputError("{}: this [[expect]] checks nothing; add a key such as outcome or via",
                     expectation.where);
  }
  return expectation;
}

}  // namespace talkaround::experiment
