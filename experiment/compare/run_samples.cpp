#include "experiment/compare/run_samples.hpp"

#include <nlohmann/json.hpp>

#include "experiment/report/report.hpp"

namespace talkaround::experiment::compare {
namespace {

/// What one press, alert or message adds above and below the line of a ratio.
struct Share {
  double amount = 0;
  double weight = 0;

  void add(const nlohmann::json& value, double of) {
    amount += value.is_number() ? value.get<double>() * of : 0;
    weight += value.is_number() ? of : 0;
  }
};

using Shares = std::map<std::string_view, std::vector<Share>>;

/// The ratio, linearised: the mean of these is the ratio, and their scatter gives its error.
std::vector<std::optional<double>> linearised(const std::vector<Share>& shares) {
  Share total;
  for (const auto& [amount, weight] : shares) {
    total = {total.amount + amount, total.weight + weight};
  }
  std::vector<std::optional<double>> samples;
  if (total.weight > 0) {
    const double ratio = total.amount / total.weight;
    const double mean_weight = total.weight / static_cast<double>(shares.size());
    for (const auto& [amount, weight] : shares) {
      samples.emplace_back(ratio + (amount - ratio * weight) / mean_weight);
    }
  }
  return samples;
}

void add_press(const nlohmann::json& spurt, double presses, Shares& shares) {
  const double sent = spurt.at("frames_sent");
  // The first release did not count what was said, so its runs have no share of that.
  const double said = spurt.value("frames_said", 0.0);
  shares["granted_percent"].push_back({spurt.at("ended_by").is_null() ? 0.0 : 100.0, 1});
  shares["unserved_presses"].push_back({spurt.at("speech_s").is_null() ? presses : 0, 1});
  shares["access_ms"].emplace_back().add(spurt.at("access_ms"), 1);
  Share& heard = shares["heard_percent"].emplace_back();
  Share& whole = shares["whole_percent"].emplace_back();
  Share& delivered = shares["delivered_percent"].emplace_back();
  Share& delay = shares["mouth_to_ear_ms"].emplace_back();
  Share& intelligibility = shares["intelligibility"].emplace_back();
  const nlohmann::json callee = spurt.value("callee", nlohmann::json());
  for (const auto& [name, listener] : spurt.at("listeners").items()) {
    if (listener.value("addressed", callee.is_null() || callee == name)) {
      const double received = listener.at("frames_received");
      const double heard_percent = 100 * received / std::max(said, 1.0);
      heard.add(heard_percent, said);
      whole.add(heard_percent >= whole_percent ? 100 : 0, said > 0 ? 1 : 0);
      delivered.add(100 * received / std::max(sent, 1.0), sent);
      delay.add(listener.at("mouth_to_ear_ms"), received);
      intelligibility.add(listener.value("intelligibility", nlohmann::json()), said);
    }
  }
}

/// A report that does not say who missed it gives no share.
Share arrivals_of(const nlohmann::json& sent) {
  Share share;
  if (sent.contains("missing")) {
    share.add(0, static_cast<double>(sent.at("missing").size()));
    for (const nlohmann::json& recipient : sent.at("recipients")) {
      share.add(100, recipient.at("received_s").is_null() ? 0 : 1);
    }
  }
  return share;
}

}  // namespace

PointSamples samples_of_run(const nlohmann::json& report) {
  Shares shares;
  for (const nlohmann::json& spurt : report.at("spurts")) {
    add_press(spurt, static_cast<double>(report.at("spurts").size()), shares);
  }
  for (const auto& [list, figure] : {std::pair("alerts", "alerts_arrived_percent"),
                                     std::pair("messages", "messages_arrived_percent")}) {
    for (const nlohmann::json& sent : report.value(list, nlohmann::json::array())) {
      shares[figure].push_back(arrivals_of(sent));
    }
  }
  PointSamples point;
  const nlohmann::json summary = report.value("summary", nlohmann::json::object());
  for (std::size_t metric = 0; metric < metrics.size(); ++metric) {
    const std::string_view name = metrics.at(metric).name;
    if (shares.contains(name)) {
      point.samples.at(metric) = linearised(shares.at(name));
    } else if (const auto figure = summary.find(name);
               figure != summary.end() && figure->is_number()) {
      point.samples.at(metric) = {figure->get<double>()};
    }
  }
  return point;
}

}  // namespace talkaround::experiment::compare
