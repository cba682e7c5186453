#include "settings/node_keys.hpp"

#include "plugins/floor_plugin.hpp"
#include "plugins/relay_plugin.hpp"
#include "settings/plain_keys.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::settings {

using flowgraphs::NodeSettings;

namespace {

constexpr std::array<Named<relay::Handshake>, 2> handshake_names{
    {{"direct", relay::Handshake::direct}, {"poll", relay::Handshake::poll}}};

void update_seconds(TableReader& table, std::string_view key, Range range, Duration& span) {
  span = from_seconds(table.number(key, range, to_seconds(span)));
}

/// A built-in entry of a seam by its name, or a plug-in by its file's.
template <typename Maker>
Maker read_seam(TableReader& table, std::string_view key, std::span<const Named<Maker>> built_in,
                Maker (*plugin)(const std::filesystem::path&),
                std::vector<std::filesystem::path>& plugin_files) {
  const auto* typed =
      table.has(key) ? std::get_if<std::string>(&table.require(key).value) : nullptr;
  if (typed != nullptr && std::ranges::count(built_in, *typed, &Named<Maker>::name) == 0 &&
      std::filesystem::exists(table.require(key).folder / (*typed + ".so"))) {
    table.fail(key, "a plug-in is named with its .so");
  }
  if (typed == nullptr || !typed->ends_with(".so")) {
    std::vector<std::string> names(built_in.size());
    std::ranges::transform(built_in, names.begin(), &Named<Maker>::name);
    return built_in[table.one_of(key, names, 0)].value;
  }
  return table.load(key, [&](const auto& file) { return plugin(plugin_files.emplace_back(file)); });
}

void read_relay(TableReader& table, relay::Settings& relay) {
  relay.handshake = table.choice("handshake", handshake_names, relay.handshake);
  relay.threshold_db = table.number("threshold_db", {-10, 90}, relay.threshold_db);
  relay.hysteresis_db = table.number("hysteresis_db", {0.5, 30}, relay.hysteresis_db);
  relay.max_hops = static_cast<int>(table.integer("max_hops", {1, 15}, relay.max_hops));
  relay.missed_confirmations = static_cast<int>(
      table.integer("missed_confirmations", {2, 1000}, relay.missed_confirmations));
  update_seconds(table, "lifetime_s", {2, 86'400}, relay.lifetime);
  table.pass_over("copies", "every policy but flood now relays with copies");
}

void read_mcptt(TableReader& table, mac::FrameShape frame, floor::McpttSettings& mcptt) {
  for (const floor::McpttTimerRule& rule : floor::mcptt_timer_rules) {
    const double unit_s = to_seconds(rule.unit());
    const Range range{rule.usual > 0s ? 0.001 / unit_s : 0, 86'400 / unit_s};
    const double usual = rounded(to_seconds(mcptt.length(rule.timer, frame)) / unit_s, 6);
    mcptt.lengths[rule.timer] = from_seconds(table.number(rule.key, range, usual) * unit_s);
  }
  const auto update_count = [&](std::string_view key, double most, int& count) {
    count = static_cast<int>(table.integer(key, {1, most}, count));
  };
  update_count("c201", 100, mcptt.c201);
  update_count("c204", 100, mcptt.c204);
  update_count("c205", 100, mcptt.c205);
  update_count("queue_size", (1 << mac::mcptt_position_bits) - 1, mcptt.queue_size);
  update_count("hops", 15, mcptt.hops);
}

}  // namespace

void read_floor_settings(TableReader& table, floor::Settings& floor) {
  floor.queues = table.flag("queue", floor.queues);
  update_seconds(table, "talk_limit_s", {1, 86'400}, floor.talk_limit);
  update_seconds(table, "talk_warning_s", {0, 86'400}, floor.talk_warning);
  update_seconds(table, "talk_rest_s", {0, 3600}, floor.talk_rest);
  update_seconds(table, "keep_alive_s", {0, 86'400}, floor.keep_alive);
  floor.grace =
      from_seconds(table.number("grace_ms", {0, 60'000}, 1e3 * to_seconds(floor.grace)) / 1e3);
  floor.combines_setup = table.one_of("call_setup", {"combined", "separate"}, 0) == 0;
}

void read_protocol_settings(TableReader& file, NodeSettings& settings) {
  settings.profile = &read_profile(file);
  if (!settings.profile->plugin_file.empty()) {
    settings.plugin_files.push_back(settings.profile->plugin_file);
  }
  settings.encrypts = file.flag("encrypt", settings.encrypts);
  file.table("relay", [&](TableReader& table) {
    settings.relay.policy =
        read_seam(table, "policy", relay::policies(), plugins::relay_plugin, settings.plugin_files);
    read_relay(table, settings.relay);
  });
  file.table("floor", [&](TableReader& table) {
    settings.floor.protocol = read_seam(table, "protocol", floor::protocols(),
                                        plugins::floor_plugin, settings.plugin_files);
    read_floor_settings(table, settings.floor);
    table.table("mcptt", [&](TableReader& mcptt) {
      read_mcptt(mcptt, settings.profile->frame, settings.floor.mcptt);
    });
  });
}

void read_timing_settings(TableReader& radio, double frequency_hz, double tolerance_ppm,
                          NodeSettings& settings) {
  const double lead_ms =
      radio.number("transmit_lead_ms", {2, 25}, 1e3 * to_seconds(settings.transmit_lead));
  settings.transmit_lead = std::lround(lead_ms * sample_rate_hz / 1e3) * sample_period;
  const double worst_offset_hz =
      std::clamp(2e-6 * tolerance_ppm * frequency_hz, phy::default_carrier_search_hz,
                 phy::widest_carrier_search_hz);
  settings.carrier_search_hz =
      radio.number("carrier_search_hz", {0, phy::widest_carrier_search_hz}, worst_offset_hz);
}

void read_position_interval(TableReader& node, NodeSettings& settings) {
  if (node.has("position_every_s")) {
    settings.position_interval = from_seconds(node.number("position_every_s", {2, 86'400}));
  }
}

void read_node_settings(TableReader& node, NodeSettings& settings) {
  read_position_interval(node, settings);
  settings.role = node.choice("role", flowgraphs::role_names, flowgraphs::Role::terminal);
  settings.floor.priority = read_priority(node, mac::Priority::normal);
  settings.relay.is_willing = node.flag("relays", true);
  settings.floor.mcptt.originates = node.flag("originates", false);
  settings.is_gateway = node.flag("gateway", false);
  if (settings.is_gateway && settings.role == flowgraphs::Role::control) {
    node.fail("gateway", "only a terminal can be a gateway, since it must also be in direct mode");
  }
  settings.plain = read_plain_settings(node);
  if (settings.plain && (settings.role == flowgraphs::Role::control || settings.is_gateway)) {
    node.fail("mode", "an FM or M17 radio can be neither a control node nor a gateway");
  }
}

void read_permanent_settings(TableReader& table, Range tuning_range_hz, NodeSettings& settings) {
  floor::PermanentSettings& permanent = settings.permanent;
  permanent.is_on_at_start = table.flag("at_start", permanent.is_on_at_start);
  permanent.priority = read_priority(table, permanent.priority);
  permanent.user_may_end_orders = table.flag("user_may_end_orders", permanent.user_may_end_orders);
  permanent.orders_may_end_local =
      table.flag("orders_may_end_local", permanent.orders_may_end_local);
  permanent.starts_on_alert = table.flag("on_alert", permanent.starts_on_alert);
  permanent.quiet_gain_db = table.number("quiet_gain_db", {0, 40}, permanent.quiet_gain_db);
  table.pass_over("challenge_orders", "every order is now challenged, so upgrade its senders");
  permanent.frequencies_hz = {settings.frequency_hz};
  if (table.has("frequencies_hz")) {
    const std::vector<std::int64_t> listed = table.integers("frequencies_hz", tuning_range_hz);
    permanent.frequencies_hz.insert(listed.begin(), listed.end());
  }
}

void read_infrastructure_settings(TableReader& table, NodeSettings& settings) {
  flowgraphs::InfrastructureSettings& cell = settings.infrastructure;
  // One voice slot has to be left for an uplink.
  const double most_streams = settings.profile->cell_voice_slots() - 1;
  cell.streams = static_cast<int>(table.integer("streams", {0, most_streams}, cell.streams));
  cell.starts_with_bearer = table.flag("bearer", cell.starts_with_bearer);
  cell.broadcast_listeners = static_cast<int>(
      table.integer("broadcast_listeners", {1, max_node_id}, cell.broadcast_listeners));
  update_seconds(table, "hang_s", {0.5, 3600}, cell.hang_time);
}

mac::Priority read_priority(TableReader& table, mac::Priority fallback) {
  return static_cast<mac::Priority>(table.integer("priority", {0, 3}, static_cast<int>(fallback)));
}

}  // namespace talkaround::settings
