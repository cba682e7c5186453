#include "cli/status_table.hpp"

#include <nlohmann/json.hpp>

#include "cli/terminal.hpp"
#include "live/printable.hpp"
#include "observe/delivery_words.hpp"

namespace talkaround::cli {
namespace {

using Status = nlohmann::ordered_json;

std::string bare(const Status& value) {
  return value.is_string() ? value.get<std::string>() : value.dump();
}

/// Puts the values that hold identities into words.
class Wording {
 public:
  explicit Wording(const Status& status) : names_(status.value("names", Status::object())) {}

  std::vector<std::string> lines_of(const std::string& key, const Status& value) const {
    if (!value.is_structured()) {
      const bool is_identity = key == "talker" || key == "via" || key == "ordered_by";
      return {is_identity ? label_of(value) : bare(value)};
    }
    std::vector<std::string> lines;
    for (const auto& [place, item] : value.items()) {
      lines.push_back(line_of(key, place, item));
    }
    return lines;
  }

  std::vector<std::string> labels_of(const Status& ids) const {
    std::vector<std::string> labels;
    std::ranges::transform(ids, std::back_inserter(labels),
                           [this](const Status& id) { return label_of(id); });
    return labels;
  }

  std::string confirmation_of(const Status& sent) const {
    return observe::confirmation_words(labels_of(sent.at("confirmed")),
                                       labels_of(sent.at("unconfirmed")));
  }

 private:
  std::string label_of(const Status& id) const { return names_.value(bare(id), '#' + bare(id)); }

  std::string line_of(const std::string& key, const std::string& place, const Status& item) const {
    if (key == "received") {
      const char* kind = item.contains("text") ? "text" : "status";
      return fmt::format("{} from {}{}: {}", kind, sender_of(item, "author"),
                         item.at("to").is_null() ? "" : " to you",
                         bare(item.value(kind, Status())));
    }
    if (key == "sent") {
      return fmt::format(
          "message {}: {}, {}", bare(item.at("serial")),
          bare(item.at("outcome") == "refused" ? item.at("reports").front() : item.at("outcome")),
          confirmation_of(item));
    }
    if (key == "alerts") {
      return alert_line(item);
    }
    if (key == "positions") {
      return fmt::format("{} {}{}", label_of(item.at("from")), place_of(item),
                         item.at("position_age_s").is_null() ? ", given by hand" : "");
    }
    if (key == "withdrawals") {
      return fmt::format(
          "{} from {}, by {}{}", fmt::join(labels_of(item.at("withdrawn")), ", "),
          bare(item.at("group")), label_of(item.at("by")),
          item.at("own") ? ": " + observe::lacking_words(labels_of(item.at("lacking"))) : "");
    }
    if (key == "warnings") {
      return item.at("text");
    }
    if (key == "clipped_margins" || key == "bound_margins") {
      return label_of(item);
    }
    if (key == "interferers") {
      return fmt::format("at {} Hz, {} Hz wide, {} dBFS", bare(item.at("offset_hz")),
                         bare(item.at("width_hz")), bare(item.at("level_dbfs")));
    }
    return fmt::format("{} {}", key == "margins_db" ? label_of(place) : place, bare(item));
  }

  std::string sender_of(const Status& item, const char* user_key) const {
    return item.value(user_key, Status()).is_null() ? label_of(item.at("from"))
                                                    : bare(item.at(user_key));
  }

  static std::string place_of(const Status& item) {
    const Status& position = item.at("position_deg");
    const Status& age_s = item.at("position_age_s");
    return position.is_null()
               ? "position unknown"
               : fmt::format(
                     "at {:.5f}, {:.5f}{}", position[0].get<double>(), position[1].get<double>(),
                     observe::fix_age_words(age_s.is_null() ? std::nullopt
                                                            : std::optional(age_s.get<double>())));
  }

  std::string alert_line(const Status& alert) const {
    std::string line = fmt::format("from {} in {}, {}", sender_of(alert, "name"),
                                   bare(alert.at("group")), place_of(alert));
    line += alert.at("acknowledged") ? " (acknowledged)" : "";
    return alert.at("confirmed").empty() && alert.at("unconfirmed").empty()
               ? line
               : line + ": " + confirmation_of(alert);
  }

  Status names_;
};

}  // namespace

std::string confirmation_words(const Status& status, const Status& sent) {
  return live::printable(Wording(status).confirmation_of(sent));
}

std::string lacking_words(const Status& status, const Status& withdrawal) {
  return live::printable(
      observe::lacking_words(Wording(status).labels_of(withdrawal.at("lacking"))));
}

std::string status_table(const Status& status, bool is_for_people) {
  const Wording wording(status);
  std::vector<std::vector<std::string>> rows;
  for (const auto& [key, value] : status.items()) {
    if (key == "format" || value.empty()) {
      continue;
    }
    std::string heading = key;
    for (const std::string& line :
         is_for_people ? wording.lines_of(key, value) : std::vector{bare(value)}) {
      rows.push_back({std::exchange(heading, ""), live::printable(line)});
    }
  }
  return format_table(rows, "<<");
}

}  // namespace talkaround::cli
