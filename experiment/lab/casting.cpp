#include "experiment/lab/casting.hpp"

#include "live/live_radio.hpp"
#include "observe/log_header.hpp"
#include "settings/rewriting.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::experiment::lab {
namespace {

using settings::find_setting;
using settings::Setting;

void require_playable(const Scenario& scenario, const Lab& lab) {
  const std::string file = scenario.file.string();
  if (!scenario.engine.has_samples) {
    throw InputError("{}: --lab {}", file, scenario.engine.lack_of_samples());
  }
  if (!scenario.world.partitions.empty() && lab.attenuator.empty()) {
    throw InputError("{} has partitions, which need an attenuator in {}", file, lab.file.string());
  }
  for (std::size_t node = 0; node < scenario.nodes.size(); ++node) {
    if (scenario.nodes[node].survey) {
      throw InputError("{}: {} surveys; on a radio, that is done by `talkaround survey`", file,
                       scenario.names[node]);
    }
    if (scenario.nodes[node].settings.plain) {
      throw InputError(
          "{}: {} is an FM or M17 radio, which a lab cannot play; start it with `talkaround node "
          "--mode`",
          file, scenario.names[node]);
    }
    if (scenario.world.sites[node].offset_hz != 0) {
      throw InputError(
          "{}: {} has a frequency of its own, but a lab's radios start on one; give it a tune "
          "event",
          file, scenario.names[node]);
    }
    if (!scenario.nodes[node].faults.empty()) {
      throw InputError("{} has radio-fault events, which need --radio virtual-usrp and no --lab",
                       file);
    }
  }
}

const LabRadio& radio_of(const Lab& lab, const std::string& node) {
  const auto found = std::ranges::find(lab.radios, node, &LabRadio::node);
  if (found == lab.radios.end()) {
    std::vector<std::string> names(lab.radios.size());
    std::ranges::transform(lab.radios, names.begin(), &LabRadio::node);
    throw InputError("{} has no [[radio]] for the node {}{}", lab.file.string(), node,
                     settings::suggestion(node, names));
  }
  return *found;
}

/// A virtual radio whose files name no frequency is on whichever the others are.
void choose_frequency(Casting& casting) {
  const Setting* chosen = find_setting(casting.root, "radio.frequency_hz");
  double chosen_hz = casting.scenario.world.frequency_hz;
  for (const Seat& seat : casting.seats) {
    const Setting* own = find_setting(seat.stack, "radio.frequency_hz");
    if (own != nullptr && chosen != nullptr && seat.file.radio.frequency_hz != chosen_hz) {
      throw InputError("{}: {}'s radio is on {} MHz, but {} says {} MHz; give them one frequency",
                       own->where, seat.radio.node, seat.file.radio.frequency_hz / 1e6,
                       chosen->where, chosen_hz / 1e6);
    }
    if (own != nullptr) {
      chosen = own;
      chosen_hz = seat.file.radio.frequency_hz;
    }
  }
  settings::override_setting(casting.root, fmt::format("radio.frequency_hz={}", chosen_hz),
                             "--lab");
}

// What a radio may send is for its own files to say, whatever a scenario asks.
void require_allowed(const Seat& seat, const ScenarioNode& node) {
  const flowgraphs::NodeSettings& own = seat.file.node;
  if (own.profile->description != node.settings.profile->description) {
    throw InputError("{}: {}'s radio has the profile {}, and the scenario has {}",
                     find_setting(seat.stack, "profile")->where, seat.radio.node,
                     own.profile->phy.name, node.settings.profile->phy.name);
  }
  if (node.settings.encrypts && !own.encrypts) {
    throw InputError("{}: {}'s radio may not encrypt; give the scenario encrypt = false too",
                     find_setting(seat.stack, "encrypt")->where, seat.radio.node);
  }
  std::set<std::int64_t> used_hz = node.settings.permanent.frequencies_hz;
  for (const Action& action : node.actions) {
    if (const auto* tune = std::get_if<flowgraphs::command::Tune>(
            std::get_if<flowgraphs::Command>(&action.deed))) {
      used_hz.insert(tune->frequency_hz);
    }
  }
  for (const std::int64_t frequency_hz : used_hz) {
    if (frequency_hz != node.settings.frequency_hz &&
        !own.permanent.frequencies_hz.contains(frequency_hz)) {
      throw InputError(
          "{}: the scenario can tune {} to {} Hz; if you may use that, list it in "
          "node.permanent.frequencies_hz of its radio file",
          seat.radio.where, seat.radio.node, frequency_hz);
    }
  }
}

void warn_of_what_is_not_played(Casting& casting) {
  const air::World& world = casting.scenario.world;
  const auto fades = [](const air::LinkSetting& link) {
    return link.channel && link.channel->fading != air::Fading::none;
  };
  const auto is_disturbed = [](const air::Site& site) {
    return !site.interferers.empty() || site.front_end != air::FrontEndSettings() ||
           site.power_stage.drive;
  };
  if (world.channel.fading != air::Fading::none || std::ranges::any_of(world.links, fades) ||
      std::ranges::any_of(world.sites, is_disturbed)) {
    casting.warnings.emplace_back(
        "a lab does not play the scenario's fading, interferers, amplifiers or front-end faults");
  }
  if (casting.lab.attenuator.empty()) {
    casting.warnings.emplace_back(
        "the lab has no attenuator, so the links are what they are, and not the scenario's");
  }
  const bool asks_for_lead = find_setting(casting.root, "radio.transmit_lead_ms") != nullptr;
  for (const Seat& seat : casting.seats) {
    std::ranges::copy(seat.file.warnings, std::back_inserter(casting.warnings));
    if (asks_for_lead && seat.file.node.transmit_lead != casting.scenario.transmit_lead) {
      casting.warnings.push_back(
          fmt::format("{} has the transmit_lead_ms of its radio file, and not the scenario's",
                      seat.radio.node));
    }
  }
}

}  // namespace

std::string_view Casting::source() const {
  std::string_view source = observe::radios_source;
  for (const Seat& seat : seats) {
    source = observe::least_real(source, live::source_of(seat.file));
  }
  return source;
}

Seat seat_of(const LabRadio& radio, const Setting& scenario) try {
  Setting stack = scenario;
  std::erase_if(stack.children, [](const Setting& child) {
    return child.key != "profile" && child.key != "encrypt" && child.key != "radio";
  });
  for (Setting& child : stack.children) {
    settings::erase_keys(child, {"frequency_hz"});
  }
  settings::override_setting(stack, fmt::format(R"(node.name="{}")", radio.node), radio.where);
  settings::overlay(stack, settings::stack_files(radio.radio_files));
  Seat seat{radio, stack, settings::read_radio_file(stack)};
  seat.file.require_radio();
  seat.file.require_transmitter();
  return seat;
} catch (const InputError& error) {
  throw InputError("{}: {}'s radio: {}", radio.where, radio.node, error.what());
}

Casting cast(const Lab& lab, Setting root, const std::filesystem::path& scenario_file) {
  Casting casting{lab, std::move(root)};
  casting.scenario = read_scenario(casting.root, scenario_file);
  require_playable(casting.scenario, lab);
  for (const std::string& node : casting.scenario.names) {
    casting.seats.push_back(seat_of(radio_of(lab, node), casting.root));
  }
  choose_frequency(casting);
  casting.scenario = read_scenario(casting.root, scenario_file);
  for (std::size_t node = 0; node < casting.seats.size(); ++node) {
    require_allowed(casting.seats[node], casting.scenario.nodes[node]);
  }
  warn_of_what_is_not_played(casting);
  return casting;
}

}  // namespace talkaround::experiment::lab
