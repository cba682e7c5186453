#include "floor/cell/arbiter.hpp"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "floor/cell/cell_floor.hpp"
#include "flowgraphs/control/call_control.hpp"
#include "mac/format/cell_fields.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::floor {
namespace {

namespace cell = mac::cell;
using mac::Priority;
using testing::Contains;
using testing::ElementsAre;
using testing::Not;

const mac::FrameShape frame = settings::find_profile("wide").cell_frame;

mac::SpurtId spurt(int member, int number = 0) { return {static_cast<NodeId>(member), number}; }

/// One arbiter, and what it says as "message>addressee".
class Arbitration : public testing::Test {
 protected:
  void request(int member, int priority = 1, int number = 0) {
    arbiter.handle_request(now, {spurt(member, number), {}, static_cast<Priority>(priority)},
                           Priority::pre_emptive);
  }
  bool speak(int member, int number) { return arbiter.handle_media(now, spurt(member), number); }
  void release(int member, std::optional<int> final = {}) {
    arbiter.handle_release(now, {spurt(member), final.has_value(), final.value_or(0)});
  }
  void wait(Duration span) {
    for (const Instant end = now + span; is_due(arbiter.poll_deadline(), end);) {
      arbiter.handle_timeout(now = *arbiter.poll_deadline());
      span = end - now;
    }
    now += span;
  }
  std::vector<std::string> said() {
    std::vector<std::string> lines;
    while (const std::optional<cell::Message> message = arbiter.poll_message()) {
      lines.push_back(fmt::format("{}>{}", cell::message_names.at(message->content.index()),
                                  static_cast<int>(message->to)));
      last[message->content.index()] = message->content;
    }
    return lines;
  }
  template <typename Kind>
  Kind latest() {
    said();
    return std::get<Kind>(last.at(cell::Content(Kind()).index()));
  }
  int holder() const {
    return arbiter.holder() == nullptr ? 0 : static_cast<int>(arbiter.holder()->spurt.origin);
  }
  void begin_pre_emption() {
    request(1);
    speak(1, 0);
    said();
    request(2, 3);
    ASSERT_THAT(said(), ElementsAre("revoke>1", "floor-ack>2"));
    ASSERT_EQ(arbiter.state(), Arbiter::State::pending_pre_emption);
  }

  Instant now{10s};
  Arbiter arbiter{{}, frame};
  std::map<std::size_t, cell::Content> last;
};

TEST_F(Arbitration, GrantsOneAndDeniesTheNext) {
  request(1);
  EXPECT_THAT(said(), ElementsAre("granted>1", "floor-taken>0"));
  request(2, 2);
  EXPECT_THAT(said(), ElementsAre("deny>2"));
  EXPECT_TRUE(speak(1, 0));
  EXPECT_FALSE(speak(2, 0));
  release(1, 0);
  EXPECT_THAT(said(), ElementsAre("revoke>2", "idle>0"));
  wait(10s);
  EXPECT_THAT(said(), ElementsAre("idle>0", "idle>0"));
}

TEST_F(Arbitration, AReleaseWaitsForItsLastFrameAcrossTheWrap) {
  request(1);
  speak(1, 1023);
  release(1, 0);
  EXPECT_EQ(arbiter.state(), Arbiter::State::taken);
  EXPECT_TRUE(speak(1, 0));
  EXPECT_EQ(arbiter.state(), Arbiter::State::idle);
}

TEST_F(Arbitration, PreEmptionHandsOverOnTheLastFrameAndNeverThroughIdle) {
  begin_pre_emption();
  request(3);
  release(1, 1);
  EXPECT_THAT(said(), ElementsAre("deny>3"));
  speak(1, 1);
  EXPECT_THAT(said(), ElementsAre("floor-taken>1", "granted>2", "floor-taken>0"));
  wait(100ms);
  EXPECT_THAT(said(), ElementsAre("floor-taken>1", "granted>2"));
  arbiter.handle_ack(NodeId{1});
  speak(2, 0);
  wait(100ms);
  EXPECT_THAT(said(), ElementsAre("floor-taken>0"));
}

TEST_F(Arbitration, AReleaseThatNamesNoLastFrameLeavesTheGraceTimerRunning) {
  begin_pre_emption();
  release(1);
  wait(199ms);
  EXPECT_THAT(said(), ElementsAre("revoke>1"));
  wait(1ms);
  EXPECT_THAT(said(), ElementsAre("floor-taken>1", "granted>2", "floor-taken>0"));
}

TEST_F(Arbitration, LevelThreeDoesNotInterruptLevelThree) {
  request(1, 3);
  request(2, 3);
  EXPECT_EQ(arbiter.state(), Arbiter::State::taken);
  EXPECT_EQ(latest<cell::Deny>().spurt, spurt(2));
}

TEST_F(Arbitration, ARequesterThatLetsGoLeavesTheFloorFree) {
  begin_pre_emption();
  release(2);
  EXPECT_EQ(arbiter.state(), Arbiter::State::pending_revoke);
  request(2, 3);
  wait(200ms);
  EXPECT_EQ(arbiter.state(), Arbiter::State::idle);
  EXPECT_THAT(said(), Not(Contains("granted>2")));
}

TEST_F(Arbitration, ARequesterThatVanishesLeavesTheFloorFree) {
  begin_pre_emption();
  wait(200ms);
  EXPECT_EQ(holder(), 2);
  wait(1s);
  EXPECT_EQ(arbiter.state(), Arbiter::State::idle);
}

TEST_F(Arbitration, NobodyGetsMoreThanTheirConfiguredPriority) {
  request(1);
  arbiter.handle_request(now, {spurt(2), {}, Priority::pre_emptive}, Priority::high);
  EXPECT_EQ(arbiter.state(), Arbiter::State::taken);
  EXPECT_THAT(said(), Contains("deny>2"));
}

TEST_F(Arbitration, APermanentTalkerHasNoLimitAndYieldsToAnyHigherPriority) {
  arbiter.handle_request(now, {spurt(1), {}, Priority::normal, true}, Priority::normal);
  EXPECT_EQ(latest<cell::Granted>().limit_s, cell::unlimited_s);
  for (int number = 0; number < 400; ++number) {
    wait(500ms);
    ASSERT_TRUE(speak(1, number));
  }
  request(2, 1);
  EXPECT_EQ(arbiter.state(), Arbiter::State::taken);
  request(3, 2);
  EXPECT_EQ(arbiter.state(), Arbiter::State::pending_pre_emption);
}

TEST_F(Arbitration, WhoTalksTooLongIsRevokedAndMustWait) {
  arbiter = Arbiter({.talk_limit = 500ms}, frame);
  request(1);
  wait(500ms);
  EXPECT_EQ(arbiter.state(), Arbiter::State::pending_revoke);
  EXPECT_EQ(latest<cell::Revoke>(), (cell::Revoke{spurt(1), cell::RevokeReason::too_long, 200, 2}));
  wait(2199ms);
  request(1, 1, 1);
  EXPECT_EQ(latest<cell::Deny>().reason, cell::DenyReason::retry_after);
  wait(1ms);
  request(1, 1, 2);
  EXPECT_EQ(holder(), 1);
}

TEST_F(Arbitration, TheQueueGoesByPriorityAndThenByAge) {
  arbiter = Arbiter({.queues = true}, frame);
  for (const auto& [member, priority] : {std::pair(1, 1), {2, 1}, {3, 1}, {4, 2}, {5, 1}}) {
    request(member, priority);
  }
  release(3);
  EXPECT_EQ(latest<cell::QueueStatus>(), (cell::QueueStatus{spurt(5), Priority::normal, 3}));
  for (const int next : {4, 2, 5}) {
    release(holder());
    EXPECT_EQ(holder(), next);
    EXPECT_THAT(said(), Not(Contains("idle>0")));
  }
}

/// Terminals and a control node, joined by a channel that loses and reorders messages.
class LossyCell {
 public:
  LossyCell(std::uint64_t seed, double loss, bool queues) : random_(seed), loss_(loss) {
    settings_.floor = {.queues = queues, .talk_limit = 4s, .combines_setup = seed % 2 == 0};
    settings_.infrastructure.hang_time = 500ms;
    for (int index = 0; index < 5; ++index) {
      const auto id = static_cast<NodeId>(index + 1);
      settings_.infrastructure.priorities[id] = static_cast<Priority>(random_.integer(0, 3));
      members_.push_back({{id, settings_.floor, frame, Random(random_())}});
    }
  }

  void run(Duration span, bool has_presses) {
    for (const Instant end = now_ + span; now_ < end; now_ += 5ms) {
      deliver();
      if (now_ >= control_.poll_deadline()) {
        control_.handle_timeout(now_);
      }
      collect_control();
      for (std::size_t index = 0; index < members_.size(); ++index) {
        step(index, has_presses);
      }
      const bool is_double = std::ranges::count_if(members_, &Member::is_talking) > 1;
      double_talk_ = is_double ? double_talk_ + 5ms : 0ms;
      longest_double_talk = std::max(longest_double_talk, double_talk_);
    }
  }

  int presses = 0;
  int answers = 0;
  /// Those that were forwarded for anyone but the last to be granted.
  int frames_without_grant = 0;
  /// Whose press was being forwarded, each time that this changed.
  std::vector<int> forwarded;
  /// How long two terminals both believed that they had the floor.
  Duration longest_double_talk{};
  int calls = 0;

 private:
  struct Member {
    CellFloor floor;
    bool is_key_down = false;
    bool is_talking = false;
    bool is_finishing = false;
    Instant next_frame{};
    std::array<int, 16> press_by_number{};
  };

  void post(NodeId from, int to, const cell::Message& message) {
    if (random_.uniform(0, 1) >= loss_) {
      in_flight_.emplace(now_ + from_seconds(random_.uniform(0.005, 0.005 + 0.4 * loss_)),
                         std::tuple(from, to, message));
    }
  }

  void deliver() {
    while (!in_flight_.empty() && in_flight_.begin()->first <= now_) {
      const auto [from, to, message] = in_flight_.extract(in_flight_.begin()).mapped();
      to < 0 ? control_.handle_message(now_, from, 0, message)
             : members_[to].floor.handle_message(now_, 0, message);
    }
  }

  void note_forwarded(mac::SpurtId id) {
    frames_without_grant += static_cast<int>(id != granted_);
    const int press = members_[static_cast<int>(id.origin) - 1].press_by_number.at(id.number);
    if (forwarded.empty() || forwarded.back() != press) {
      forwarded.push_back(press);
    }
  }

  void collect_control() {
    while (const std::optional<cell::Outgoing> outgoing = control_.poll_outgoing()) {
      if (const auto* granted = std::get_if<cell::Granted>(&outgoing->message.content)) {
        granted_ = granted->spurt;
      } else if (const auto* speech = std::get_if<cell::Speech>(&outgoing->message.content)) {
        note_forwarded(speech->spurt);
      }
      for (int to = 0; outgoing->voice_slot >= 0 && to < std::ssize(members_); ++to) {
        post({}, to, outgoing->message);
      }
    }
    while (const std::optional<flowgraphs::ControlEvent> event = control_.poll_event()) {
      const auto* use = std::get_if<flowgraphs::SlotUse>(&*event);
      calls = use != nullptr ? use->calls : calls;
    }
  }

  void step(std::size_t index, bool has_presses) {
    Member& member = members_[index];
    if (member.is_key_down && (!has_presses || random_.integer(0, 250) == 0)) {
      member.is_key_down = false;
      member.floor.handle_release(now_);
    } else if (!member.is_key_down && has_presses && random_.integer(0, 400) == 0) {
      member.is_key_down = true;
      ++presses;
      member.floor.handle_press(now_, {Priority::pre_emptive});
      latest_press_[index] = presses;
    }
    if (is_due(member.floor.poll_deadline(), now_)) {
      member.floor.handle_timeout(now_);
    }
    if (member.is_talking && now_ >= member.next_frame) {
      member.next_frame = now_ + frame.duration;
      member.floor.handle_speech(now_, {}, member.is_finishing);
    }
    collect_member(index);
  }

  void collect_member(std::size_t index) {
    Member& member = members_[index];
    while (const std::optional<Event> event = member.floor.poll_event()) {
      const auto* answer = std::get_if<Answer>(&*event);
      answers += static_cast<int>(std::holds_alternative<Granted>(*event) ||
                                  (answer != nullptr && *answer != Answer::queued));
      if (const auto* changed = std::get_if<StateChanged>(&*event)) {
        member.is_finishing = changed->state == floor::State::finishing;
        member.is_talking = member.is_finishing || changed->state == floor::State::talking;
      }
    }
    while (const std::optional<cell::Outgoing> outgoing = member.floor.poll_outgoing()) {
      const cell::Content& content = outgoing->message.content;
      const auto* setup = std::get_if<cell::CallSetup>(&content);
      if (const auto* asked =
              setup != nullptr ? &setup->request : std::get_if<cell::Request>(&content)) {
        member.press_by_number.at(asked->spurt.number) = latest_press_[index];
      }
      post(static_cast<NodeId>(index + 1), -1, outgoing->message);
    }
  }

  Random random_;
  double loss_;
  flowgraphs::NodeSettings settings_{.profile = &settings::find_profile("wide")};
  flowgraphs::CallControl control_{settings_, 0};
  std::vector<Member> members_;
  std::map<std::size_t, int> latest_press_;
  std::multimap<Instant, std::tuple<NodeId, int, cell::Message>> in_flight_;
  Instant now_{10s};
  mac::SpurtId granted_;
  Duration double_talk_{};
};

bool has_repeats(std::vector<int> presses) {
  std::ranges::sort(presses);
  return std::ranges::adjacent_find(presses) != presses.end();
}

RC_GTEST_PROP(CellFloors, NeverTwoGrantedTalkersAndEveryPressIsAnswered,
              (std::uint64_t seed, bool queues)) {
  const double loss = *rc::gen::element(0.0, 0.1, 0.3, 0.5);
  LossyCell cell(seed, loss, queues);
  cell.run(20s, true);
  cell.run(6s, false);

  RC_ASSERT(cell.answers == cell.presses);
  RC_ASSERT(!cell.forwarded.empty());
  RC_ASSERT(cell.frames_without_grant == 0);
  // A spurt that came back after another would have shared the floor with it.
  RC_ASSERT(!has_repeats(cell.forwarded));
  // Only a terminal that hears nothing can talk on, and nobody hears it.
  RC_ASSERT(cell.longest_double_talk <= (loss == 0 ? 0s : 2 * cell::silence_timeout(frame)));
  RC_ASSERT(cell.calls == 0);
}

}  // namespace
}  // namespace talkaround::floor
