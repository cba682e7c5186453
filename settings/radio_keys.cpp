#include "settings/radio_keys.hpp"

#include <fmt/format.h>

#include "core/frequency.hpp"
#include "radio/loopback/hub_frame.hpp"
#include "settings/node_keys.hpp"
#include "virtual_usrp/device.hpp"
#include "virtual_usrp/faults.hpp"

namespace talkaround::settings {
namespace {

constexpr std::array<Named<radio::Reference>, 3> reference_names{
    {{"internal", radio::Reference::internal},
     {"external", radio::Reference::external},
     {"gpsdo", radio::Reference::gpsdo}}};

Duration read_microseconds(TableReader& table, std::string_view key, Range range,
                           Duration fallback) {
  return from_seconds(table.number(key, range, 1e6 * to_seconds(fallback)) / 1e6);
}

void read_device(TableReader& table, RadioFile& file) {
  std::vector<std::string> names;
  for (const radio::Driver& driver : radio::drivers()) {
    names.emplace_back(driver.name);
  }
  const radio::Driver& driver = radio::drivers()[table.one_of("driver", names, 0)];
  file.radio.driver = driver.name;
  std::string& args = file.radio.args = table.text("args", "");
  // A site's file has a serial and no arguments.
  if (table.has("args") || !driver.has_device()) {
    try {
      file.traits = driver.traits_of(args);
      virtual_usrp::parse_faults(radio::device_argument(args, "faults"));
    } catch (const InputError& error) {
      table.fail("args", error.what());
    }
  }
  for (const std::string key : {"serial", "addr"}) {
    const std::string pair = table.has(key) ? fmt::format(",{}={}", key, table.text(key)) : "";
    args += args.empty() ? "" : pair;
  }
  file.radio.stream_args = table.text("stream_args", "");
  file.radio.subdev = table.text("subdev", "");
  file.radio.air_address = table.text("air", std::string(radio::default_hub_address));
  if (table.has("air_key_file")) {
    file.radio.air_key = KeyFile::read(table.path("air_key_file")).air_key();
  }
}

// Defaults and not keys in its file, which a real radio's file stacked on top would inherit.
void assume_virtual_usrp(TableReader& table, radio::RadioSettings& chosen) {
  chosen.frequency_hz = default_frequency_hz;
  chosen.may_transmit = true;
  chosen.pipeline_delay = virtual_usrp::default_pipeline_delay;
  // Whoever names no frequency means the air's, wherever that is.
  if (!table.has("frequency_hz")) {
    chosen.args = fmt::format("air_hz={},{}", chosen.frequency_hz, chosen.args);
  }
}

std::string read_antenna(TableReader& table, std::string_view key, const std::string& radio_name,
                         const std::vector<std::string>& offered) {
  std::string antenna = table.text(key, "");
  if (!antenna.empty() && !offered.empty() && std::ranges::count(offered, antenna) == 0) {
    table.fail(key, fmt::format("{} offers {}{}", radio_name, fmt::join(offered, ", "),
                                suggestion(antenna, offered)));
  }
  return antenna;
}

void read_front_end(TableReader& table, RadioFile& file) {
  radio::RadioSettings& chosen = file.radio;
  const radio::RadioTraits& traits = file.traits;
  chosen.rx_antenna = read_antenna(table, "rx_antenna", traits.name, traits.rx_antennas);
  chosen.tx_antenna = read_antenna(table, "tx_antenna", traits.name, traits.tx_antennas);
  chosen.frequency_hz = table.number("frequency_hz", tuning_range_of(traits), chosen.frequency_hz);
  chosen.lo_offset_hz = table.number("lo_offset_hz", {-20e6, 20e6}, chosen.lo_offset_hz);
  if (table.has("sample_rate_hz")) {
    chosen.device_rate_hz = table.number("sample_rate_hz", {sample_rate_hz, 20e6});
  }
  chosen.rx_gain_db =
      table.number("rx_gain_db", {traits.rx_gain_db.low, traits.rx_gain_db.high}, 0);
  chosen.tx_gain_db =
      table.number("tx_gain_db", {traits.tx_gain_db.low, traits.tx_gain_db.high}, 0);
  chosen.swaps_iq = table.flag("swap_iq", false);
  chosen.may_transmit = table.flag("transmit", chosen.may_transmit);
  if (chosen.may_transmit && !traits.has_hardware_time) {
    table.fail("transmit", radio::only_listens(traits.name));
  }
  if (chosen.may_transmit && !traits.switches_antenna && chosen.rx_antenna == "TX/RX") {
    file.warnings.push_back(fmt::format(
        "{}: {} does not switch TX/RX over for a burst while it receives there, so its bursts may "
        "never leave; receive on {}",
        table.where("rx_antenna"), traits.name, traits.receive_only_antenna));
  }
}

void read_timing(TableReader& table, RadioFile& file) {
  radio::RadioSettings& chosen = file.radio;
  chosen.clock_source = table.choice("clock_source", reference_names, chosen.clock_source);
  chosen.time_source = table.choice("time_source", reference_names, chosen.time_source);
  chosen.lock_timeout =
      from_seconds(table.number("lock_timeout_s", {0.1, 3600}, to_seconds(chosen.lock_timeout)));
  chosen.pipeline_delay =
      read_microseconds(table, "pipeline_delay_us", {-1000, 1000}, chosen.pipeline_delay);
  chosen.padding = read_microseconds(table, "padding_us", {0, 1000}, chosen.padding);
  chosen.slot_guard = shortest_guard_of(*file.node.profile);
  read_timing_settings(table, chosen.frequency_hz,
                       table.number("clock_tolerance_ppm", {0, 100}, 2.5), file.node);
  chosen.transmit_lead = file.node.transmit_lead;
  if (chosen.padding + chosen.pipeline_delay + radio::longest_packet > chosen.transmit_lead) {
    table.fail("transmit_lead_ms",
               "must be at least 1 ms more than padding_us and pipeline_delay_us together");
  }
}

}  // namespace

void read_radio_keys(TableReader& table, RadioFile& file) {
  read_device(table, file);
  if (file.is_virtual_usrp()) {
    assume_virtual_usrp(table, file.radio);
  }
  read_front_end(table, file);
  read_timing(table, file);
  file.node.frequency_hz =
      std::llround(file.radio.frequency_hz > 0 ? file.radio.frequency_hz : default_frequency_hz);
}

void place_on_air(RadioFile& file) {
  file.radio.site = file.name;
  if (file.is_virtual_usrp()) {
    file.radio.args = fmt::format("air={},node={},lead_ms={},{}", file.radio.air_address, file.name,
                                  1e3 * to_seconds(file.node.transmit_lead), file.radio.args);
  }
}

Range tuning_range_of(const radio::RadioTraits& traits) {
  return {std::max(traits.frequency_hz.low, frequency_range_hz.low),
          std::min(traits.frequency_hz.high, frequency_range_hz.high)};
}

Duration shortest_guard_of(const flowgraphs::Profile& profile) {
  const auto guard_of = [](const mac::FrameLayout& layout) {
    return layout.slots().at(1).offset - layout.slots().front().burst_duration;
  };
  return std::min(guard_of(profile.layout()), guard_of(profile.cell_layout()));
}

}  // namespace talkaround::settings
