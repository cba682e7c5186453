#include "experiment/report/checks.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/units.hpp"
#include "experiment/report/run_figures.hpp"

namespace talkaround::experiment {
namespace {

/// What one spurt or one listener showed, by the names that expectations use.
struct Facts {
  std::map<std::string, std::optional<std::string>> words;
  std::map<std::string, std::optional<double>> figures;
};

Facts facts_of(const SpurtReport& spurt) {
  return {
      {{"outcome", spurt.outcome}, {"ended_by", spurt.ended_by}, {"reason", spurt.reason}},
      {{"access_ms", spurt.access_ms}, {"speech_s", spurt.speech_s}, {"ended_s", spurt.ended_s}}};
}

Facts facts_of(const SpurtReport& spurt, const ListenerReport& listener) {
  return {{{"delivery", listener.delivery}, {"via", listener.via}},
          {{"hops", listener.hops},
           {"heard_percent", spurt.heard_percent(listener)},
           {"received_percent", spurt.received_percent(listener)},
           {"mouth_to_ear_ms", listener.mouth_to_ear_ms},
           {"intelligibility", listener.intelligibility},
           {"relay_value_db", listener.relay_value_db}}};
}

bool is_limit_on(std::string_view key, std::string_view figure) {
  return key.substr(key.starts_with("min_") || key.starts_with("max_") ? 4 : 0) == figure;
}

bool concerns(const Expectation& expectation, const Facts& facts) {
  const auto is_limited = [&](const auto& figure) {
    return std::ranges::any_of(expectation.limits, [&](const auto& limit) {
      return is_limit_on(limit.first, figure.first);
    });
  };
  const auto is_stated = [&](const auto& word) { return expectation.words.contains(word.first); };
  return std::ranges::any_of(facts.figures, is_limited) ||
         std::ranges::any_of(facts.words, is_stated);
}

bool holds(std::string_view key, double limit, double found) {
  if (key.starts_with("min_")) {
    return found >= limit;
  }
  return key.starts_with("max_") ? found <= limit : found == limit;
}

void compare(const Expectation& expectation, const Facts& facts, const std::string& subject,
             std::vector<std::string>& failures) {
  for (const auto& [key, found] : facts.words) {
    const auto wanted = expectation.words.find(key);
    if (const std::string word = found.value_or(std::string(no_word));
        wanted != expectation.words.end() && wanted->second != word) {
      failures.push_back(
          fmt::format(R"({}: expected {} = "{}", found "{}")", subject, key, wanted->second, word));
    }
  }
  for (const auto& [name, found] : facts.figures) {
    for (const auto& [key, limit] : expectation.limits) {
      if (is_limit_on(key, name) && !(found && holds(key, limit, *found))) {
        failures.push_back(fmt::format("{}: expected {} = {}, found {}", subject, key, limit,
                                       found ? fmt::to_string(rounded(*found, 3)) : no_word));
      }
    }
  }
}

void check_spurt(const Expectation& expectation, const SpurtReport& spurt,
                 std::vector<std::string>& failures) {
  const std::string subject = fmt::format("{}'s spurt at {:g} s", spurt.talker, spurt.pressed_s);
  compare(expectation, facts_of(spurt), subject, failures);
  bool has_listener = false;
  for (const ListenerReport& listener : spurt.listeners) {
    if (expectation.listener.value_or(listener.name) == listener.name) {
      has_listener = true;
      compare(expectation, facts_of(spurt, listener),
              fmt::format("{}, heard by {}", subject, listener.name), failures);
    }
  }
  if (!has_listener && concerns(expectation, facts_of(spurt, {}))) {
    failures.push_back(fmt::format("{} has no such listener in its group", subject));
  }
}

std::optional<double> delay_s_of(std::optional<double> received_s, double sent_s) {
  return received_s ? std::optional(*received_s - sent_s) : std::nullopt;
}

/// Returns whether the expectation is about it.
bool check_delivery(const Expectation& expectation, const auto& sent, std::string_view kind,
                    double sent_s, std::vector<std::string>& failures) {
  const auto is_meant = [&](const std::string& name) {
    return expectation.listener.value_or(name) == name;
  };
  if (expectation.talker.value_or(sent.from) != sent.from ||
      (expectation.listener && !sent.recipients.contains(*expectation.listener) &&
       std::ranges::none_of(sent.missing, is_meant))) {
    return false;
  }
  const std::string subject = fmt::format("{}'s {} at {:g} s", sent.from, kind, sent_s);
  compare(expectation, {{{"outcome", sent.outcome}}}, subject, failures);
  if (expectation.limits.empty()) {
    return true;
  }
  for (const std::string& name : sent.missing) {
    if (is_meant(name)) {
      failures.push_back(fmt::format("{} never reached {}", subject, name));
    }
  }
  for (const auto& [name, recipient] : sent.recipients) {
    if (is_meant(name)) {
      compare(expectation, {{}, {{"delay_s", delay_s_of(recipient.received_s, sent_s)}}},
              fmt::format("{}, at {}", subject, name), failures);
    }
    if (is_meant(name) && recipient.times_shown > 1) {
      failures.push_back(fmt::format("{} reached {} twice", subject, name));
    }
  }
  if (sent.missing.empty() && sent.recipients.empty()) {
    failures.push_back(fmt::format("{} has no addressee", subject));
  }
  return true;
}

void check_deliveries(const Expectation& expectation, const Report& report,
                      std::vector<std::string>& failures) {
  int matches = 0;
  if (expectation.of == Expectation::Of::message) {
    for (const MessageReport& each : report.messages) {
      matches +=
          static_cast<int>(check_delivery(expectation, each, "message", each.sent_s, failures));
    }
  } else {
    for (const AlertReport& each : report.alerts) {
      matches +=
          static_cast<int>(check_delivery(expectation, each, "alert", each.raised_s, failures));
    }
  }
  if (matches == 0) {
    failures.push_back(fmt::format(
        "no {} matches it", expectation.of == Expectation::Of::message ? "message" : "alert"));
  }
}

void check_summary(const Expectation& expectation, const Report& report,
                   std::vector<std::string>& failures) {
  const Figures figures = figures_of(report);
  Facts facts;
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    facts.figures[std::string(metrics.at(metric).name)] = figures.at(metric);
  }
  compare(expectation, facts, "the summary", failures);
  // A delay is known only of what arrived, so a loss would otherwise help to meet its bound.
  for (const std::string kind : {"alert", "message"}) {
    if (expectation.limits.contains("max_" + kind + "_delay_p95_s") &&
        facts.figures.at(kind + "s_arrived_percent").value_or(100) < 95) {
      failures.push_back(fmt::format(
          "the summary: over 5% of the {0}s never arrived, so max_{0}_delay_p95_s cannot hold",
          kind));
    }
  }
}

void check_spurts(const Expectation& expectation, const std::vector<SpurtReport>& spurts,
                  std::vector<std::string>& failures) {
  std::int64_t count = 0;
  bool has_match = false;
  for (const SpurtReport& spurt : spurts) {
    if (expectation.talker.value_or(spurt.talker) != spurt.talker) {
      continue;
    }
    ++count;
    const bool is_own = !expectation.talker && expectation.listener == spurt.talker;
    if (expectation.spurt.value_or(count) == count && !is_own) {
      has_match = true;
      check_spurt(expectation, spurt, failures);
    }
  }
  if (!has_match) {
    failures.emplace_back("no spurt matches it");
  }
}

}  // namespace

ExpectationResult check(const Expectation& expectation, const Report& report) {
  ExpectationResult outcome{.where = expectation.where, .name = expectation.name};
  if (expectation.of == Expectation::Of::spurt) {
    check_spurts(expectation, report.spurts, outcome.failures);
  } else if (expectation.of == Expectation::Of::plain) {
    check_spurts(expectation, report.plain_calls, outcome.failures);
  } else if (expectation.of == Expectation::Of::summary) {
    check_summary(expectation, report, outcome.failures);
  } else {
    check_deliveries(expectation, report, outcome.failures);
  }
  return outcome;
}

}  // namespace talkaround::experiment
