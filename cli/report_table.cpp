#include "cli/report_table.hpp"

#include <fmt/core.h>

#include <cmath>

#include "cli/terminal.hpp"

namespace talkaround::cli {
namespace {

using flowgraphs::ListenerReport;
using flowgraphs::SpurtReport;

std::string headline(const SpurtReport& spurt) {
  std::string text =
      fmt::format("{} at {:.2f} s: {}", spurt.talker, spurt.pressed_s, spurt.outcome);
  if (spurt.access_ms) {
    text +=
        fmt::format(", on the air in {:.0f} ms, {} frames", *spurt.access_ms, spurt.frames_sent);
  }
  if (spurt.ended_by) {
    text += fmt::format(", ended by {}", *spurt.ended_by);
  }
  return text + '\n';
}

std::vector<std::string> row_of(const SpurtReport& spurt, const ListenerReport& listener) {
  // Rounded down, so that 100% means every frame.
  const std::string share = fmt::format("{:.0f}%", std::floor(spurt.received_percent(listener)));
  if (!listener.mouth_to_ear_ms || !listener.relay_value_db) {
    return {listener.name, "none", "-", share, "-"};
  }
  return {listener.name, listener.via ? "via " + *listener.via : "direct",
          fmt::format("{:.1f} dB", *listener.relay_value_db), share,
          fmt::format("{:.0f} ms", *listener.mouth_to_ear_ms)};
}

}  // namespace

std::string format_spurts(const flowgraphs::Report& report) {
  std::string text = report.spurts.empty() ? "Nobody pressed a key.\n" : "";
  for (const SpurtReport& spurt : report.spurts) {
    text += headline(spurt);
    if (spurt.frames_sent > 0 && !spurt.listeners.empty()) {
      std::vector<std::vector<std::string>> rows{
          {"listener", "route", "margin", "received", "delay"}};
      for (const ListenerReport& listener : spurt.listeners) {
        rows.push_back(row_of(spurt, listener));
      }
      text += format_table(rows, "<<>>>", "  ");
    }
  }
  return text;
}

}  // namespace talkaround::cli
