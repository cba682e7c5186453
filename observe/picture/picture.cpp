#include "observe/picture/picture.hpp"

#include <nlohmann/json.hpp>

#include "core/median.hpp"

namespace talkaround::observe {
namespace {

using Json = nlohmann::json;

constexpr std::size_t most_links = 600;
constexpr std::size_t most_series = 12;
constexpr std::size_t most_turns = 2000;
// A link's margin is the median of this many last steps, since a collision dips a single one.
constexpr std::size_t margin_steps = 5;
// A talker that is only heard has stopped after this long.
constexpr double pause_s = 0.5;

Json or_null(const std::optional<double>& value, int decimals) {
  return value ? Json(rounded(*value, decimals)) : Json();
}

std::string text_or_empty(const Json& event, const char* field) {
  const auto found = event.find(field);
  return found != event.end() && found->is_string() ? found->get<std::string>() : "";
}

}  // namespace

Picture::Node& Picture::node(const std::string& name) {
  const auto [found, is_new] = nodes_.try_emplace(name);
  if (is_new) {
    names_.push_back(name);
  }
  return found->second;
}

void Picture::pass_time(double until_s) {
  const double before_s = std::exchange(time_s_, std::max(time_s_, until_s));
  if (slots_.step_of(before_s) != slots_.step_of(time_s_)) {
    forget_old();
  }
}

void Picture::add(const Json& event) {
  const double time_s = event.at("t_s");
  pass_time(time_s);
  const auto& kind = event.at("event").get_ref<const std::string&>();
  const auto& name = event.at("node").get_ref<const std::string&>();
  if (kind == "heard") {
    add_heard(name, event);
  } else if (kind == "sent") {
    slots_.add(event.at("slot"), time_s);
  } else if (kind == "played") {
    talker_ = event.at("origin");
    std::string source = text_or_empty(event, "via");
    if (event.contains("delivery")) {
      const auto control =
          std::ranges::find_if(nodes_, [](const auto& each) { return each.second.is_control; });
      source = control == nodes_.end() ? "" : control->first;
    }
    node(name).sources[talker_] = source.empty() ? talker_ : source;
  } else if (kind.starts_with("power-")) {
    node(name).is_on = kind == "power-on";
    node(name).sources.clear();
  } else if (kind != "spoken") {
    add_to_timeline(name, kind, event);
  }
}

void Picture::add_heard(const std::string& listener, const Json& event) {
  const std::string message = event.at("message");
  const double time_s = event.at("t_s");
  // A copy shows no link.
  if (const std::string sender = text_or_empty(event, "sender"); !sender.empty()) {
    Step& step = margins_[{sender, listener}][slots_.step_of(time_s)];
    step.sum_db += event.at("margin_db").get<double>();
    ++step.count;
    step.is_bound = step.is_bound || event.value("margin_is_bound", false);
    node(sender).is_control = node(sender).is_control || message == "announcement";
    if (node(sender).is_remote) {
      slots_.add(event.at("slot"), time_s);
    }
  }
  if (message != "voice" && message != "speech") {
    return;
  }
  const std::string origin = event.at("origin");
  if (node(listener).is_control) {
    talker_ = origin;
    node(listener).sources[origin] = origin;
  }
  if (!nodes_.contains(origin) || node(origin).is_remote) {
    add_remote_speech(origin, time_s);
  }
}

void Picture::add_remote_speech(const std::string& origin, double time_s) {
  const auto last = std::find_if(turns_.rbegin(), turns_.rend(),
                                 [&](const Turn& each) { return each.node == origin; });
  if (last == turns_.rend() || time_s - last->ended_s.value_or(time_s) > pause_s) {
    turns_.push_back({origin, time_s, time_s, time_s, "heard"});
  } else if (last->outcome == "heard") {
    last->ended_s = time_s;
  }
}

void Picture::add_to_timeline(const std::string& name, const std::string& kind, const Json& event) {
  const double time_s = event.at("t_s");
  if (kind == "press") {
    const bool is_in_vain = event.value("in_vain", false);
    turns_.push_back({name,
                      time_s,
                      {},
                      is_in_vain ? std::optional(time_s) : std::nullopt,
                      is_in_vain ? "failed" : "pressed"});
    return;
  }
  const auto open = std::ranges::find_if(turns_, [&](const Turn& each) {
    return each.node == name && !each.ended_s && each.granted_s.has_value() == (kind == "ended");
  });
  if (open == turns_.end()) {
    return;
  }
  if (kind == "granted") {
    open->granted_s = time_s;
    open->outcome = "talking";
    talker_ = name;
  } else if (kind == "ended" || kind == "denied" || kind == "abandoned" || kind == "failed") {
    open->ended_s = time_s;
    open->outcome = event.value("by", kind);
  }
}

void Picture::forget_old() {
  const int oldest = slots_.step_of(time_s_) - SlotUse::steps;
  forget_steps_before(oldest, margins_);
  slots_.forget_before(oldest);
  while (turns_.size() > most_turns ||
         (!turns_.empty() && turns_.front().ended_s.value_or(time_s_) < time_s_ - window_s_)) {
    turns_.pop_front();
  }
}

// The links that carried most come first. Only they get a series, and the rest may be left out.
Json Picture::links_json() const {
  std::vector<std::pair<int, const decltype(margins_)::value_type*>> ranked;
  for (const auto& link : margins_) {
    int count = 0;
    for (const auto& [index, step] : link.second) {
      count += step.count;
    }
    ranked.emplace_back(count, &link);
  }
  std::ranges::stable_sort(ranked, std::greater(), &decltype(ranked)::value_type::first);
  ranked.resize(std::min(ranked.size(), most_links));
  const auto time_of = [this](int step) {
    return rounded((step + 0.5) * window_s_ / SlotUse::steps, 2);
  };
  const auto mean_of = [](const Step& step) { return rounded(step.sum_db / step.count, 1); };
  Json links = Json::array();
  for (const auto& [count, link] : ranked) {
    std::vector<double> means_db;
    std::size_t steps_to_last_bound = 0;
    Json series = Json::array();
    for (const auto& [index, step] : link->second) {
      means_db.push_back(mean_of(step));
      steps_to_last_bound = step.is_bound ? means_db.size() : steps_to_last_bound;
      if (links.size() < most_series) {
        series.push_back({time_of(index), mean_of(step), step.is_bound});
      }
    }
    const auto latest_db = std::span(means_db).last(std::min(means_db.size(), margin_steps));
    links.push_back({{"from", link->first.first},
                     {"to", link->first.second},
                     {"margin_db", median(latest_db)},
                     {"margin_is_bound", steps_to_last_bound > means_db.size() - latest_db.size()},
                     {"heard_s", time_of(link->second.rbegin()->first)},
                     {"series", series}});
  }
  return links;
}

Json Picture::json() const {
  Json picture = slots_.json(time_s_);
  picture.update({{"talker", talker_},
                  {"nodes", Json::array()},
                  {"links", links_json()},
                  {"turns", Json::array()}});
  for (const std::string& name : names_) {
    const Node& each = nodes_.at(name);
    const auto source = each.sources.find(talker_);
    const bool has_source = source != each.sources.end();
    picture["nodes"].push_back({{"name", name},
                                {"group", each.group},
                                {"is_control", each.is_control},
                                {"is_remote", each.is_remote},
                                {"is_on", each.is_on},
                                {"position_m", each.position ? Json{rounded(each.position->x_m, 1),
                                                                    rounded(each.position->y_m, 1)}
                                                             : Json()},
                                {"source", has_source ? Json(source->second) : Json()}});
  }
  for (const Turn& turn : turns_) {
    picture["turns"].push_back({{"node", turn.node},
                                {"pressed_s", rounded(turn.pressed_s, 2)},
                                {"granted_s", or_null(turn.granted_s, 2)},
                                {"ended_s", or_null(turn.ended_s, 2)},
                                {"outcome", turn.outcome}});
  }
  return picture;
}

}  // namespace talkaround::observe
