#pragma once

#include <filesystem>

#include "core/notices.hpp"
#include "flowgraphs/node_settings.hpp"
#include "live/state_saver.hpp"
#include "messaging/events.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::live {

inline constexpr int alerts_format = 2;

/// A file of the records of alerts, ended ones too, so that they outlive a restart.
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

  AlertStore(std::filesystem::path file, Naming naming, const NoticeHandler& on_notice)
      : file_(std::move(file)),
        naming_(std::move(naming)),
        on_notice_(on_notice),
        saver_("the file of alerts", on_notice) {}

  /// None if there is no file. A damaged one is moved aside, with a warning. Those of format 1 have
  /// the number 0.
  std::vector<messaging::AlertState> read() const;

  /// After a crash the file holds either the old list or the new. A disk that fails is no error.
  void write(const std::vector<messaging::AlertState>& alerts);

  /// Call it often.
  void service() { saver_.service(); }
  std::string warning() const { return saver_.warning(); }

 private:
  std::filesystem::path file_;
  Naming naming_;
  NoticeHandler on_notice_;
  StateSaver saver_;
};

}  // namespace talkaround::live
