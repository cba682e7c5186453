#include "flowgraphs/settings/scenario.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "core/error.hpp"
#include "flowgraphs/settings/conversation.hpp"
#include "flowgraphs/settings/node_names.hpp"
#include "flowgraphs/settings/node_settings.hpp"
#include "flowgraphs/settings/world_settings.hpp"
#include "flowgraphs/survey/replay.hpp"
#include "radio/usrp_model.hpp"
#include "voice/speech_file.hpp"

namespace talkaround::flowgraphs {
namespace {

constexpr std::size_t most_nodes = 256;

// Whole numbers up to here survive every JSON reader.
constexpr double largest_seed = 9'007'199'254'740'991;

// Sums of times are rounded to this, so that 0.1 + 0.2 is not after 0.3.
constexpr int time_decimals = 9;

enum class EventKind { talk, power_off, power_on, set_link, radio_fault };

constexpr std::array<Named<EventKind>, 5> event_names{{{"talk", EventKind::talk},
                                                       {"power-off", EventKind::power_off},
                                                       {"power-on", EventKind::power_on},
                                                       {"set-link", EventKind::set_link},
                                                       {"radio-fault", EventKind::radio_fault}}};

std::optional<SurveySettings> read_survey_role(TableReader& node) {
  if (!node.has("survey")) {
    return std::nullopt;
  }
  SurveySettings survey{node.choice("survey", survey_role_names)};
  survey.interval_ms = static_cast<int>(
      node.integer("interval_ms", {shortest_beacon_interval_ms, longest_beacon_interval_ms},
                   survey.interval_ms));
  return survey;
}

std::string_view read_usrp_model(TableReader& node) {
  std::vector<std::string> names;
  names.reserve(radio::usrp_models.size());
  for (const radio::UsrpModel& model : radio::usrp_models) {
    names.emplace_back(model.name);
  }
  return radio::usrp_models[node.one_of("usrp_model", names, 0)].name;
}

class ScenarioReader {
 public:
  explicit ScenarioReader(Scenario& scenario) : scenario_(scenario), world_(scenario.world) {}

  void read(TableReader& file) {
    scenario_.duration_s = file.number("duration_s", {0.001, time_range_s.high});
    world_.seed = file.integer("seed", {0, largest_seed}, 1);
    read_protocol_settings(file, common_);
    file.table("radio", std::bind_front(&ScenarioReader::read_radio, this));
    scenario_.profile = common_.profile;
    scenario_.transmit_lead = common_.transmit_lead;
    world_.waveform = common_.profile->waveform();
    file.table("channel", [this](TableReader& table) { world_.channel = read_channel(table, {}); });
    file.table("propagation",
               [this](TableReader& table) { world_.propagation = read_propagation(table); });
    file.table("front_end", [this](TableReader& table) { front_end_ = read_front_end(table, {}); });

    file.require("node");
    file.each_table("node", std::bind_front(&ScenarioReader::read_one_node, this));
    if (scenario_.nodes.empty()) {
      file.fail("node", "a scenario needs at least one node");
    }
    file.each_table("link", std::bind_front(&ScenarioReader::read_one_link, this));
    file.each_table("interferer", [this](TableReader& table) {
      read_interferer(table, scenario_.names, world_);
    });
    file.each_table("event", std::bind_front(&ScenarioReader::read_event, this));
    file.each_table("conversation", std::bind_front(&ScenarioReader::read_one_conversation, this));
    file.each_table("expect", [this](TableReader& table) {
      scenario_.expectations.push_back(read_expectation(table, scenario_.names));
    });
    read_tables_without_effect(file);
    for (ScenarioNode& node : scenario_.nodes) {
      std::ranges::stable_sort(node.actions, {},
                               [](const Action& each) { return std::pair(each.at_s, each.kind); });
    }
  }

 private:
  struct Press {
    double from_s;
    double until_s;
    std::string where;
  };

  void read_radio(TableReader& radio) {
    world_.frequency_hz = radio.number("frequency_hz", frequency_range_hz, world_.frequency_hz);
    tolerance_ppm_ = radio.number("clock_tolerance_ppm", {0, 100}, 2.5);
    read_timing_settings(radio, world_.frequency_hz, tolerance_ppm_, common_);
  }

  void read_one_node(TableReader& table) {
    const std::string name = read_new_name(table, scenario_.names);
    if (scenario_.nodes.size() == most_nodes) {
      table.fail("name", fmt::format("a scenario has at most {} nodes", most_nodes));
    }
    ScenarioNode node{table.text("group", ""), common_};
    node.settings.id = static_cast<NodeId>(scenario_.nodes.size() + 1);
    node.settings.key = mac::GroupKey::from_seed(world_.seed, node.group);
    read_node_settings(table, node.settings);
    table.one_of("role", {"terminal"}, 0);
    node.survey = read_survey_role(table);
    node.usrp_model = read_usrp_model(table);
    const air::Site site =
        read_site(table, world_, {.name = name, .front_end = front_end_}, tolerance_ppm_);
    warn_of_carrier_offsets(table, site);
    world_.sites.push_back(site);
    scenario_.names.push_back(name);
    scenario_.nodes.push_back(std::move(node));
  }

  void warn_of_carrier_offsets(const TableReader& table, const air::Site& site) {
    for (const air::Site& other : world_.sites) {
      const double apart_hz = std::abs(site.clock.carrier_error_hz - other.clock.carrier_error_hz);
      if (apart_hz > std::max(common_.carrier_search_hz, 1.0)) {
        scenario_.warnings.push_back(fmt::format(
            "{}: the carriers of {} and {} are {:.0f} Hz apart, beyond radio.carrier_search_hz = "
            "{}",
            table.where(""), site.name, other.name, apart_hz, common_.carrier_search_hz));
        return;
      }
    }
  }

  void read_one_link(TableReader& table) {
    air::LinkSetting link = read_link(table, scenario_.names);
    if (!linked_.emplace(link.first, link.second).second) {
      table.fail("between", "an earlier [[link]] already joins these two");
    }
    link.channel = read_channel(table, world_.channel);
    if (!table.has("survey")) {
      link.margin_db = read_margin(table);
      world_.links.push_back(link);
      return;
    }
    const auto warn = [this](const std::string& warning) { scenario_.warnings.push_back(warning); };
    std::ranges::copy(read_replay(table, link, warn), std::back_inserter(world_.links));
  }

  void read_event(TableReader& table) {
    const double at_s = table.number("at_s", time_range_s);
    if (at_s >= scenario_.duration_s) {
      scenario_.warnings.push_back(fmt::format("{}: the event at {} s comes after the end, at {} s",
                                               table.where("at_s"), at_s, scenario_.duration_s));
    }
    const EventKind kind = table.choice("do", event_names);
    if (kind == EventKind::set_link) {
      air::LinkSetting& link = world_.links.emplace_back(read_link(table, scenario_.names));
      link.from_s = at_s;
      link.margin_db = read_margin(table);
      return;
    }
    const std::size_t node = read_node(table, "node", scenario_.names);
    if (kind == EventKind::talk) {
      read_talk(table, node, at_s);
    } else if (kind == EventKind::radio_fault) {
      scenario_.nodes[node].faults.push_back({table.choice("fault", radio::fault_names), at_s});
    } else {
      scenario_.nodes[node].actions.push_back(
          {at_s, kind == EventKind::power_on ? Action::Kind::power_on : Action::Kind::power_off});
    }
  }

  void read_talk(TableReader& table, std::size_t node, double at_s) {
    if (scenario_.nodes[node].survey) {
      table.fail("node", "a node that surveys cannot talk");
    }
    const Turn turn{node, at_s, table.number("for_s", {0.001, time_range_s.high})};
    if (const Press* other = add_press(table, turn)) {
      table.fail("at_s",
                 fmt::format("{} also holds the key from {} to {} s ({})", scenario_.names[node],
                             other->from_s, other->until_s, other->where));
    }
  }

  // A turn is passed over if its node has the key down already, or carries no voice.
  void read_one_conversation(TableReader& table) {
    Random random = Random(world_.seed).fork("conversation").fork(std::to_string(++conversations_));
    speech_of(table);
    table.has("repeat");
    for (const Turn& turn :
         read_conversation(table, scenario_.names, scenario_.duration_s, random)) {
      if (!scenario_.nodes[turn.node].survey) {
        add_press(table, turn);
      }
    }
  }

  /// Returns the earlier press that is in the way, if one is.
  const Press* add_press(TableReader& table, const Turn& turn) {
    const Press press{rounded(turn.at_s, time_decimals),
                      rounded(turn.at_s + turn.for_s, time_decimals), table.where("at_s")};
    for (const Press& other : presses_[turn.node]) {
      if (press.from_s < other.until_s && other.from_s < press.until_s) {
        return &other;
      }
    }
    presses_[turn.node].push_back(press);
    const bool repeats = table.flag("repeat", !table.has("audio"));
    std::vector<Action>& actions = scenario_.nodes[turn.node].actions;
    actions.push_back({press.from_s, Action::Kind::press, speech_of(table), repeats});
    actions.push_back({press.until_s, Action::Kind::release});
    return nullptr;
  }

  std::shared_ptr<const voice::Pcm> speech_of(TableReader& table) {
    const bool is_built_in = !table.has("audio");
    const std::filesystem::path file = is_built_in ? "" : table.path("audio");
    auto& speech = speech_[{is_built_in, file}];
    if (!speech) {
      const int rate_hz = common_.profile->codec.rate_hz;
      try {
        speech = std::make_shared<voice::Pcm>(is_built_in ? voice::built_in_speech(rate_hz)
                                                          : voice::read_speech(file, rate_hz));
      } catch (const InputError& error) {
        table.fail("audio", error.what());
      }
    }
    return speech;
  }

  /// These take effect only under a control node or the web service, but are checked all the same.
  static void read_tables_without_effect(TableReader& file) {
    if (file.has("infrastructure")) {
      file.table("infrastructure", [](TableReader& table) {
        table.integer("streams", {0, 64}, 2);
      });
    }
    file.each_table("user", [](TableReader& table) {
      table.text("name");
      table.secret("password");
      if (table.has("groups")) {
        table.texts("groups");
      }
    });
  }

  Scenario& scenario_;
  air::World& world_;
  NodeSettings common_;
  air::FrontEndSettings front_end_;
  double tolerance_ppm_ = 0;
  int conversations_ = 0;
  std::set<std::pair<std::size_t, std::size_t>> linked_;
  std::map<std::size_t, std::vector<Press>> presses_;
  std::map<std::pair<bool, std::filesystem::path>, std::shared_ptr<const voice::Pcm>> speech_;
};

}  // namespace

Scenario read_scenario(const Setting& root, const std::filesystem::path& file) {
  Scenario scenario{.file = file};
  nlohmann::json record;
  TableReader::read_file(root, scenario_format, record,
                         [&](TableReader& table) { ScenarioReader(scenario).read(table); });
  scenario.settings = record.dump();
  return scenario;
}

}  // namespace talkaround::flowgraphs
