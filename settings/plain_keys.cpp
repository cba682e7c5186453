#include "settings/plain_keys.hpp"

namespace talkaround::settings {
namespace {

std::string read_callsign(TableReader& table, std::string_view key, bool may_be_broadcast) {
  const std::optional<phy::m17::Address> address = phy::m17::address_of(table.text(key));
  if (!address || (address == phy::m17::broadcast && !may_be_broadcast)) {
    table.fail(key, fmt::format(R"(must be up to nine letters, digits, "-", "/" and "."{})",
                                may_be_broadcast ? ", or @ALL" : ""));
  }
  return phy::m17::callsign_of(*address);
}

void read_fm_channel(TableReader& table, phy::fm::Channel& channel) {
  const double width_hz = table.number("width_hz", {1, 1e9}, 12'500);
  if (width_hz != 12'500 && width_hz != 25'000) {
    table.fail("width_hz", "must be 12500 or 25000");
  }
  channel.is_wide = width_hz == 25'000;
  channel.squelch_db = table.number("squelch_db", {0, 30}, channel.squelch_db);
  if (table.has("ctcss_hz")) {
    const double tone_hz = table.number("ctcss_hz", {1, 1e9});
    channel.ctcss_hz = std::ranges::min(phy::fm::ctcss_tones_hz, {},
                                        [&](double each) { return std::abs(each - tone_hz); });
    if (channel.ctcss_hz != tone_hz) {
      table.fail("ctcss_hz", fmt::format("must be one of the 50 usual tones; the nearest is {:.1f}",
                                         *channel.ctcss_hz));
    }
  }
}

}  // namespace

std::optional<flowgraphs::plain::Settings> read_plain_settings(TableReader& node) {
  using flowgraphs::plain::Mode;
  std::optional<flowgraphs::plain::Settings> plain;
  if (node.has("mode")) {
    plain = {.mode = node.choice("mode", flowgraphs::plain::mode_names)};
    plain->callsign = node.has("callsign") ? read_callsign(node, "callsign", false) : "";
  } else {
    node.refuse_without({"callsign"}, "a mode, fm or m17");
  }
  if (plain && plain->mode == Mode::fm) {
    read_fm_channel(node, plain->fm);
    plain->identifying_interval = from_seconds(
        node.number("identify_every_s", {10, 3600}, to_seconds(plain->identifying_interval)));
  } else {
    node.refuse_without({"width_hz", "squelch_db", "ctcss_hz", "identify_every_s"}, "the mode fm");
  }
  if (plain && plain->mode == Mode::m17) {
    if (node.has("destination")) {
      plain->destination = read_callsign(node, "destination", true);
    }
    plain->access_number =
        static_cast<int>(node.integer("access_number", {0, phy::m17::highest_access_number}, 0));
  } else {
    node.refuse_without({"destination", "access_number"}, "the mode m17");
  }
  return plain;
}

void stand_in_for_callsign(flowgraphs::plain::Settings& plain) {
  if (plain.mode == flowgraphs::plain::Mode::m17 && plain.callsign.empty()) {
    plain.callsign = "N0CALL";
  }
}

void prepare_bridge(const flowgraphs::NodeSettings& terminal, flowgraphs::NodeSettings& radio) {
  if (radio.plain.value().fm.squelch_db == 0) {
    throw InputError("a bridge needs its squelch: with squelch_db = 0, noise would hold the floor");
  }
  radio.profile = terminal.profile;
  radio.floor = terminal.floor;
}

}  // namespace talkaround::settings
