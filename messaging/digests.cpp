#include "messaging/digests.hpp"

#include "mac/format/datagram_format.hpp"

namespace talkaround::messaging {
namespace {

// Each is lengthened by up to a fifth, by chance. A newcomer must be in step within 30 s.
constexpr Duration quiet_interval = 20s;
constexpr Duration busy_interval = 8s;
constexpr Duration least_interval = 2s;

mac::Digest digest_of(const std::vector<mac::Record>& records, int salt) {
  mac::Digest digest{salt};
  for (const mac::Record& record : records) {
    const auto [bucket, sum] = mac::digest_part_of(record, salt);
    digest.buckets.at(bucket) ^= sum;
  }
  return digest;
}

}  // namespace

Instant Digests::after(Instant now, Duration least) {
  return now + from_seconds(to_seconds(least) * shared_.random.uniform(1, 1.2));
}

void Digests::handle_change(Instant now, const std::vector<mac::Record>& records) {
  shared_.turns.revise(key(), {digest_of(records, salt_)});
  if (!records.empty()) {
    due_ = earliest(due_, after(now, due_ ? busy_interval : least_interval));
  }
}

void Digests::handle_traffic(Instant now) {
  if (due_ && *due_ > now + busy_interval * 6 / 5) {
    due_ = after(now, busy_interval);
  }
}

std::vector<mac::Record> Digests::handle_heard(Instant now, const mac::Digest& heard,
                                               std::vector<mac::Record> records) {
  const mac::Digest own = digest_of(records, heard.salt);
  if (own != heard) {
    due_ = earliest(due_, std::max(now, not_before_));
  } else if (shared_.settings.relays && heard.salt != salt_) {
    shared_.turns.cancel(key());
    due_ = records.empty() ? std::nullopt : std::optional(after(now, quiet_interval));
  }
  std::erase_if(records, [&](const mac::Record& each) {
    const std::size_t bucket = mac::digest_part_of(each, heard.salt).bucket;
    return own.buckets.at(bucket) == heard.buckets.at(bucket);
  });
  return records;
}

// A new salt each time, so that a difference that one sum hides does not stay hidden.
void Digests::handle_timeout(Instant now, const std::vector<mac::Record>& records,
                             bool is_pressing) {
  if (!shared_.turns.has(key())) {
    // Records that differ go first, and may leave nothing to compare.
    salt_ = shared_.random.integer(0, (1 << mac::salt_bits) - 1);
    shared_.turns.plan(now, key(), Turns::Rank::ordinary,
                       shared_.random.uniform(0.5, 1.5) * shared_.rivals_beats(group_),
                       {digest_of(records, salt_)});
  }
  not_before_ = now + least_interval;
  due_ = records.empty() ? std::nullopt
                         : std::optional(after(now, is_pressing ? least_interval : quiet_interval));
}

}  // namespace talkaround::messaging
