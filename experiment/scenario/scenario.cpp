#include "experiment/scenario/scenario.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "core/error.hpp"
#include "experiment/scenario/crowd.hpp"
#include "experiment/scenario/geography.hpp"
#include "experiment/scenario/interferers.hpp"
#include "experiment/scenario/plain_nodes.hpp"
#include "experiment/scenario/random_messages.hpp"
#include "experiment/scenario/replay.hpp"
#include "experiment/scenario/script.hpp"
#include "experiment/scenario/team.hpp"
#include "experiment/scenario/upsets.hpp"
#include "experiment/scenario/world_settings.hpp"
#include "radio/uhd/usrp_model.hpp"
#include "settings/node_keys.hpp"
#include "settings/node_names.hpp"

namespace talkaround::experiment {

using flowgraphs::Group;
using settings::TableReader;

namespace {

// Makes a bearer key from the seed, by way of a group key.
constexpr std::uint64_t bearer_purpose = 100;
constexpr std::uint64_t channel_purpose = 20;
constexpr std::uint64_t outsiders_purpose = 21;

// Whole numbers up to here survive every JSON reader.
constexpr double largest_seed = 9'007'199'254'740'991;

std::optional<flowgraphs::SurveySettings> read_survey_role(TableReader& node) {
  if (!node.has("survey")) {
    node.refuse_without({"interval_ms"}, "survey, since it is the time between beacons");
    return std::nullopt;
  }
  flowgraphs::SurveySettings survey{node.choice("survey", flowgraphs::survey_role_names)};
  survey.interval_ms = static_cast<int>(node.integer(
      "interval_ms",
      {flowgraphs::shortest_beacon_interval_ms, flowgraphs::longest_beacon_interval_ms},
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

/// Gives a listed link its margin, as one setting for each time that it changes.
using MarginSource = std::vector<air::LinkSetting> (*)(TableReader&, air::LinkSetting,
                                                       const Scenario&, const NoticeHandler&);

std::vector<air::LinkSetting> read_given_margin(TableReader& table, air::LinkSetting link,
                                                const Scenario& /*scenario*/,
                                                const NoticeHandler& /*on_warning*/) {
  table.refuse_without({"survey_peer", "survey_from_s"}, "a survey to replay");
  link.margin_db = read_margin(table);
  return {link};
}

/// By the key of `[[link]]` that chooses each. The last is asked for if there is none.
constexpr std::array<Named<MarginSource>, 2> margin_sources{
    {{"survey", read_replay}, {"margin_db", read_given_margin}}};

class ScenarioReader {
 public:
  explicit ScenarioReader(Scenario& scenario)
      : scenario_(scenario),
        world_(scenario.world),
        geography_(world_, std::bind_front(&ScenarioReader::warn, this)) {}

  void read(TableReader& file) {
    scenario_.duration_s = file.number("duration_s", {0.001, time_range_s.high});
    world_.seed = file.integer("seed", {0, largest_seed}, 1);
    common_.channel_key = mac::GroupKey::from_seed(world_.seed, "").derive(channel_purpose);
    read_engine(file);
    settings::read_protocol_settings(file, common_);
    file.table("radio", std::bind_front(&ScenarioReader::read_radio, this));
    scenario_.profile = common_.profile;
    scenario_.transmit_lead = common_.transmit_lead;
    world_.waveform = waveform_of(common_.profile->phy);
    file.table("channel", [this](TableReader& table) { world_.channel = read_channel(table, {}); });
    file.table("propagation", [this](TableReader& table) {
      equipment_ = read_equipment(table, {});
      world_.propagation = read_propagation(table);
      geography_.read_ground(table, equipment_, common_.profile->phy);
    });
    file.table("front_end", [this](TableReader& table) { front_end_ = read_front_end(table, {}); });
    refuse_faulty_front_end(file, front_end_);
    amplifier_ = read_amplifier_of(file, common_.profile->phy, {});

    file.table("infrastructure", [this](TableReader& table) {
      settings::read_infrastructure_settings(table, common_);
    });
    if (!file.has("crowd")) {
      file.require("node");
    }
    file.each_table("node", std::bind_front(&ScenarioReader::read_one_node, this));
    file.each_table("crowd", std::bind_front(&ScenarioReader::read_one_crowd, this));
    if (scenario_.nodes.empty()) {
      file.fail("node", "a scenario needs at least one node");
    }
    scenario_.logs_signalling =
        file.flag("log_signalling", scenario_.nodes.size() <= engines.front().most_nodes);
    file.each_table("wall", std::bind_front(&GeographyReader::read_wall, &geography_));
    geography_.finish();
    resolve_order_givers();
    provision_control_node();
    draw_up_rosters();
    file.each_table("link", std::bind_front(&ScenarioReader::read_one_link, this));
    int interferers = 0;
    file.each_table("interferer",
                    [&](TableReader& table) { read_interferer(table, ++interferers, scenario_); });
    int upsets = 0;
    file.each_table("upsets", [&](TableReader& table) { read_upsets(table, ++upsets, scenario_); });
    int messages = 0;
    file.each_table("messages", [&](TableReader& table) {
      read_random_messages(table, ++messages, scenario_);
    });
    ScriptReader(scenario_).read(file);
    prepare_teams(scenario_);
    file.each_table("expect", [this](TableReader& table) {
      scenario_.expectations.push_back(
          read_expectation(table, scenario_.names, scenario_.expectations));
    });
    read_web(file);
    std::ranges::copy(file.warnings(), std::back_inserter(scenario_.warnings));
  }

 private:
  /// They may be nodes that come later in the file.
  struct OrderGivers {
    std::size_t node;
    std::vector<std::string> names;
    std::string where;
  };

  void warn(const std::string& warning) { scenario_.warnings.push_back(warning); }

  void read_engine(TableReader& file) {
    std::vector<std::string> names(engines.size());
    std::ranges::transform(engines, names.begin(), &Engine::name);
    scenario_.engine = engines.at(file.one_of("engine", names, 0));
    common_.codes_speech = file.flag("write_audio", scenario_.engine.has_samples);
  }

  void refuse_faulty_front_end(const TableReader& table,
                               const air::FrontEndSettings& settings) const {
    if (!scenario_.engine.has_samples && settings != air::FrontEndSettings()) {
      table.fail("front_end", "a front-end fault " + scenario_.engine.lack_of_samples());
    }
  }

  void read_radio(TableReader& radio) {
    world_.frequency_hz =
        radio.number("frequency_hz", settings::frequency_range_hz, world_.frequency_hz);
    tolerance_ppm_ = radio.number("clock_tolerance_ppm", {0, 100}, 2.5);
    common_.frequency_hz = std::llround(world_.frequency_hz);
    settings::read_timing_settings(radio, world_.frequency_hz, tolerance_ppm_, common_);
  }

  void read_one_node(TableReader& table) {
    const std::string name = settings::read_new_name(table, scenario_.names);
    air::Site site = read_shared_keys(table);
    site.name = name;
    ScenarioNode node = next_node(table, "name", site);
    node.settings.groups = read_groups(table);
    if (table.flag("outsider", false)) {
      node.settings.channel_key = node.settings.groups.front().key.derive(outsiders_purpose);
    }
    node.wall_clock_error_s = table.number("wall_clock_error_s", {-2e9, 2e9}, 0);
    if (!table.flag("has_wall_clock", true)) {
      node.wall_clock_error_s.reset();
    }
    settings::read_node_settings(table, node.settings);
    read_plain_node(table, scenario_, node);
    table.table("permanent",
                [&](TableReader& permanent) { read_permanent(permanent, node.settings); });
    node.may_withdraw = table.flag("may_withdraw", true);
    node.survey = read_survey_role(table);
    if (node.settings.role == flowgraphs::Role::control) {
      if (scenario_.control || node.survey) {
        table.fail("role", "a scenario has at most one control node, which cannot survey");
      }
      scenario_.control = scenario_.nodes.size();
    }
    node.usrp_model = read_usrp_model(table);
    site = read_site(table, world_, site, tolerance_ppm_);
    geography_.read_node(table, site);
    refuse_faulty_front_end(table, site.front_end);
    add_node(table, std::move(node), site);
  }

  void read_one_crowd(TableReader& table) {
    const std::vector<Group> groups = read_groups(table);
    air::Site site = read_shared_keys(table);
    for (const CrowdMember& member : read_crowd(table, scenario_)) {
      ScenarioNode node = next_node(table, "count", site);
      node.settings.groups = groups;
      node.settings.floor.priority = member.priority;
      settings::read_position_interval(table, node.settings);
      node.usrp_model = radio::usrp_models.front().name;
      geography_.require_ground(table, "count", member.name, member.position);
      site.name = member.name;
      site.clock = draw_clock(world_, member.name, tolerance_ppm_);
      site.track = air::Track{member.position};
      add_node(table, std::move(node), site);
    }
  }

  /// Those that a node and a crowd both have.
  air::Site read_shared_keys(TableReader& table) const {
    const double frequency_hz = table.has("frequency_hz")
                                    ? table.number("frequency_hz", settings::frequency_range_hz)
                                    : world_.frequency_hz;
    return {.front_end = front_end_,
            .equipment = equipment_,
            .power_stage = read_amplifier_of(table, common_.profile->phy, amplifier_).power_stage(),
            .offset_hz = std::llround(frequency_hz) - common_.frequency_hz};
  }

  ScenarioNode next_node(const TableReader& table, std::string_view key,
                         const air::Site& site) const {
    if (const Engine& engine = scenario_.engine; scenario_.nodes.size() == engine.most_nodes) {
      const Engine& largest = *std::ranges::max_element(engines, {}, &Engine::most_nodes);
      table.fail(key, fmt::format("a scenario has at most {} nodes{}", engine.most_nodes,
                                  engine.name == largest.name
                                      ? ""
                                      : fmt::format(R"(, or {} with engine = "{}")",
                                                    largest.most_nodes, largest.name)));
    }
    ScenarioNode node{common_};
    node.settings.id = static_cast<NodeId>(scenario_.nodes.size() + 1);
    node.settings.frequency_hz += site.offset_hz;
    node.settings.drive = site.power_stage.drive;
    return node;
  }

  void add_node(const TableReader& table, ScenarioNode node, const air::Site& site) {
    warn_of_carrier_offsets(table, site);
    scenario_.sites_by_name[site.name] = world_.sites.size();
    world_.sites.push_back(site);
    scenario_.names.push_back(site.name);
    scenario_.nodes.push_back(std::move(node));
  }

  std::vector<Group> read_groups(TableReader& table) const {
    std::vector<std::string> names{table.text("group", "")};
    if (table.has("more_groups")) {
      std::ranges::copy(table.texts("more_groups"), std::back_inserter(names));
    }
    std::vector<Group> groups;
    for (const std::string& name : names) {
      if (std::ranges::count(names, name) > 1) {
        table.fail("more_groups", fmt::format("the node is in \"{}\" twice", name));
      }
      groups.push_back({name, mac::GroupKey::from_seed(world_.seed, name)});
    }
    return groups;
  }

  // No microphone is at stake here, so a node that lists nobody takes anyone's orders.
  void read_permanent(TableReader& table, flowgraphs::NodeSettings& settings) {
    settings::read_permanent_settings(table, settings::frequency_range_hz, settings);
    settings.permanent.takes_any_order = !table.has("orders_from");
    if (table.has("orders_from")) {
      order_givers_.push_back(
          {scenario_.nodes.size(), table.texts("orders_from"), table.where("orders_from")});
    }
  }

  void resolve_order_givers() {
    for (const auto& [node, names, where] : order_givers_) {
      for (const std::string& name : names) {
        const auto found = std::ranges::find(scenario_.names, name);
        if (found == scenario_.names.end()) {
          throw InputError("{}: orders_from: there is no node \"{}\"{}", where, name,
                           settings::suggestion(name, scenario_.names));
        }
        scenario_.nodes[node].settings.permanent.orders_from.insert(
            scenario_.nodes[found - scenario_.names.begin()].settings.id);
      }
    }
  }

  void draw_up_rosters() {
    std::map<std::string, std::shared_ptr<std::vector<NodeId>>> rosters;
    for (ScenarioNode& node : scenario_.nodes) {
      for (Group& group : node.settings.groups) {
        auto& roster = rosters[group.name];
        group.roster = roster = roster ? roster : std::make_shared<std::vector<NodeId>>();
        if (node.carries_voice()) {
          roster->push_back(node.settings.id);
        }
      }
    }
  }

  /// With what its radio file would list: every group's key, and each terminal's priority.
  void provision_control_node() {
    if (!scenario_.control) {
      return;
    }
    ScenarioNode& control = scenario_.nodes[*scenario_.control];
    const std::vector<Group> own = std::exchange(control.settings.groups, {});
    for (const ScenarioNode& node : scenario_.nodes) {
      if (node.settings.plain) {
        continue;
      }
      control.settings.infrastructure.priorities[node.settings.id] = node.settings.floor.priority;
      std::ranges::copy_if(node.settings.groups, std::back_inserter(control.settings.groups),
                           [&](const Group& group) { return !control.is_in(group.name); });
    }
    if (control.settings.groups.empty()) {
      control.settings.groups = own;
    }
    if (control.settings.groups.size() > flowgraphs::most_groups) {
      throw InputError("{}: a control node serves at most {} groups", scenario_.file.string(),
                       flowgraphs::most_groups);
    }
    control.settings.infrastructure.bearer_key = own.front().key.derive(bearer_purpose);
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
    if (!linked_.emplace(link.first, link.second).second ||
        (!link.is_one_way && !linked_.emplace(link.second, link.first).second)) {
      table.fail(link.is_one_way ? "from" : "between",
                 "an earlier [[link]] already joins these two; for two margins, give each "
                 "direction its own entry");
    }
    link.channel = read_channel(table, world_.channel);
    const auto* source = std::ranges::find_if(
        margin_sources, [&](const auto& each) { return table.has(each.name); });
    const MarginSource read_changes =
        (source == margin_sources.end() ? margin_sources.back() : *source).value;
    std::ranges::copy(
        read_changes(table, link, scenario_, std::bind_front(&ScenarioReader::warn, this)),
        std::back_inserter(world_.links));
  }

  void read_web(TableReader& file) {
    scenario_.web =
        settings::read_web_settings(file, std::bind_front(&ScenarioReader::choose_donors, this));
    std::vector<std::string> groups;
    for (const std::size_t donor : scenario_.donors) {
      for (const Group& group : flowgraphs::wired_groups_of(scenario_.nodes[donor].settings)) {
        groups.push_back(settings::web_name_of(group.name));
      }
    }
    settings::require_known_groups(scenario_.web, groups);
    for (const settings::User& user : scenario_.web.users) {
      if (std::ranges::count(scenario_.names, user.name) > 0 ||
          static_cast<std::size_t>(user.id) <= scenario_.nodes.size()) {
        throw InputError("{}: a node has the same name or identity as the user {}", user.where,
                         user.name);
      }
    }
  }

  // Those that are listed come first, and each group gets the first that it can.
  void choose_donors(TableReader& web) {
    std::vector<std::size_t> candidates;
    if (web.has("donors") && web.has("gateways")) {
      web.fail("gateways", "is another name for donors; give only one of them");
    }
    if (const char* key = web.has("gateways") ? "gateways" : "donors"; web.has(key)) {
      candidates = settings::read_nodes(web, key, scenario_.names);
    }
    if (scenario_.control) {
      scenario_.donors = {*scenario_.control};
      return;
    }
    for (std::size_t node = 0; node < scenario_.nodes.size(); ++node) {
      candidates.push_back(node);
    }
    std::set<std::string> served;
    for (const std::size_t index : candidates) {
      const ScenarioNode& node = scenario_.nodes[index];
      if (node.carries_voice() && !scenario_.is_bridged(index) &&
          served.insert(node.settings.groups.front().name).second) {
        scenario_.donors.push_back(index);
      }
    }
  }

  Scenario& scenario_;
  air::World& world_;
  GeographyReader geography_;
  air::Equipment equipment_;
  flowgraphs::NodeSettings common_;
  air::FrontEndSettings front_end_;
  EmulatedAmplifier amplifier_;
  double tolerance_ppm_ = 0;
  std::set<std::pair<std::size_t, std::size_t>> linked_;
  std::vector<OrderGivers> order_givers_;
};

}  // namespace

Scenario read_scenario(const settings::Setting& root, const std::filesystem::path& file) {
  Scenario scenario{.file = file};
  nlohmann::json record;
  scenario.input_files =
      TableReader::read_file(root, scenario_format, record,
                             [&](TableReader& table) { ScenarioReader(scenario).read(table); });
  scenario.settings = record.dump();
  return scenario;
}

}  // namespace talkaround::experiment
