#include "flowgraphs/settings/node_settings.hpp"

namespace talkaround::flowgraphs {
namespace {

constexpr std::array<Named<relay::Policy>, 3> policy_names{
    {{"fewest-hops", relay::Policy::fewest_hops},
     {"most-served", relay::Policy::most_served},
     {"off", relay::Policy::off}}};

}  // namespace

void read_protocol_settings(TableReader& file, NodeSettings& settings) {
  settings.profile = file.choice("profile", profiles, settings.profile);
  settings.encrypts = file.flag("encrypt", settings.encrypts);
  file.table("relay", [&relay = settings.relay](TableReader& table) {
    relay.policy = table.choice("policy", policy_names, relay.policy);
    table.one_of("handshake", {"direct"}, 0);
    relay.threshold_db = table.number("threshold_db", {-10, 90}, relay.threshold_db);
  });
  file.table("floor", [](TableReader& table) {
    if (table.flag("queue", false)) {
      table.fail("queue", "this version has no queue; a press on a busy floor is denied");
    }
    table.number("grace_ms", {0, 60'000}, 200);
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

mac::Priority read_priority(TableReader& node) {
  return static_cast<mac::Priority>(node.integer("priority", {0, 3}, 1));
}

}  // namespace talkaround::flowgraphs
