#include "settings/web_settings.hpp"

#include <nlohmann/json.hpp>

#include <fmt/format.h>
#include "core/error.hpp"
#include "settings/node_keys.hpp"
#include "settings/node_names.hpp"
#include "settings/state_folder.hpp"

namespace talkaround::settings {
namespace {

constexpr std::size_t most_users = 2000;

constexpr std::array<Named<ConsoleRight>, 3> console_right_names{
    {{"none", ConsoleRight::none}, {"view", ConsoleRight::view}, {"steer", ConsoleRight::steer}}};

std::vector<std::string> texts_or_none(TableReader& table, std::string_view key) {
  return table.has(key) ? table.texts(key) : std::vector<std::string>();
}

void read_web(TableReader& table, WebSettings& web) {
  web.listen = table.text("listen", web.listen);
  for (const auto& [key, path] :
       {std::pair("certificate_file", &web.certificate_file), std::pair("key_file", &web.key_file),
        std::pair("password_file", &web.password_file)}) {
    *path = table.has(key) ? table.path(key) : "";
  }
  if (web.certificate_file.empty() != web.key_file.empty()) {
    table.fail("key_file", "certificate_file and key_file go together");
  }
  web.names_state_folder = table.has("state_folder");
  web.state_folder = read_state_folder(table);
  web.hosts = texts_or_none(table, "hosts");
  web.session_lifetime =
      from_seconds(table.number("session_s", {1, 30 * 86'400}, to_seconds(web.session_lifetime)));
  web.message_wait =
      from_seconds(table.number("message_wait_s", {1, 7 * 86'400}, to_seconds(web.message_wait)));
}

User read_user(TableReader& table, const std::vector<User>& earlier) {
  if (earlier.size() == most_users) {
    table.fail("name", fmt::format("there can be at most {} users", most_users));
  }
  User user{read_new_name(table, {})};
  // From the top down, since radios are usually numbered from 1.
  user.id =
      static_cast<NodeId>(table.integer("id", {1, max_node_id}, max_node_id - std::ssize(earlier)));
  for (const User& other : earlier) {
    if (other.name == user.name || other.id == user.id) {
      table.fail(other.id == user.id ? "id" : "name", "another user has the same");
    }
  }
  user.password = table.has("password") ? table.secret("password") : "";
  user.groups = texts_or_none(table, "groups");
  if (table.has("groups") && user.groups.empty()) {
    table.fail("groups", "must name a group; without this key the user has them all");
  }
  user.attach = texts_or_none(table, "attach");
  for (const std::string& group : user.attach) {
    if (!user.groups.empty() && std::ranges::count(user.groups, group) == 0) {
      table.fail("attach", fmt::format("\"{}\" is not among the user's groups", group));
    }
  }
  user.priority = read_priority(table, user.priority);
  user.console = table.choice("console", console_right_names, user.console);
  user.where = table.where("");
  return user;
}

}  // namespace

std::string web_name_of(const std::string& group) { return group.empty() ? "default" : group; }

std::string name_of_user_or_number(const WebSettings& web, NodeId id) {
  const auto user = std::ranges::find(web.users, id, &User::id);
  return user != web.users.end() ? user->name : std::to_string(static_cast<int>(id));
}

WebSettings read_web_settings(TableReader& file, const TableReader::Visitor& read_more) {
  WebSettings web;
  file.table("web", [&](TableReader& table) {
    read_web(table, web);
    if (read_more) {
      read_more(table);
    }
  });
  file.each_table("user",
                  [&](TableReader& table) { web.users.push_back(read_user(table, web.users)); });
  return web;
}

void require_known_groups(const WebSettings& web, const std::vector<std::string>& groups) {
  for (const User& user : web.users) {
    for (const std::string& group : user.groups.empty() ? user.attach : user.groups) {
      if (std::ranges::count(groups, group) == 0) {
        throw InputError(R"({}: {} names the group "{}", and there is only "{}")", user.where,
                         user.name, group, fmt::join(groups, "\", \""));
      }
    }
  }
}

ServiceFile read_service_file(const Setting& root) {
  ServiceFile service;
  nlohmann::json record;
  TableReader::read_file(root, service_format, record, [&](TableReader& file) {
    file.require("user");
    service.web = read_web_settings(file, [&](TableReader& web) {
      service.rate_hz = static_cast<int>(web.integer("rate_hz", {8000, 48'000}, service.rate_hz));
    });
    file.table("floor", [&](TableReader& table) { read_floor_settings(table, service.floor); });
  });
  for (const User& user : service.web.users) {
    std::ranges::copy_if(
        user.groups, std::back_inserter(service.groups),
        [&](const std::string& group) { return std::ranges::count(service.groups, group) == 0; });
  }
  if (service.groups.empty()) {
    service.groups = {web_name_of("")};
  }
  require_known_groups(service.web, service.groups);
  return service;
}

}  // namespace talkaround::settings
