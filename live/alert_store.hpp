#pragma once

#include <filesystem>

#include "core/notices.hpp"
#include "flowgraphs/node_settings.hpp"
#include "messaging/alert_board.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::live {

inline constexpr int alerts_format = 1;

/// A file of the alerts that stand, so that they outlive a restart.
class AlertStore {
 public:
  /// How the file names an alert's group and sender, since the place in a list would not last.
  struct Naming {
    /// Lines of TOML.
    std::function<std::string(const messaging::AlertState&)> write;
    /// Returns false if the group or the sender is no longer there.
    std::function<bool(settings::TableReader&, messaging::AlertState&)> read;
  };

  /// A node's: by the group's key and the sender's identity.
  static Naming by_keys(const std::vector<flowgraphs::Group>& groups);

  AlertStore(std::filesystem::path file, Naming naming)
      : file_(std::move(file)), naming_(std::move(naming)) {}

  /// None if there is no file. A damaged one is moved aside, which is said to `on_warning`.
  std::vector<messaging::AlertState> read(const NoticeHandler& on_warning) const;

  /// After a crash the file holds either the old list or the new.
  void write(const std::vector<messaging::AlertState>& alerts) const;

 private:
  std::filesystem::path file_;
  Naming naming_;
};

}  // namespace talkaround::live
