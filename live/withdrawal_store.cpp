#include "live/withdrawal_store.hpp"

#include <fmt/format.h>

#include "core/hex.hpp"
#include "live/clock_store.hpp"

namespace talkaround::live {
namespace {

std::filesystem::path withdrawal_file_of(const std::filesystem::path& folder,
                                         const mac::GroupKey& first_key, NodeId id) {
  return state_file_of(folder, first_key, id).replace_extension("withdrawal.key");
}

std::vector<NodeId> read_radios(settings::TableReader& table, std::string_view key) {
  std::vector<NodeId> radios;
  for (const std::int64_t id : table.integers(key, {1, max_node_id})) {
    radios.push_back(static_cast<NodeId>(id));
  }
  std::ranges::sort(radios);
  return radios;
}

std::string list_of(const std::vector<NodeId>& radios) {
  std::vector<int> numbers(radios.size());
  std::ranges::transform(radios, numbers.begin(), [](NodeId id) { return static_cast<int>(id); });
  return fmt::format("[{}]", fmt::join(numbers, ", "));
}

std::optional<messaging::WithdrawalState> read_withdrawal(const std::filesystem::path& folder,
                                                          const mac::GroupKey& first_key,
                                                          const mac::Enrolment& enrolment,
                                                          const NoticeHandler& on_notice) try {
  const std::filesystem::path file = withdrawal_file_of(folder, first_key, enrolment.self);
  if (!std::filesystem::exists(file)) {
    return std::nullopt;
  }
  messaging::WithdrawalState state;
  mac::Withdrawal& withdrawal = state.withdrawal;
  const auto read_table = [&](settings::TableReader& table) {
    withdrawal.issuer = static_cast<NodeId>(table.integer("by", {1, max_node_id}));
    withdrawal.radios = read_radios(table, "withdrawn");
    settings::read_octets(table, "commitment", withdrawal.commitment);
    settings::read_octets(table, "signature", withdrawal.signature);
    state.is_own = table.flag("own", false);
    state.lacking = read_radios(table, "lacking");
  };
  const mac::GroupKey key = settings::KeyFile::read(file, read_table).key;
  state.key = withdrawal.names(enrolment.self) ? std::nullopt : std::optional(key);
  std::erase_if(state.lacking, [&](NodeId id) { return !enrolment.team->contains(id); });
  if (!enrolment.is_authentic(withdrawal) ||
      (state.key && mac::commitment_to(key) != withdrawal.commitment)) {
    throw InputError("{} is not as its issuer signed it", file.string());
  }
  return state;
} catch (const InputError& error) {
  on_notice(fmt::format(
      "warning: until a teammate hands over the new key, this radio uses one that a withdrawn "
      "radio has: {}",
      error.what()));
  return std::nullopt;
}

}  // namespace

WithdrawalStore::WithdrawalStore(std::filesystem::path folder,
                                 std::vector<flowgraphs::Group> groups, NoticeHandler on_notice)
    : folder_(std::move(folder)),
      groups_(std::move(groups)),
      on_notice_(std::move(on_notice)),
      saver_("the group's new key", on_notice_) {}

std::map<int, messaging::WithdrawalState> WithdrawalStore::read() const {
  std::map<int, messaging::WithdrawalState> states;
  for (int group = 0; group < std::ssize(groups_); ++group) {
    const flowgraphs::Group& each = groups_[group];
    if (auto state = each.enrolment
                         ? read_withdrawal(folder_, each.key, *each.enrolment, on_notice_)
                         : std::nullopt) {
      state->group = group;
      states[group] = *state;
    }
  }
  return states;
}

void WithdrawalStore::write(const messaging::WithdrawalState& state) {
  const flowgraphs::Group& group = groups_.at(state.group);
  const mac::Withdrawal& withdrawal = state.withdrawal;
  const std::string text =
      settings::KeyFile{state.key.value_or(group.key)}.text() +
      fmt::format(
          "\n[withdrawal]\nby = {}\nwithdrawn = {}\ncommitment = \"{}\"\nsignature = \"{}\"\n"
          "own = {}\nlacking = {}\n",
          static_cast<int>(withdrawal.issuer), list_of(withdrawal.radios),
          to_hex(withdrawal.commitment), to_hex(withdrawal.signature), state.is_own,
          list_of(state.lacking));
  if (std::exchange(texts_[withdrawal_file_of(folder_, group.key, group.enrolment->self)], text) !=
      text) {
    saver_.save([texts = texts_] {
      for (const auto& [file, each] : texts) {
        write_state_file(file, each);
      }
    });
  }
}

mac::GroupKey key_in_use(const std::filesystem::path& state_folder, const mac::GroupKey& first_key,
                         const std::optional<mac::Enrolment>& enrolment,
                         const NoticeHandler& on_notice) {
  const std::optional<messaging::WithdrawalState> state =
      enrolment ? read_withdrawal(state_folder, first_key, *enrolment, on_notice) : std::nullopt;
  return state ? state->key.value_or(first_key) : first_key;
}

}  // namespace talkaround::live
