#include "experiment/scenario/expectation.hpp"

#include "core/error.hpp"
#include "experiment/scenario/metrics.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "mac/format/cell_fields.hpp"
#include "observe/event_json.hpp"
#include "settings/node_names.hpp"

namespace talkaround::experiment {
namespace {

constexpr std::array<Named<Expectation::Of>, 5> subject_names{
    {{"spurt", Expectation::Of::spurt},
     {"message", Expectation::Of::message},
     {"alert", Expectation::Of::alert},
     {"summary", Expectation::Of::summary},
     {"plain", Expectation::Of::plain}}};

void read_limits(settings::TableReader& table,
                 const std::map<std::string, settings::Range>& figures, Expectation& expectation) {
  for (const auto& [name, range] : figures) {
    for (const std::string& key : {name, "min_" + name, "max_" + name}) {
      if (table.has(key)) {
        expectation.limits[key] = table.number(key, range);
      }
    }
  }
}

void read_ends(settings::TableReader& table, const char* sender_key,
               const std::vector<std::string>& node_names, Expectation& expectation) {
  for (auto [key, name] :
       {std::pair(sender_key, &expectation.talker), std::pair("listener", &expectation.listener)}) {
    if (table.has(key)) {
      *name = node_names[settings::read_node(table, key, node_names)];
    }
  }
}

void read_summary_keys(settings::TableReader& table, Expectation& expectation) {
  std::map<std::string, settings::Range> ranges;
  for (const Metric& metric : metrics) {
    ranges[std::string(metric.name)] = {0, metric.ceiling().value_or(1e9)};
  }
  // It would depend on itself.
  ranges.erase("expectations_met_percent");
  read_limits(table, ranges, expectation);
}

void read_delivery_keys(settings::TableReader& table, const std::vector<std::string>& node_names,
                        Expectation& expectation) {
  read_ends(table, "from", node_names, expectation);
  if (table.has("outcome")) {
    expectation.words["outcome"] =
        name_in(messaging::outcome_names, table.choice("outcome", messaging::outcome_names));
  }
  read_limits(table, {{"delay_s", time_range_s}}, expectation);
}

void read_spurt_keys(settings::TableReader& table, const std::vector<std::string>& node_names,
                     Expectation& expectation) {
  read_ends(table, "talker", node_names, expectation);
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
      {"mouth_to_ear_ms", {0, 1e6}}, {"relay_value_db", {-100, 100}},
      {"intelligibility", {0, 1}}};
  read_limits(table, figures, expectation);
}

}  // namespace

Expectation read_expectation(settings::TableReader& table,
                             const std::vector<std::string>& node_names,
                             const std::vector<Expectation>& earlier) {
  Expectation expectation{.where = table.where("")};
  if (table.has("name")) {
    expectation.name = table.text("name");
    if (expectation.name->empty() ||
        std::ranges::count(earlier, expectation.name, &Expectation::name) > 0) {
      table.fail("name", "must tell this [[expect]] from the others");
    }
  }
  expectation.of = table.has("of") ? table.choice("of", subject_names) : expectation.of;
  std::string_view example = "outcome or via";
  if (expectation.of == Expectation::Of::spurt) {
    read_spurt_keys(table, node_names, expectation);
  } else if (expectation.of == Expectation::Of::summary) {
    read_summary_keys(table, expectation);
    example = "min_whole_percent";
  } else if (expectation.of == Expectation::Of::plain) {
    read_ends(table, "talker", node_names, expectation);
    read_limits(table, {{"intelligibility", {0, 1}}, {"mouth_to_ear_ms", {0, 1e6}}}, expectation);
    example = "min_intelligibility";
  } else {
    read_delivery_keys(table, node_names, expectation);
    example = "outcome or max_delay_s";
  }
  table.refuse_unknown_keys();
  if (expectation.words.empty() && expectation.limits.empty()) {
    throw InputError("{}: this [[expect]] checks nothing; add a key such as {}", expectation.where,
                     example);
  }
  return expectation;
}

}  // namespace talkaround::experiment
