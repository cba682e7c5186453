#pragma once

#include "flowgraphs/node_settings.hpp"
#include "live/state_saver.hpp"
#include "messaging/events.hpp"
#include "settings/key_file.hpp"

namespace talkaround::live {

/// Keeps the newest withdrawal of each enrolled group, in a file that is also its new key's key
/// file. The enrolled key file is never written, so the worst that a crash can do is to make the
/// node fetch the key over the air again.
class WithdrawalStore {
 public:
  WithdrawalStore(std::filesystem::path folder, std::vector<flowgraphs::Group> groups,
                  NoticeHandler on_notice);

  /// By group.
  std::map<int, messaging::WithdrawalState> read() const;
  void write(const messaging::WithdrawalState& state);

  void service() { saver_.service(); }
  std::string warning() const { return saver_.warning(); }

 private:
  std::filesystem::path folder_;
  std::vector<flowgraphs::Group> groups_;
  NoticeHandler on_notice_;
  /// What each file is to hold.
  std::map<std::filesystem::path, std::string> texts_;
  StateSaver saver_;
};

/// For a command that takes no part in withdrawals: the key that a node with this state would use.
mac::GroupKey key_in_use(const std::filesystem::path& state_folder, const mac::GroupKey& first_key,
                         const std::optional<mac::Enrolment>& enrolment,
                         const NoticeHandler& on_notice);

}  // namespace talkaround::live
