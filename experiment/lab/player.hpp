#pragma once

#include <nlohmann/json.hpp>

#include "experiment/lab/briefing.hpp"
#include "experiment/lab/sounder.hpp"
#include "experiment/run/operator.hpp"

namespace talkaround::experiment::lab {

/// One node of a lab on its radio's thread: it sounds the links, and then plays its script.
class Player : private voice::Speaker {
 public:
  using Mouth = std::function<void(const nlohmann::json&)>;

  Player(Part part, radio::Radio& radio, const std::filesystem::path& folder, Mouth say);

  void obey(const nlohmann::json& order);
  void handle_samples(const radio::SampleBlock& packet);
  bool has_played() const { return user_ && user_->time_s() >= part_.scenario.duration_s; }

  /// Ends its log, wherever the script has got to.
  void finish();

 private:
  void play(Instant due, std::span<const std::int16_t> pcm) override;

  void begin_script(double from_s);
  void sound(const radio::SampleBlock& packet);
  void log(const std::string& line) { say_({{"say", "line"}, {"line", line}}); }
  air::RadioClock& clock() { return part_.scenario.world.sites[part_.node].clock; }

  Part part_;
  radio::Radio& radio_;
  ResultFolder folder_;
  Mouth say_;
  Sounder sounder_;
  Instant now_{};
  std::optional<Instant> answers_at_;
  std::optional<Operator> user_;
  /// Of the time before the script.
  std::optional<radio::RadioCounters> earlier_counters_;
};

}  // namespace talkaround::experiment::lab
