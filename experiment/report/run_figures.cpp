#include "experiment/report/run_figures.hpp"

namespace talkaround::experiment {
namespace {

/// Values, each with a weight.
class Spread {
 public:
  void add(double value, double weight = 1) {
    if (weight > 0) {
      weights_[value] += weight;
      sum_ += value * weight;
      total_ += weight;
    }
  }

  std::optional<double> mean() const {
    return weights_.empty() ? std::nullopt : std::optional(sum_ / total_);
  }

  /// The smallest value that 95% do not exceed.
  std::optional<double> p95() const {
    double below = 0;
    for (const auto& [value, weight] : weights_) {
      below += weight;
      if (20 * below >= 19 * total_) {
        return value;
      }
    }
    return std::nullopt;
  }

 private:
  std::map<double, double> weights_;
  double sum_ = 0;
  double total_ = 0;
};

/// Over each addressee of each message, or of each alert.
struct Arrivals {
  Spread arrived_percent;
  Spread delay_s;

  void add(const auto& sent, double sent_s) {
    arrived_percent.add(0, static_cast<double>(sent.missing.size()));
    for (const auto& [name, recipient] : sent.recipients) {
      if (const std::optional<double> received_s = recipient.received_s) {
        arrived_percent.add(100);
        delay_s.add(*received_s - sent_s);
      }
    }
  }
};

std::optional<double>& figure_named(Figures& figures, std::string_view name) {
  return figures.at(metric_index(name));
}

void add_speech_figures(const Report& report, Figures& figures) {
  Spread granted;
  Spread access;
  Spread delivered;
  Spread intelligibility;
  for (const SpurtReport& spurt : report.spurts) {
    granted.add(spurt.ended_by ? 100 : 0);
    access.add(spurt.access_ms.value_or(0), spurt.access_ms ? 1 : 0);
    for (const ListenerReport& listener : spurt.listeners) {
      delivered.add(spurt.received_percent(listener),
                    listener.is_addressed ? spurt.frames_sent : 0);
      intelligibility.add(listener.intelligibility.value_or(0),
                          listener.intelligibility ? spurt.frames_said : 0);
    }
  }
  Spread delay;
  for (const auto& [listener, counts] : report.delays_ms) {
    for (const auto& [delay_ms, count] : counts) {
      delay.add(delay_ms, count);
    }
  }
  figure_named(figures, "granted_percent") = granted.mean();
  figure_named(figures, "access_ms") = access.mean();
  figure_named(figures, "access_p95_ms") = access.p95();
  figure_named(figures, "delivered_percent") = delivered.mean();
  figure_named(figures, "intelligibility") = intelligibility.mean();
  figure_named(figures, "mouth_to_ear_ms") = delay.mean();
  figure_named(figures, "mouth_to_ear_p95_ms") = delay.p95();
  if (const std::optional<ListenerShare> worst = worst_listener(report)) {
    figure_named(figures, "worst_listener_percent") = worst->heard_percent;
  }
}

void add_arrival_figures(const Report& report, Figures& figures) {
  Arrivals alerts;
  for (const AlertReport& alert : report.alerts) {
    alerts.add(alert, alert.raised_s);
  }
  Arrivals messages;
  for (const MessageReport& message : report.messages) {
    messages.add(message, message.sent_s);
  }
  figure_named(figures, "alerts_arrived_percent") = alerts.arrived_percent.mean();
  figure_named(figures, "alert_delay_p95_s") = alerts.delay_s.p95();
  figure_named(figures, "messages_arrived_percent") = messages.arrived_percent.mean();
  figure_named(figures, "message_delay_p95_s") = messages.delay_s.p95();
}

}  // namespace

Figures figures_of(const Report& report) {
  Figures figures;
  const RunSummary& summary = report.summary;
  figure_named(figures, "heard_percent") = summary.heard_percent;
  figure_named(figures, "whole_percent") = summary.whole_percent;
  figure_named(figures, "bursts_per_frame") = summary.bursts_per_frame;
  figure_named(figures, "two_talkers_s") = summary.two_talkers_s;
  figure_named(figures, "unserved_presses") = summary.unserved_presses;
  figure_named(figures, "protocol_faults") = static_cast<double>(report.faults.size());
  add_speech_figures(report, figures);
  add_arrival_figures(report, figures);
  double airtime_s = 0;
  for (const auto& [name, node] : report.nodes) {
    airtime_s += node.airtime_s;
  }
  if (report.emulated_s > 0) {
    figure_named(figures, "airtime_percent") = 100 * airtime_s / report.emulated_s;
  }
  Spread met;
  for (const ExpectationResult& expectation : report.expectations) {
    met.add(expectation.is_met() ? 100 : 0);
  }
  figure_named(figures, "expectations_met_percent") = met.mean();
  return figures;
}

std::optional<ListenerShare> worst_listener(const Report& report) {
  // The frames that each played, and those that were said to it.
  std::map<std::string_view, std::pair<double, double>> frames;
  for (const SpurtReport& spurt : report.spurts) {
    for (const ListenerReport& listener : spurt.listeners) {
      if (listener.is_addressed && spurt.frames_said > 0) {
        frames[listener.name].first += listener.frames_received;
        frames[listener.name].second += spurt.frames_said;
      }
    }
  }
  std::optional<ListenerShare> worst;
  for (const auto& [name, counts] : frames) {
    if (const double percent = 100 * counts.first / counts.second;
        !worst || percent < worst->heard_percent) {
      worst = {std::string(name), percent};
    }
  }
  return worst;
}

}  // namespace talkaround::experiment
