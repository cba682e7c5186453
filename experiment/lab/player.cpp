#include "experiment/lab/player.hpp"

#include "core/files.hpp"
#include "core/hex.hpp"
#include "flowgraphs/sample_path.hpp"
#include "live/live_radio.hpp"
#include "observe/log_header.hpp"

namespace talkaround::experiment::lab {
namespace {

// By then a burst that has left another radio has been through this one and its receiver.
constexpr Duration longest_reception = 60ms;

}  // namespace

Player::Player(Part part, radio::Radio& radio, const std::filesystem::path& folder, Mouth say)
    : part_(std::move(part)),
      radio_(radio),
      folder_(ResultFolder::claim(folder, part_.scenario, false)),
      say_(std::move(say)),
      sounder_(part_.scenario.nodes[part_.node].settings, part_.node, part_.mark, radio) {}

void Player::obey(const nlohmann::json& order) {
  if (order.at("do") == "sound") {
    sounder_.send(order.at("bursts"));
  } else if (order.at("do") == "listen") {
    answers_at_ = now_ + longest_reception;
  } else if (order.at("do") == "play") {
    begin_script(order.at("from_s"));
  }
}

void Player::begin_script(double from_s) {
  if (const double late_s = to_seconds(now_.time_since_epoch()) - from_s; late_s > 0) {
    throw RunError("the order to begin came {:.1f} s too late; its host or the network is too slow",
                   late_s);
  }
  clock() = {.start_sample = std::round(from_s * sample_rate_hz)};
  log(observe::node_log_header(live::source_of(part_.radio), part_.scenario.names[part_.node],
                               part_.scenario.nodes[part_.node].settings));
  user_.emplace(
      part_.scenario, part_.node, flowgraphs::through_samples(radio_), folder_, nullptr,
      [this](LogEntry entry) { log(std::move(entry).take().line()); },
      static_cast<voice::Speaker*>(this));
}

void Player::handle_samples(const radio::SampleBlock& packet) {
  const Instant before = std::exchange(now_, time_of_sample(packet.end()));
  if (before == Instant{}) {
    say_({{"say", "open"}});
  }
  if (!user_) {
    sound(packet);
    return;
  }
  if (clock().time_s_of(now_) <= 0) {
    return;
  }
  earlier_counters_ = earlier_counters_.value_or(radio_.counters());
  const double deaf_from_s = user_->time_s();
  user_->handle_samples(packet);
  if (time_of_sample(packet.first) > before) {
    log(user_->lines().of_gap(deaf_from_s, user_->time_s()).line());
  }
}

void Player::sound(const radio::SampleBlock& packet) {
  sounder_.handle_samples(packet);
  if (const auto starts = sounder_.poll_sent()) {
    say_({{"say", "sounded"}, {"starts", *starts}});
  }
  if (is_due(answers_at_, now_)) {
    answers_at_.reset();
    nlohmann::json bursts = nlohmann::json::array();
    for (const Sounder::Echo& echo : sounder_.take_echoes()) {
      bursts.push_back(
          {echo.sender, echo.number, echo.start_s, echo.margin_db, echo.is_bound, echo.level_dbfs});
    }
    const radio::RadioCounters counters = radio_.counters();
    say_({{"say", "heard"},
          {"bursts", std::move(bursts)},
          {"mishaps", counters.late_bursts + counters.overflows + counters.underflows}});
  }
}

void Player::play(Instant due, std::span<const std::int16_t> pcm) {
  say_({{"say", "audio"},
        {"due_s", clock().time_s_of(due)},
        {"pcm", std::vector(pcm.begin(), pcm.end())}});
}

void Player::finish() {
  if (!user_) {
    return;
  }
  const radio::RadioCounters now = radio_.counters();
  const radio::RadioCounters earlier = earlier_counters_.value_or(now);
  user_->finish({now.late_bursts - earlier.late_bursts, now.overflows - earlier.overflows,
                 now.underflows - earlier.underflows, now.restarts - earlier.restarts});
  if (part_.scenario.control == part_.node) {
    std::ifstream capture = open_input(folder_.floor_capture());
    say_({{"say", "floor-capture"}, {"hex", to_hex(Bytes(std::istreambuf_iterator(capture), {}))}});
  }
}

}  // namespace talkaround::experiment::lab
