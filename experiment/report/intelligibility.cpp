#include "experiment/report/intelligibility.hpp"

#include "experiment/report/extended_stoi.hpp"
#include "voice/speech_file.hpp"
#include "voice/wav_track.hpp"

namespace talkaround::experiment {
namespace {

// A longer spurt is scored in parts, so that a day's transmission takes no more memory.
constexpr double longest_part_s = 60;

/// What a talker's microphone picked up, and until when.
struct Utterance {
  Speech speech;
  double until_s;
};

std::optional<Utterance> utterance_of(const Scenario& scenario, const SpurtReport& spurt) {
  const std::optional<std::size_t> site = scenario.site_of(spurt.talker);
  if (!site || spurt.frames_said == 0) {
    return std::nullopt;
  }
  const ScenarioNode& node = scenario.nodes[*site];
  const double until_s =
      *spurt.speech_s + spurt.frames_said * to_seconds(scenario.profile->frame.duration);
  if (spurt.is_permanent && !node.permanent_speech.empty()) {
    return Utterance{node.permanent_speech_at(spurt.pressed_s), until_s};
  }
  const Action* press = node.press_at(spurt.pressed_s);
  if (press == nullptr || !press->speech.recording) {
    return std::nullopt;
  }
  const auto release = std::ranges::find_if(node.actions, [&](const Action& action) {
    return action.at_s > press->at_s && action.is<flowgraphs::command::Release>();
  });
  return Utterance{press->speech,
                   release == node.actions.end() ? until_s : std::min(until_s, release->at_s)};
}

/// What the speaker gave of this spurt alone, moved back to when it was spoken.
std::vector<float> heard_from(double from_s, std::size_t samples, int rate_hz,
                              const std::filesystem::path& track, const ListenerReport& listener) {
  std::vector<float> heard(samples);
  const auto place_of = [&](double time_s) {
    return std::clamp<std::int64_t>(std::llround((time_s - from_s) * rate_hz), 0,
                                    std::ssize(heard));
  };
  for (const auto& [spoken_s, delay_s, length_s] : listener.passages) {
    const std::int64_t first = place_of(spoken_s);
    if (const std::int64_t count = place_of(spoken_s + length_s) - first; count > 0) {
      voice::read_track(track, first + std::llround((from_s + delay_s) * rate_hz),
                        std::span(heard).subspan(first, count));
    }
  }
  return heard;
}

}  // namespace

void add_intelligibility(const Scenario& scenario, const ResultFolder& folder, SpurtReport& spurt) {
  const std::optional<Utterance> utterance = utterance_of(scenario, spurt);
  if (!utterance) {
    return;
  }
  voice::RecordedMicrophone microphone;
  microphone.load(utterance->speech.recording, utterance->speech.repeats);
  microphone.open();
  const int rate_hz = scenario.profile->codec.rate_hz;
  const double length_s = utterance->until_s - *spurt.speech_s;
  const auto parts = static_cast<int>(std::ceil(length_s / longest_part_s));
  std::vector<double> sums(spurt.listeners.size());
  int segments = 0;
  for (int part = 0; part < parts; ++part) {
    voice::Pcm spoken(std::llround(length_s / parts * rate_hz));
    microphone.read(spoken);
    const double from_s = *spurt.speech_s + part * static_cast<double>(spoken.size()) / rate_hz;
    ExtendedStoi stoi(std::vector<float>(spoken.begin(), spoken.end()), rate_hz);
    segments += stoi.segments();
    for (std::size_t place = 0; place < sums.size() && stoi.segments() > 0; ++place) {
      if (const ListenerReport& listener = spurt.listeners[place]; !listener.passages.empty()) {
        sums[place] +=
            stoi.segments() * stoi.score(heard_from(from_s, spoken.size(), rate_hz,
                                                    folder.audio_of(listener.name), listener));
      }
    }
  }
  for (std::size_t place = 0; place < sums.size() && segments > 0; ++place) {
    if (spurt.listeners[place].is_addressed) {
      spurt.listeners[place].intelligibility = std::clamp(sums[place] / segments, 0.0, 1.0);
    }
  }
}

}  // namespace talkaround::experiment
