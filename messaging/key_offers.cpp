#include "messaging/key_offers.hpp"

#include "messaging/fragments.hpp"

namespace talkaround::messaging {
namespace {

constexpr int key_indices = 1 << mac::fragment_index_bits;
// A withdrawal is long and for all, so somebody is sure to miss some of it.
constexpr int spares_of_withdrawal = 4;
constexpr int spares_of_handover = 1;
// In which the issuer's answer reaches the other holders.
constexpr double head_start_beats = 3;
constexpr std::size_t longest_echo_posts = 16;

}  // namespace

void KeyOffers::offer_to_all(Instant now, const WithdrawalState& state) {
  offers_ = {{NodeId::none}};
  for (const NodeId radio : state.lacking) {
    offers_.push_back({radio});
  }
  may_give_way_ = false;
  plan_next(now, state, Turns::Rank::urgent, 0);
}

void KeyOffers::answer(Instant now, const WithdrawalState& state, const mac::KeyDigest& asker) {
  const bool was_idle = offers_.empty();
  const auto add = [this](NodeId taker, int held) {
    if (std::ranges::count(offers_, taker, &Offer::taker) == 0) {
      offers_.push_back({taker, held});
    }
  };
  const bool lacks_withdrawal = asker.seen != mac::key_label_of(state.withdrawal);
  if (lacks_withdrawal) {
    add(NodeId::none, asker.fragments);
  }
  if (lacks_withdrawal || asker.wants_key) {
    add(asker.radio, 0);
  }
  if (was_idle && !offers_.empty()) {
    may_give_way_ = true;
    plan_next(now, state, Turns::Rank::prompt,
              state.withdrawal.issuer == shared_.settings.self
                  ? 0
                  : head_start_beats + shared_.random.uniform(0, shared_.rivals_beats(group_)));
  }
}

// Each key is wrapped only when its turn comes, so that a large team does not stall the radio.
void KeyOffers::plan_next(Instant now, const WithdrawalState& state, Turns::Rank rank,
                          double wait_beats) {
  const auto [taker, held] = offers_.front();
  const bool is_for_all = taker == NodeId::none;
  mac::KeyWhole whole = state.withdrawal;
  if (!is_for_all) {
    mac::Handover handover = shared_.settings.teams.at(group_).enrolment.wrap(taker, *state.key);
    handover.is_in_use = state.stage != KeyStage::spreading;
    whole = handover;
  }
  const mac::Packed packed = mac::pack(whole);
  const int needed = packed.fragment_count();
  const int count = (held < needed ? needed - held.value_or(0) : needed) +
                    (is_for_all ? spares_of_withdrawal : spares_of_handover);
  // An asker has no use for the fragments that it heard before.
  const int first = held ? shared_.random.integer(needed + spares_of_withdrawal, key_indices) : 0;
  std::deque<mac::Post> posts;
  for (int each = first; each < first + count; ++each) {
    const int index = each % key_indices;
    posts.emplace_back(
        mac::KeyFragment{{packed.stream(), index, false, is_for_all, data_of(packed, index)}});
  }
  shared_.turns.plan(now, key(), rank, wait_beats, std::move(posts));
}

void KeyOffers::handle_sent(Instant now, const WithdrawalState& state, const Turns::Sent& sent) {
  may_give_way_ = false;
  lately_sent_.push_front(std::get<mac::KeyFragment>(sent.post));
  lately_sent_.resize(std::min(lately_sent_.size(), longest_echo_posts));
  if (sent.ends_turn) {
    offers_.pop_front();
  }
  if (sent.ends_turn && !offers_.empty()) {
    plan_next(now, state, Turns::Rank::urgent, 0);
  }
}

void KeyOffers::handle_fragment() {
  if (may_give_way_) {
    cancel();
  }
}

void KeyOffers::cancel() {
  offers_.clear();
  shared_.turns.cancel(key());
}

bool KeyOffers::is_echo(const mac::KeyFragment& heard) const {
  return std::ranges::count(lately_sent_, heard) > 0;
}

}  // namespace talkaround::messaging
