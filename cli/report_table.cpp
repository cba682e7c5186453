#include "cli/report_table.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cli/terminal.hpp"
#include "experiment/report/findings.hpp"
#include "experiment/report/summary.hpp"
#include "observe/delivery_words.hpp"
#include "phy/margin_bound.hpp"

namespace talkaround::cli {
namespace {

using experiment::ListenerReport;
using experiment::SpurtReport;

constexpr std::size_t most_unserved_told = 4;
constexpr const char* untold_words = "no log shows what its sender was told";

std::string manner_of(const SpurtReport& spurt) {
  const std::string words = std::string(spurt.is_permanent ? ", permanent" : "") +
                            (spurt.is_emergency ? ", EMERGENCY" : "");
  return words.empty() ? words : words + ',';
}

std::string headline(const SpurtReport& spurt) {
  std::string text =
      fmt::format("{}{}{} at {:.2f} s: {}{}", spurt.talker,
                  spurt.callee ? " to " + *spurt.callee : "", manner_of(spurt), spurt.pressed_s,
                  spurt.outcome, spurt.reason ? " (" + *spurt.reason + ")" : "");
  if (spurt.access_ms) {
    text +=
        fmt::format(", on the air in {:.0f} ms, {} frames", *spurt.access_ms, spurt.frames_said);
    text += spurt.frames_sent < spurt.frames_said
                ? fmt::format(" said and {} sent", spurt.frames_sent)
                : "";
  }
  if (spurt.ended_by) {
    text += fmt::format(", ended by {}", *spurt.ended_by);
  }
  return text;
}

std::vector<std::string> row_of(const SpurtReport& spurt, const ListenerReport& listener) {
  // Rounded down, so that 100% means every frame.
  const std::string share =
      fmt::format("{:.0f}%", std::floor(spurt.heard_percent(listener).value()));
  if (!listener.mouth_to_ear_ms || !listener.delivery) {
    return {listener.name, share, "none", "-", "-"};
  }
  return {listener.name, share, listener.via ? "via " + *listener.via : *listener.delivery,
          listener.relay_value_db
              ? phy::margin_text(*listener.relay_value_db, listener.margin_is_bound) + " dB"
              : "-",
          fmt::format("{:.0f} ms", *listener.mouth_to_ear_ms)};
}

std::string listeners_of(const SpurtReport& spurt) {
  std::vector<std::vector<std::string>> rows{{"listener", "heard", "route", "margin", "delay"}};
  std::string losses;
  for (const ListenerReport& listener : spurt.listeners) {
    if (listener.is_addressed) {
      rows.push_back(row_of(spurt, listener));
    }
    for (const std::string& line : describe_losses(listener)) {
      losses += "  " + line + '\n';
    }
  }
  return rows.size() > 1 ? format_table(rows, "<><>>", "  ") + losses : "";
}

std::string plain_call_of(const SpurtReport& call) {
  std::vector<std::vector<std::string>> rows{{"listener", "intelligibility", "delay"}};
  for (const ListenerReport& listener : call.listeners) {
    rows.push_back(
        {listener.name,
         listener.intelligibility ? fmt::format("{:.2f}", *listener.intelligibility) : "-",
         listener.mouth_to_ear_ms ? fmt::format("{:.0f} ms", *listener.mouth_to_ear_ms) : "-"});
  }
  return fmt::format("{} at {:.2f} s, over FM or M17{}", call.talker, call.pressed_s,
                     rows.size() > 1 ? ":\n" + format_table(rows, "<>>", "  ")
                                     : ": nobody on its frequency could take it\n");
}

/// The emulator's own view, beside the sender's.
std::string arrival_words(const auto& sent, double sent_s) {
  std::optional<double> last_s;
  for (const auto& [name, recipient] : sent.recipients) {
    last_s = std::max(last_s, std::optional<double>(recipient.received_s));
  }
  std::string text =
      last_s ? fmt::format("; the last to get it took {:.1f} s", *last_s - sent_s) : "";
  return sent.missing.empty()
             ? text
             : text + fmt::format("; it never reached {}", fmt::join(sent.missing, ", "));
}

std::string line_of(const experiment::MessageReport& message) {
  std::vector<std::string> confirmed;
  for (const auto& [name, recipient] : message.recipients) {
    if (recipient.verdict) {
      confirmed.push_back(*recipient.verdict == "delivered"
                              ? name
                              : fmt::format("{} ({})", name, *recipient.verdict));
    }
  }
  const std::string_view kind = message.text ? "text" : "status";
  const std::string told =
      message.outcome == experiment::unknown_outcome
          ? untold_words
          : message.outcome + ", " + observe::confirmation_words(confirmed, message.unconfirmed);
  return fmt::format("{} from {} to {} at {:.2f} s: {}{}\n", message.order ? "order" : kind,
                     message.from, message.to.value_or("the group"), message.sent_s, told,
                     arrival_words(message, message.sent_s));
}

std::string line_of(const experiment::AlertReport& alert) {
  std::string text = fmt::format("ALERT from {} at {:.2f} s: ", alert.from, alert.raised_s);
  const std::string acknowledged =
      alert.acknowledged_s
          ? fmt::format("acknowledged after {:.1f} s, ", *alert.acknowledged_s - alert.raised_s)
          : "not acknowledged, ";
  text += alert.outcome == experiment::unknown_outcome
              ? untold_words
              : acknowledged + observe::confirmation_words(alert.confirmed, alert.unconfirmed);
  text += arrival_words(alert, alert.raised_s);
  return text + (alert.cancelled_s ? fmt::format("; cancelled at {:.2f} s\n", *alert.cancelled_s)
                                   : "; it still stands\n");
}

std::string line_of(const experiment::InfrastructureReport& cell) {
  return fmt::format(
      "The cell reserved at most {} of its {} voice slots, and calls used {:.1f} on average. A "
      "bearer for each group would take {}.\n",
      cell.peak_slots_reserved, cell.voice_slots, cell.mean_slots_used,
      cell.slots_with_bearer_per_group());
}

}  // namespace

std::string format_report(const experiment::Report& report) {
  std::string text = report.spurts.empty() ? "" : describe(report.summary) + ".\n";
  text += report.spurts.empty() && report.plain_calls.empty() ? "Nobody pressed a key.\n" : "";
  for (const SpurtReport& spurt : report.spurts) {
    text += headline(spurt) + '\n';
    text += spurt.frames_said > 0 ? listeners_of(spurt) : "";
  }
  for (const SpurtReport& call : report.plain_calls) {
    text += plain_call_of(call);
  }
  for (const auto& [kind, at_s, why] : report.faults) {
    text += fmt::format("Protocol fault at {:.2f} s, {}: {}\n", at_s, kind, why);
  }
  for (const experiment::MessageReport& message : report.messages) {
    text += line_of(message);
  }
  for (const experiment::AlertReport& alert : report.alerts) {
    text += line_of(alert);
  }
  return report.infrastructure ? text + line_of(*report.infrastructure) : text;
}

std::string format_digest(const experiment::Scenario& scenario, const experiment::Report& report) {
  std::vector<std::string> unserved;
  for (const SpurtReport& spurt : report.spurts) {
    if (!spurt.speech_s) {
      unserved.push_back(headline(spurt));
    }
  }
  std::string text;
  for (const experiment::Finding& finding : findings_of(scenario, report)) {
    text += finding.text + '\n';
    if (finding.topic == "presses" && !unserved.empty()) {
      text += fmt::format("  {}\n", fmt::join(first_lines(unserved, most_unserved_told), "\n  "));
    }
  }
  return text + "The page has every press, alert and message, and --details prints them.\n";
}

}  // namespace talkaround::cli
