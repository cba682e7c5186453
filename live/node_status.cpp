#include "live/node_status.hpp"

#include "observe/event_json.hpp"

namespace talkaround::live {
namespace {

constexpr Duration margin_lifetime = 10s;
// A cause shows only while somebody sends, so a warning is kept well beyond its next turn.
constexpr Duration warning_lifetime = 10 * flowgraphs::AirWarning::interval;
constexpr std::size_t remembered_messages = 32;

template <typename Item>
void remember(std::deque<Item>& items, Item item) {
  items.push_back(std::move(item));
  if (items.size() > remembered_messages) {
    items.pop_front();
  }
}

auto* find_serial(auto& sent, int serial) {
  const auto found =
      std::ranges::find(sent, serial, [](const auto& each) { return each.progress.serial; });
  return found == sent.end() ? nullptr : &*found;
}

/// Each call operator knows what one kind of event changes.
struct Updater {
  NodeStatus& status;

  template <typename... Kinds>
  void operator()(const std::variant<Kinds...>& any) const {
    std::visit(*this, any);
  }
  void operator()(const auto& /*other*/) const {}

  void operator()(const floor::StateChanged& changed) const {
    status.floor = changed.state;
    status.talker = changed.talker;
    status.group = changed.group;
    status.is_emergency = changed.is_emergency;
    status.route = {};
    status.is_ending_soon = false;
    status.has_lost_contact = false;
  }
  void operator()(const floor::Intent& intent) const {
    status.is_permanent_press = intent.is_permanent;
    status.refusal.reset();
    ++status.presses_made;
  }
  void operator()(const floor::Granted& granted) const {
    if (!granted.is_test) {
      answer("granted");
    }
  }
  void operator()(floor::Answer each) const { answer(name_in(observe::answer_names, each)); }
  void operator()(const floor::Refused& refused) const { status.refusal = refused.reason; }
  void operator()(const floor::Ended& ended) const {
    status.last_press =
        ended.is_test ? status.last_press : name_in(observe::ending_names, ended.by);
  }
  void operator()(const floor::Suspended& /*suspended*/) const { status.last_press = "suspended"; }
  void operator()(const floor::QueuePosition& place) const {
    status.queue_position = place.position;
  }
  void operator()(const messaging::AlertState& state) const {
    status.alerts.keep(state, steady_time_s());
  }
  void operator()(const messaging::PositionReport& report) const {
    status.positions.keep(report, steady_time_s());
  }
  void operator()(const messaging::WithdrawalState& state) const {
    status.withdrawals[state.group] = state;
  }
  void operator()(const floor::TimeWarning& /*warning*/) const { status.is_ending_soon = true; }
  void operator()(const floor::Contact& contact) const {
    status.has_lost_contact = contact.is_lost;
  }
  void operator()(const flowgraphs::ModeChanged& changed) const {
    status.is_on_network = changed.is_on_network;
  }
  void operator()(const floor::PermanentState& state) const { status.permanent = state; }
  void operator()(const flowgraphs::OrderJudged& judged) const {
    if (judged.from == NodeId::none) {
      status.last_verdict = judged.verdict;
      ++status.orders_judged;
    }
  }
  void operator()(const flowgraphs::BurstHeard& heard) const {
    // A copy shows no link.
    if (heard.sender == NodeId::none) {
      return;
    }
    status.margins_db[heard.sender] = heard.measurement.margin_db;
    status.last_heard[heard.sender] = std::chrono::steady_clock::now();
    status.clipped_margins.erase(heard.sender);
    if (heard.measurement.is_clipped) {
      status.clipped_margins.insert(heard.sender);
    }
  }
  void operator()(const flowgraphs::Clipped& clipped) const {
    status.clipped_samples = clipped.samples;
  }
  void operator()(const flowgraphs::AirWarning& warning) const {
    status.air_warnings[warning] = std::chrono::steady_clock::now();
  }
  void operator()(const phy::Interference& removed) const { status.interference = removed; }
  void operator()(const flowgraphs::BurstRejected& burst) const { ++status.rejected[burst.reason]; }
  void operator()(const flowgraphs::FramePlayed& played) const {
    status.frames_played += static_cast<int>(!played.is_concealed);
    status.route =
        played.source.spurt.origin == status.talker ? played.source.route : flowgraphs::Route();
  }
  void operator()(const flowgraphs::PlainReception& heard) const {
    status.receptions += static_cast<int>(heard.is_over);
  }
  void operator()(const messaging::NoteSent& sent) const {
    remember(status.sent, {sent.letter, {.serial = sent.letter.datagram.serial}});
    ++status.messages_sent;
  }
  void operator()(const messaging::NoteReceived& received) const {
    if (!std::holds_alternative<mac::Order>(received.letter.datagram.note)) {
      remember(status.received, received.letter);
    }
  }
  void operator()(const messaging::NoteReported& reported) const {
    if (NodeStatus::SentMessage* message = sent_as(reported.serial)) {
      message->reports[reported.by] = reported.verdict;
    }
  }
  void operator()(const messaging::Progress& progress) const {
    if (NodeStatus::SentMessage* message = sent_as(progress.serial)) {
      message->progress = progress;
    }
  }
  void operator()(const flowgraphs::MemberChanged& changed) const {
    if (changed.is_attached) {
      status.members.emplace(changed.group, changed.member);
    } else {
      status.members.erase({changed.group, changed.member});
    }
  }
  void operator()(const flowgraphs::SlotUse& use) const { status.slots = use; }

  void answer(std::string_view outcome) const {
    status.last_press = outcome;
    status.queue_position.reset();
    ++status.presses_answered;
  }
  NodeStatus::SentMessage* sent_as(int serial) const { return find_serial(status.sent, serial); }
};

}  // namespace

void NodeStatus::update(const flowgraphs::NodeEvent& event) { Updater{*this}(event); }

void NodeStatus::forget_old_news() {
  const auto now = std::chrono::steady_clock::now();
  std::erase_if(margins_db, [&](const auto& each) {
    return now - last_heard.at(each.first) > margin_lifetime;
  });
  std::erase_if(air_warnings,
                [&](const auto& each) { return now - each.second > warning_lifetime; });
}

std::vector<messaging::AlertState> NodeStatus::standing_alerts() const {
  std::vector<messaging::AlertState> standing = alerts.at(steady_time_s());
  std::erase_if(standing, std::not_fn(&messaging::AlertState::stands));
  return standing;
}

bool NodeStatus::has_own_alert() const {
  const std::optional<messaging::AlertState> own = alerts.find({0, {"", id}}, steady_time_s());
  return own && own->stands();
}

const NodeStatus::SentMessage* NodeStatus::sent_as(int serial) const {
  return find_serial(sent, serial);
}

bool NodeStatus::is_margin_bound(NodeId neighbour) const {
  return phy::is_margin_bound(margins_db.at(neighbour), clipped_margins.contains(neighbour));
}

// A node knows only of its own hop whether it clips. That counts if it may be the weakest.
bool NodeStatus::is_route_margin_bound() const {
  constexpr double scatter_db = 3;
  const auto* path = std::get_if<relay::Path>(&route);
  if (path == nullptr) {
    return false;
  }
  const bool is_clipped =
      margins_db.contains(path->sender) && clipped_margins.contains(path->sender) &&
      (path->hops == 1 || margins_db.at(path->sender) < path->value_db + scatter_db);
  return phy::is_margin_bound(path->value_db, is_clipped);
}

}  // namespace talkaround::live
