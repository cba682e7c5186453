#include "live/clock_store.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cstring>
#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "live/state_saver.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::live {
namespace {

// No right clock shows a date before this format was made, and no key of before then has a right
// date.
constexpr std::chrono::sys_days earliest_right_date = std::chrono::year(2026) / 1 / 1;
constexpr std::chrono::years longest_key_life{8};
// The machine that made a key may have been in another time zone, and set to local time.
constexpr std::chrono::days key_date_tolerance{1};
constexpr Duration copy_interval = 2s;

Descriptor lock_state(const std::filesystem::path& file, NodeId id) {
  Descriptor lock(::open((file.string() + ".lock").c_str(), O_CREAT | O_RDWR, 0600));
  if (!lock.is_open()) {
    throw RunError("cannot keep the node's state in {}: {}", file.parent_path().string(),
                   std::strerror(errno));
  }
  if (::flock(lock.number(), LOCK_EX | LOCK_NB) != 0) {
    throw RunError("a node with the identity {} and this key is already running",
                   static_cast<int>(id));
  }
  return lock;
}

}  // namespace

std::filesystem::path state_file_of(const std::filesystem::path& folder, const mac::GroupKey& key,
                                    NodeId id) {
  return folder / fmt::format("{}-{}.toml", key.fingerprint(), static_cast<int>(id));
}

ClockStore::ClockStore(const std::filesystem::path& folder, std::span<const settings::KeyFile> keys,
                       NodeId id, const NoticeHandler& on_notice)
    : file_(state_file_of(folder, keys.front().key, id)),
      saves_("the node's state folder", 2, on_notice) {
  std::error_code ignored;
  std::filesystem::create_directories(folder, ignored);
  for (const settings::KeyFile& key : keys) {
    locks_.push_back(lock_state(state_file_of(folder, key.key, id), id));
    newest_key_ = std::max<WallTime>(newest_key_, key.created);
  }
  try {
    read();
  } catch (const InputError& error) {
    on_notice(fmt::format("warning: the node's state is damaged, and will be replaced: {}",
                          error.what()));
  }
  save(watched_ = stored_);
  saves_.settle();
}

void ClockStore::read() {
  if (!std::filesystem::exists(file_)) {
    return;
  }
  nlohmann::json record;
  settings::TableReader::read_file(
      settings::read_settings(file_), state_format, record, [&](settings::TableReader& table) {
        for (const char* counters : {"unused_from", "shared_until", "heard"}) {
          table.has(counters);
        }
        last_run_ += std::chrono::seconds(table.integer("wall_clock_unix_s", {0, 9e9}, 0));
        if (table.has("used_until")) {
          stored_ = {table.integer("used_until", {0, static_cast<double>(mac::GroupTime::end)})};
        }
      });
}

mac::ClockStart ClockStore::start_at(WallTime now) const {
  const bool has_dated_key = newest_key_ >= earliest_right_date;
  const bool could_be_right =
      now >= std::max<WallTime>({earliest_right_date, newest_key_ - key_date_tolerance,
                                 last_run_ - mac::time_window}) &&
      (!has_dated_key || now < newest_key_ + longest_key_life);
  return {could_be_right ? std::optional(mac::GroupTime() + now.time_since_epoch()) : std::nullopt,
          stored_};
}

void ClockStore::save(std::optional<mac::GroupTime> used_until) {
  const auto wall_clock = std::max(
      std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now()).time_since_epoch(),
      0s);
  std::string text =
      fmt::format("format = {}\nwall_clock_unix_s = {}\n", state_format, wall_clock.count());
  if (used_until) {
    text += fmt::format("used_until = {}\n", used_until->ticks);
  }
  saves_.post(std::bind_front(write_state_file, file_, text));
}

void ClockStore::watch(Instant now, std::optional<mac::GroupTime> used_until) {
  if (now >= next_copy_ && std::exchange(watched_, used_until) != used_until) {
    next_copy_ = now + copy_interval;
    copies_.post(used_until);
  }
}

void ClockStore::service() {
  copies_.collect([this](std::optional<mac::GroupTime> used_until) {
    if (saves_.is_idle()) {
      save(used_until);
    }
  });
  saves_.service();
}

void ClockStore::close(std::optional<mac::GroupTime> used_until) {
  save(used_until);
  saves_.finish();
}

}  // namespace talkaround::live
