#include "live/alert_store.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"

namespace talkaround::live {

AlertStore::Naming AlertStore::by_keys(const std::vector<flowgraphs::Group>& groups) {
  std::vector<std::string> keys(groups.size());
  std::ranges::transform(groups, keys.begin(),
                         [](const flowgraphs::Group& each) { return each.key.fingerprint(); });
  return {[keys](const messaging::AlertState& state) {
            return fmt::format("key = \"{}\"\nsender = {}\n", keys.at(state.group),
                               static_cast<int>(state.alert.sender));
          },
          [keys](settings::TableReader& table, messaging::AlertState& state) {
            state.group =
                static_cast<int>(std::ranges::find(keys, table.text("key")) - keys.begin());
            state.alert.sender = static_cast<NodeId>(table.integer("sender", {1, max_node_id}));
            return state.group < std::ssize(keys);
          }};
}

std::vector<messaging::AlertState> AlertStore::read() const try {
  std::vector<messaging::AlertState> alerts;
  if (!std::filesystem::exists(file_)) {
    return alerts;
  }
  const auto read_one = [&](settings::TableReader& table) {
    messaging::AlertState state{.alert = {.is_on = table.flag("on", true)},
                                .is_own = table.flag("own", false),
                                .is_acknowledged = table.flag("acknowledged", false)};
    if (table.has("latitude_deg") || table.has("longitude_deg")) {
      state.alert.position = {table.number("latitude_deg", {-90, 90}),
                              table.number("longitude_deg", {-180, 180})};
    }
    if (naming_.read(table, state)) {
      alerts.push_back(state);
    }
  };
  nlohmann::json record;
  settings::TableReader::read_file(
      settings::read_settings(file_), alerts_format, record,
      [&](settings::TableReader& top) { top.each_table("alert", read_one); });
  return alerts;
} catch (const InputError& error) {
  const std::string aside = file_.string() + ".damaged";
  std::error_code failure;
  std::filesystem::rename(file_, aside, failure);
  on_notice_(fmt::format("warning: the alerts that stood are not restored, and are kept as {}: {}",
                         failure ? file_.string() : aside, error.what()));
  return {};
}

void AlertStore::write(const std::vector<messaging::AlertState>& alerts) {
  std::string text = fmt::format("format = {}\n", alerts_format);
  for (const messaging::AlertState& state : alerts) {
    const mac::Alert& alert = state.alert;
    text += fmt::format("\n[[alert]]\n{}on = {}\nown = {}\nacknowledged = {}\n",
                        naming_.write(state), alert.is_on, state.is_own, state.is_acknowledged);
    if (alert.position) {
      text += fmt::format("latitude_deg = {:.5f}\nlongitude_deg = {:.5f}\n",
                          alert.position->latitude_deg, alert.position->longitude_deg);
    }
  }
  saver_.save(std::bind_front(write_state_file, file_, text));
}

}  // namespace talkaround::live
