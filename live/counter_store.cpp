#include "live/counter_store.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <cstring>
#include <nlohmann/json.hpp>

#include "core/error.hpp"
#include "core/files.hpp"
#include "settings/table_reader.hpp"

namespace talkaround::live {
namespace {

// More than a terminal sends in the long run. A key then lasts eight years.
constexpr std::int64_t counts_per_second = 128;

// Over a minute of sending in every slot, for a disk that stalls.
constexpr std::uint64_t reserved_counts = 1 << 15;
constexpr std::uint64_t most_bursts_a_packet = 16;

constexpr Duration copy_interval = 2s;

std::uint64_t count_by_wall_clock(const settings::KeyFile& key) {
  const auto age = std::chrono::system_clock::now() - key.created;
  return std::max<std::int64_t>(0, static_cast<std::int64_t>(to_seconds(age) * counts_per_second));
}

}  // namespace

CounterStore::CounterStore(const std::filesystem::path& folder, const settings::KeyFile& key,
                           NodeId id)
    : file_(folder / fmt::format("{}-{}.toml", key.key.fingerprint(), static_cast<int>(id))) {
  std::error_code ignored;
  std::filesystem::create_directories(folder, ignored);
  lock_ = Descriptor(::open((file_.string() + ".lock").c_str(), O_CREAT | O_RDWR, 0600));
  if (!lock_.is_open()) {
    throw RunError("cannot keep the node's state in {}: {}", folder.string(), std::strerror(errno));
  }
  if (::flock(lock_.number(), LOCK_EX | LOCK_NB) != 0) {
    throw RunError("a node with the identity {} and this key is already running",
                   static_cast<int>(id));
  }
  if (std::filesystem::exists(file_)) {
    load();
  }
  saved_.next_to_send = std::max(saved_.next_to_send, count_by_wall_clock(key));
  if (saved_.next_to_send + reserved_counts >= mac::counter_end) {
    throw InputError("the group key is over eight years old, or this machine's date is wrong");
  }
  save(saved_, saved_.next_to_send + reserved_counts);
}

void CounterStore::load() try {
  constexpr settings::Range counts{0, static_cast<double>(mac::counter_end)};
  nlohmann::json record;
  settings::TableReader::read_file(
      settings::read_settings(file_), state_format, record, [&](settings::TableReader& state) {
        saved_.next_to_send = state.integer("unused_from", counts);
        state.each_table("heard", [&](settings::TableReader& heard) {
          const auto id = static_cast<NodeId>(heard.integer("id", {0, max_node_id}));
          saved_.last_heard[id] = heard.integer("counter", counts);
        });
      });
} catch (const InputError& error) {
  throw InputError(
      "the node's state is damaged: {}\nDelete that file to count on from the wall clock.",
      error.what());
}

void CounterStore::save(const mac::Counters& counters, std::uint64_t unused_from) {
  std::string text =
      fmt::format("format = {}\nunused_from = {}\nheard = [\n", state_format, unused_from);
  for (const auto& [id, counter] : counters.last_heard) {
    text += fmt::format("  {{ id = {}, counter = {} }},\n", static_cast<int>(id), counter);
  }
  replace_private_file(file_, text + "]\n");
  unused_from_ = unused_from;
  saved_ = counters;
}

void CounterStore::watch(Instant now, const mac::Counters& counters) {
  if (counters.next_to_send + most_bursts_a_packet > unused_from_) {
    throw RunError("stopped sending, because {} has not been written for too long", file_.string());
  }
  if (now >= next_copy_) {
    next_copy_ = now + copy_interval;
    copies_.post(counters);
  }
}

void CounterStore::service() {
  copies_.collect([this](const mac::Counters& counters) {
    if (counters != saved_) {
      save(counters, counters.next_to_send + reserved_counts);
    }
  });
}

}  // namespace talkaround::live
