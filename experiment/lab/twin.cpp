#include "experiment/lab/twin.hpp"

#include "settings/rewriting.hpp"

namespace talkaround::experiment::lab {
namespace {

using Ordered = nlohmann::ordered_json;

struct Tolerance {
  std::string_view figure;
  double most;
};

constexpr std::array<Tolerance, 3> tolerances{
    {{"heard_percent", 2}, {"mouth_to_ear_ms", 5}, {"relay_value_db", 1}}};

void remove_what_was_not_played(settings::Setting& root) {
  settings::erase_keys(root, {"link", "interferer", "channel", "front_end"});
  for (settings::Setting& node : settings::entries_of(root, "node")) {
    settings::erase_keys(node, {"front_end", "clock_error_ppm", "carrier_error_hz"});
  }
  for (settings::Setting& list : root.children) {
    if (list.key == "event") {
      std::erase_if(list.children, [](const settings::Setting& event) {
        return lower_case(std::get<std::string>(find_setting(event, "do")->value)) == "set-link";
      });
    }
  }
  std::erase_if(root.children,
                [](const auto& list) { return list.is_list() && list.children.empty(); });
}

std::array<std::optional<double>, tolerances.size()> figures_of(const SpurtReport* spurt,
                                                                std::size_t place) {
  if (spurt == nullptr) {
    return {};
  }
  const ListenerReport& listener = spurt->listeners.at(place);
  return {spurt->heard_percent(listener), listener.mouth_to_ear_ms, listener.relay_value_db};
}

Ordered pair_of(std::optional<double> lab, std::optional<double> twin) {
  const auto json_of = [](std::optional<double> value) {
    return value ? Ordered(rounded(*value, 3)) : Ordered();
  };
  return {{"lab", json_of(lab)}, {"twin", json_of(twin)}};
}

/// Either may be missing.
void add_rows(Ordered& rows, const SpurtReport* lab, const SpurtReport* twin) {
  const SpurtReport& spurt = lab != nullptr ? *lab : *twin;
  for (std::size_t place = 0; place < spurt.listeners.size(); ++place) {
    if (!spurt.listeners[place].is_addressed) {
      continue;
    }
    Ordered row{{"talker", spurt.talker},
                {"pressed_s", rounded(spurt.pressed_s, 3)},
                {"listener", spurt.listeners[place].name}};
    // Two margins that are too strong to measure cannot be told apart.
    const bool are_bounds = lab != nullptr && twin != nullptr &&
                            lab->listeners[place].margin_is_bound &&
                            twin->listeners.at(place).margin_is_bound;
    bool agrees = true;
    for (std::size_t figure = 0; figure < tolerances.size(); ++figure) {
      const std::optional<double> measured = figures_of(lab, place).at(figure);
      const std::optional<double> emulated = figures_of(twin, place).at(figure);
      const bool is_near = measured && emulated ? rounded(std::abs(*measured - *emulated), 3) <=
                                                      tolerances.at(figure).most
                                                : measured == emulated;
      Ordered& cell = row[std::string(tolerances.at(figure).figure)] = pair_of(measured, emulated);
      cell["agrees"] = is_near || (are_bounds && tolerances.at(figure).figure == "relay_value_db");
      agrees = agrees && cell["agrees"] == true;
    }
    row["agrees"] = agrees;
    rows.push_back(std::move(row));
  }
}

}  // namespace

std::string twin_toml(const Casting& casting, const std::vector<LinkState>& links) {
  settings::Setting root = casting.root;
  remove_what_was_not_played(root);
  settings::rename_files(root, casting.scenario.input_files, [](const std::filesystem::path& file) {
    return std::filesystem::absolute(file).lexically_normal().string();
  });
  const Seat& slowest = *std::ranges::max_element(
      casting.seats, {}, [](const Seat& seat) { return seat.file.node.transmit_lead; });
  settings::override_setting(root, fmt::format("radio.transmit_lead_ms={}",
                                               1e3 * to_seconds(slowest.file.node.transmit_lead)));
  std::string text =
      fmt::format("# {} as the lab {} played it, with the margins that it had.\n\n{}",
                  casting.scenario.file.filename().string(), casting.lab.file.filename().string(),
                  settings::toml_of(root));
  for (const LinkState& link : links) {
    text += link.from_s == 0
                ? "\n[[link]]\n"
                : fmt::format("\n[[event]]\nat_s = {}\ndo = \"set-link\"\n", link.from_s);
    text +=
        fmt::format("from = \"{}\"\nto = \"{}\"\nmargin_db = {:.1f}{}\n",
                    casting.scenario.names[link.hop.first], casting.scenario.names[link.hop.second],
                    link.margin_db, link.is_bound ? "  # at least" : "");
  }
  return text;
}

nlohmann::ordered_json compare_with_twin(const Report& lab, const Report& twin) {
  // A talker's nth press in a group is the same in both.
  std::map<std::pair<std::string, std::string>, std::deque<const SpurtReport*>> unmatched;
  for (const SpurtReport& spurt : twin.spurts) {
    unmatched[{spurt.talker, spurt.group}].push_back(&spurt);
  }
  Ordered rows = Ordered::array();
  for (const SpurtReport& spurt : lab.spurts) {
    std::deque<const SpurtReport*>& same = unmatched[{spurt.talker, spurt.group}];
    add_rows(rows, &spurt, same.empty() ? nullptr : same.front());
    same.erase(same.begin(), same.begin() + (same.empty() ? 0 : 1));
  }
  for (const auto& [talker, spurts] : unmatched) {
    for (const SpurtReport* spurt : spurts) {
      add_rows(rows, nullptr, spurt);
    }
  }
  Ordered limits;
  for (const auto& [figure, most] : tolerances) {
    limits[std::string(figure)] = most;
  }
  const bool agrees = std::all_of(rows.begin(), rows.end(),
                                  [](const Ordered& row) { return row.at("agrees") == true; });
  return {
      {"agrees", rows.empty() ? Ordered() : Ordered(agrees)},
      {"tolerances", std::move(limits)},
      {"heard_percent", pair_of(lab.summary.heard_percent, twin.summary.heard_percent)},
      {"whole_percent", pair_of(lab.summary.whole_percent, twin.summary.whole_percent)},
      {"bursts_per_frame", pair_of(lab.summary.bursts_per_frame, twin.summary.bursts_per_frame)},
      {"pairs", std::move(rows)}};
}

}  // namespace talkaround::experiment::lab
