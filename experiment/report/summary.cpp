#include "experiment/report/summary.hpp"

#include <fmt/format.h>

#include <cmath>
#include <span>

namespace talkaround::experiment {
namespace {

constexpr std::size_t most_reasons_told = 3;

void add_pair(RunSummary& summary, const SpurtReport& spurt, const ListenerReport& listener) {
  ++summary.pairs;
  summary.whole_pairs += static_cast<int>(spurt.is_whole(listener));
  for (const Loss& loss : listener.losses) {
    summary.lost.at(static_cast<std::size_t>(loss.blame.cause)) += loss.frames;
  }
}

}  // namespace

std::string counted(std::int64_t count, std::string_view one, std::string_view several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

std::string some_of(const std::vector<std::string>& names, std::size_t most) {
  const std::size_t told = std::min(names.size(), most);
  return fmt::format("{}{}", fmt::join(std::span(names).first(told), ", "),
                     told < names.size() ? fmt::format(" and {} more", names.size() - told) : "");
}

double floored_percent(double percent) { return std::floor(10 * percent + 1e-9) / 10; }

RunSummary summary_of(const Report& report) {
  RunSummary summary;
  double frames_said = 0;
  double frames_due = 0;
  double frames_played = 0;
  double bursts = 0;
  for (const SpurtReport& spurt : report.spurts) {
    summary.unserved_presses += static_cast<int>(!spurt.speech_s);
    frames_said += spurt.frames_said;
    // A wired user's frames reach the control node without a burst.
    bursts += spurt.frames_relayed + (report.nodes.contains(spurt.talker) ? spurt.frames_sent : 0);
    for (const ListenerReport& listener : spurt.listeners) {
      if (listener.is_addressed && spurt.frames_said > 0) {
        add_pair(summary, spurt, listener);
        frames_due += spurt.frames_said;
        frames_played += listener.frames_received;
      }
    }
  }
  if (summary.pairs > 0) {
    summary.heard_percent = 100 * frames_played / frames_due;
    summary.whole_percent = 100.0 * summary.whole_pairs / summary.pairs;
  }
  if (frames_said > 0) {
    summary.bursts_per_frame = bursts / frames_said;
  }
  return summary;
}

std::string describe(const RunSummary& summary) {
  std::string text =
      summary.pairs == 0
          ? "Nothing was said to any listener"
          : fmt::format(
                "Heard {:.1f}% of what was said; whole {:.1f}% ({} of {}); {:.1f} bursts a frame",
                floored_percent(*summary.heard_percent), floored_percent(*summary.whole_percent),
                summary.whole_pairs, summary.pairs, *summary.bursts_per_frame);
  if (summary.unserved_presses > 0) {
    text += fmt::format("; {} never got the floor",
                        counted(summary.unserved_presses, "press", "presses"));
  }
  return text;
}

std::vector<std::string> describe_losses(const ListenerReport& listener) {
  if (!listener.is_addressed) {
    return {};
  }
  std::vector<Loss> reasons;
  for (const Loss& loss : listener.losses) {
    const auto like = std::ranges::find_if(
        reasons, [&](const Loss& each) { return each.blame.is_like(loss.blame); });
    like == reasons.end() ? reasons.push_back(loss) : like->take_in(loss);
  }
  std::ranges::stable_sort(reasons, std::greater(), &Loss::frames);

  std::vector<std::string> lines;
  int untold = 0;
  for (const auto& [first_frame, frames, from_s, blame] : reasons) {
    if (lines.size() == most_reasons_told) {
      untold += frames;
      continue;
    }
    lines.push_back(fmt::format(
        "{} lost {} from {:.1f} s: {}{}", listener.name, counted(frames, "frame", "frames"), from_s,
        blame.why, blame.margin_db ? fmt::format(" ({} dB)", std::lround(*blame.margin_db)) : ""));
  }
  if (untold > 0) {
    lines.push_back(fmt::format("{} lost {} more for other reasons", listener.name, untold));
  }
  return lines;
}

}  // namespace talkaround::experiment
