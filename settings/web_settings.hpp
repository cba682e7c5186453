#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "floor/settings.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::settings {

inline constexpr int service_format = 1;

enum class ConsoleRight { none, view, steer };

struct User {
  std::string name;
  /// Stands for the user on the air.
  NodeId id = NodeId::none;
  /// Empty if it is in the password file.
  std::string password;
  /// Empty for all.
  std::vector<std::string> groups;
  /// Those that the server attaches a new session to.
  std::vector<std::string> attach;
  mac::Priority priority = mac::Priority::normal;
  ConsoleRight console = ConsoleRight::view;
  std::string where;

  bool may_use(const std::string& group) const {
    return groups.empty() || std::ranges::count(groups, group) > 0;
  }
};

struct WebSettings {
  std::string listen = "127.0.0.1:8080";
  std::filesystem::path certificate_file;
  std::filesystem::path key_file;
  std::filesystem::path password_file;
  /// Names by which it may be reached, besides localhost and addresses.
  std::vector<std::string> hosts;
  Duration session_lifetime = 12h;
  /// How long a message waits for a user who has not confirmed it.
  Duration message_wait = 1h;
  std::vector<User> users;
  std::filesystem::path state_folder;
  /// If not, a node's own takes its place.
  bool names_state_folder = false;
};

/// The file that `serve` reads.
struct ServiceFile {
  WebSettings web;
  floor::Settings floor;
  int rate_hz = 16'000;
  /// All that its users name.
  std::vector<std::string> groups;
};

/// What a group without a name is called in the web service.
std::string web_name_of(const std::string& group);

std::string name_of_user_or_number(const WebSettings& web, NodeId id);

/// `[web]` and `[[user]]`. `read_more` may read further keys of `[web]`.
WebSettings read_web_settings(TableReader& file, const TableReader::Visitor& read_more = {});

/// Throws an InputError for a user's group that is not among these.
void require_known_groups(const WebSettings& web, const std::vector<std::string>& groups);

ServiceFile read_service_file(const Setting& root);

}  // namespace talkaround::settings
