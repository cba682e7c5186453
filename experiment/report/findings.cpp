#include "experiment/report/findings.hpp"

#include <fmt/format.h>

#include "experiment/report/run_figures.hpp"
#include "experiment/report/summary.hpp"

namespace talkaround::experiment {
namespace {

using Level = Finding::Level;

constexpr double fair_whole_percent = 90;

/// Such as "3 denied, 1 failed".
std::string tally_words(const std::map<std::string, int>& counts) {
  std::vector<std::string> words;
  words.reserve(counts.size());
  for (const auto& [word, count] : counts) {
    words.push_back(fmt::format("{} {}", count, word));
  }
  return fmt::to_string(fmt::join(words, ", "));
}

Finding speech_finding(const Report& report) {
  const RunSummary& summary = report.summary;
  const std::optional<ListenerShare> worst = worst_listener(report);
  if (!worst) {
    return {Level::bad, "speech", "Nobody heard any speech, as nothing was said to any listener."};
  }
  const auto* const most_lost = std::ranges::max_element(summary.lost);
  if (*most_lost == 0) {
    return {Level::good, "speech", "Every listener heard all that was said to it."};
  }
  const std::string cause =
      fmt::format("The main cause is {}.", cause_names.at(most_lost - summary.lost.begin()).name);
  if (summary.heard_percent == 0) {
    return {Level::bad, "speech", "Nobody heard anything of what was said. " + cause};
  }
  return {summary.whole_percent < fair_whole_percent ? Level::bad : Level::fair, "speech",
          fmt::format("Listeners heard {:.1f}% of what was said. {} heard least, {:.1f}%. {}",
                      floored_percent(*summary.heard_percent), worst->name,
                      floored_percent(worst->heard_percent), cause)};
}

Finding press_finding(const Report& report) {
  std::map<std::string, int> unserved;
  std::map<std::string, int> cut_short;
  int emergencies = 0;
  int unserved_emergencies = 0;
  for (const SpurtReport& spurt : report.spurts) {
    emergencies += static_cast<int>(spurt.is_emergency);
    if (!spurt.speech_s) {
      ++unserved[spurt.outcome];
      unserved_emergencies += static_cast<int>(spurt.is_emergency);
    } else if (spurt.ended_by != "release" && spurt.ended_by != "end-of-run") {
      ++cut_short[spurt.ended_by.value()];
    }
  }
  const std::string presses = counted(std::ssize(report.spurts), "press", "presses");
  Finding finding{Level::good, "presses",
                  fmt::format("{} of {} got the floor.", report.spurts.size(), presses)};
  if (!unserved.empty()) {
    finding = {Level::bad, "presses",
               fmt::format("{} of {} never got the floor: {}.", report.summary.unserved_presses,
                           presses, tally_words(unserved))};
  }
  if (!cut_short.empty()) {
    finding.level = std::min(finding.level, Level::fair);
    finding.text += fmt::format(" Cut short: {}.", tally_words(cut_short));
  }
  if (emergencies > 0) {
    finding.text += fmt::format(" {} of {} got it.", emergencies - unserved_emergencies,
                                counted(emergencies, "emergency press", "emergency presses"));
  }
  return finding;
}

Finding plain_finding(const std::vector<SpurtReport>& calls) {
  const std::string count = counted(std::ssize(calls), "call", "calls") + " over FM or M17";
  Finding finding{Level::fair, "plain", count + ", with nothing to score."};
  double least = std::numeric_limits<double>::infinity();
  for (const SpurtReport& call : calls) {
    for (const ListenerReport& listener : call.listeners) {
      if (listener.intelligibility.value_or(least) < least) {
        least = listener.intelligibility.value();
        finding = {listener.mouth_to_ear_ms ? Level::good : Level::bad, "plain",
                   fmt::format("{}. The least intelligible was {}'s at {:.1f} s, to {}: {:.2f}.",
                               count, call.talker, call.pressed_s, listener.name, least)};
      }
    }
  }
  return finding;
}

template <typename Sent>
Finding arrival_finding(const std::vector<Sent>& all, double Sent::*sent_s, std::string_view one,
                        std::string_view topic) {
  const std::string total = counted(std::ssize(all), one, topic);
  const auto has_failed = [](const Sent& sent) {
    return !sent.missing.empty() || sent.recipients.empty();
  };
  if (const auto first = std::ranges::find_if(all, has_failed); first != all.end()) {
    return {
        Level::bad, topic,
        fmt::format("{} of {} did not reach everyone. {}'s at {:.1f} s {}.",
                    std::ranges::count_if(all, has_failed), total, first->from, (*first).*sent_s,
                    first->missing.empty() ? "reached nobody"
                                           : "never reached " + some_of(first->missing))};
  }
  double slowest_s = 0;
  std::map<std::string, int> unsure;
  for (const Sent& sent : all) {
    for (const auto& [name, recipient] : sent.recipients) {
      slowest_s = std::max(slowest_s,
                           std::optional<double>(recipient.received_s).value_or(0) - sent.*sent_s);
    }
    if (sent.outcome != "delivered") {
      ++unsure[sent.outcome];
    }
  }
  const std::string text = fmt::format("{} of {} reached everyone, within {:.1f} s.", all.size(),
                                       total, std::ceil(10 * slowest_s) / 10);
  return unsure.empty()
             ? Finding{Level::good, topic, text}
             : Finding{Level::fair, topic,
                       fmt::format("{} Outcomes at the sender: {}.", text, tally_words(unsure))};
}

Finding expectation_finding(const std::vector<ExpectationResult>& all) {
  std::vector<std::string> unmet;
  for (const ExpectationResult& result : all) {
    if (!result.is_met()) {
      unmet.push_back(result.title());
    }
  }
  const std::string met =
      fmt::format("{} of {} expectations met.", all.size() - unmet.size(), all.size());
  return unmet.empty() ? Finding{Level::good, "expectations", met}
                       : Finding{Level::bad, "expectations",
                                 fmt::format("{} Not met: {}.", met, some_of(unmet))};
}

}  // namespace

std::vector<std::string> warnings_of(const Scenario& scenario, const Report& report) {
  std::vector<std::string> warnings = scenario.warnings;
  warnings.insert(warnings.end(), report.warnings.begin(), report.warnings.end());
  return warnings;
}

std::vector<Finding> findings_of(const Scenario& scenario, const Report& report) {
  std::vector<Finding> findings;
  if (report.failure) {
    findings.push_back(
        {Level::bad, "ending", fmt::format("The run broke off: {}.", *report.failure)});
  }
  if (!report.failure && report.emulated_s < scenario.duration_s) {
    findings.push_back({Level::bad, "ending",
                        fmt::format("The run was interrupted after {:g} of {:g} s.",
                                    report.emulated_s, scenario.duration_s)});
  }
  if (!report.alerts.empty()) {
    findings.push_back(arrival_finding(report.alerts, &AlertReport::raised_s, "alert", "alerts"));
  }
  if (!report.faults.empty()) {
    findings.push_back({Level::bad, "faults",
                        fmt::format("The protocols went wrong {}, first at {:.1f} s: {}.",
                                    counted(std::ssize(report.faults), "time", "times"),
                                    report.faults.front().at_s, report.faults.front().why)});
  }
  if (!report.spurts.empty()) {
    findings.insert(findings.end(), {speech_finding(report), press_finding(report)});
  } else if (report.plain_calls.empty()) {
    findings.push_back({Level::good, "presses", "Nobody pressed a key."});
  }
  if (!report.plain_calls.empty()) {
    findings.push_back(plain_finding(report.plain_calls));
  }
  if (!report.messages.empty()) {
    findings.push_back(
        arrival_finding(report.messages, &MessageReport::sent_s, "message", "messages"));
  }
  if (!report.expectations.empty()) {
    findings.push_back(expectation_finding(report.expectations));
  }
  if (const auto warnings = warnings_of(scenario, report); !warnings.empty()) {
    findings.push_back(
        {Level::fair, "warnings",
         fmt::format("{}{}: {}.", counted(std::ssize(warnings), "warning", "warnings"),
                     warnings.size() > 1 ? ", the first" : "", warnings.front())});
  }
  std::ranges::stable_sort(findings, {}, &Finding::level);
  return findings;
}

}  // namespace talkaround::experiment
