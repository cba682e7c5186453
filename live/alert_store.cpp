#include "live/alert_store.hpp"

#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "mac/format/datagram_format.hpp"

namespace talkaround::live {
namespace {

double unix_s_of(std::chrono::system_clock::time_point time) {
  return to_seconds(time.time_since_epoch());
}

// A fix from the future shows that the clock is wrong, and then it may be as old as any.
double age_s_of(double fixed_unix_s) {
  const double age_s = unix_s_of(std::chrono::system_clock::now()) - fixed_unix_s;
  return age_s < -1 ? mac::oldest_fix_s : std::clamp(age_s, 0.0, mac::oldest_fix_s);
}

}  // namespace

AlertStore::Naming AlertStore::by_keys(const std::vector<flowgraphs::Group>& groups) {
  std::vector<std::string> keys(groups.size());
  std::ranges::transform(groups, keys.begin(),
                         [](const flowgraphs::Group& each) { return each.key.fingerprint(); });
  return {[keys](const messaging::AlertState& state) {
            return fmt::format("key = \"{}\"\nsender = {}\nname = {}\n", keys.at(state.group),
                               static_cast<int>(state.alert.sender),
                               nlohmann::json(state.alert.name)
                                   .dump(-1, ' ', true, nlohmann::json::error_handler_t::replace));
          },
          [keys](settings::TableReader& table, messaging::AlertState& state) {
            state.group =
                static_cast<int>(std::ranges::find(keys, table.text("key")) - keys.begin());
            state.alert.sender = static_cast<NodeId>(table.integer("sender", {1, max_node_id}));
            state.alert.name = table.text("name", "");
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
                                .is_acknowledged = table.flag("acknowledged", false),
                                .follows_node = table.flag("follows_node", false),
                                .is_cleared = table.flag("cleared", false)};
    state.alert.number = table.integer("number", {0, std::ldexp(1, mac::alert_number_bits) - 1}, 0);
    state.alert.revision =
        static_cast<int>(table.integer("revision", {0, (1 << mac::revision_bits) - 1}, 0));
    if (table.has("latitude_deg") || table.has("longitude_deg")) {
      state.alert.position = {table.number("latitude_deg", {-90, 90}),
                              table.number("longitude_deg", {-180, 180})};
      // Format 1 does not say how old a position is, but it was written with each new one.
      if (!table.has("number")) {
        state.alert.position_age_s = age_s_of(
            unix_s_of(std::chrono::file_clock::to_sys(std::filesystem::last_write_time(file_))));
      } else if (table.has("fixed_unix_s")) {
        state.alert.position_age_s = age_s_of(table.number("fixed_unix_s", {-9e9, 9e9}));
      }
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
    text += fmt::format(
        "\n[[alert]]\n{}number = {}\nrevision = {}\non = {}\nown = {}\nacknowledged = {}\n"
        "follows_node = {}\ncleared = {}\n",
        naming_.write(state), alert.number, alert.revision, alert.is_on, state.is_own,
        state.is_acknowledged, state.follows_node, state.is_cleared);
    if (alert.position) {
      text += fmt::format("latitude_deg = {:.5f}\nlongitude_deg = {:.5f}\n",
                          alert.position->latitude_deg, alert.position->longitude_deg);
    }
    if (alert.position && alert.position_age_s) {
      text += fmt::format("fixed_unix_s = {:.1f}\n",
                          unix_s_of(std::chrono::system_clock::now()) - *alert.position_age_s);
    }
  }
  saver_.save(std::bind_front(write_state_file, file_, text));
}

}  // namespace talkaround::live
