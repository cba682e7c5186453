#include "cli/status_table.hpp"

#include <nlohmann/json.hpp>

#include "cli/terminal.hpp"
#include "live/printable.hpp"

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

 private:
  std::string label_of(const Status& id) const { return names_.value(bare(id), '#' + bare(id)); }

  std::string line_of(const std::string& key, const std::string& place, const Status& item) const {
    if (key == "received") {
      const char* kind = item.contains("text") ? "text" : "status";
      return fmt::format("{} from {}{}: {}", kind, label_of(item.at("from")),
                         item.at("to").is_null() ? "" : " to you",
                         bare(item.value(kind, Status())));
    }
    if (key == "sent") {
      return sent_line(item);
    }
    if (key == "alerts") {
      const Status& position = item.at("position_deg");
      return fmt::format("from {} in {}, {}{}", label_of(item.at("from")), bare(item.at("group")),
                         position.is_null()
                             ? "position unknown"
                             : fmt::format("at {:.5f}, {:.5f}", position[0].get<double>(),
                                           position[1].get<double>()),
                         item.at("acknowledged") ? " (acknowledged)" : "");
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

  std::string sent_line(const Status& message) const {
    std::string reports;
    for (const auto& [by, verdict] : message.at("reports").items()) {
      reports += fmt::format("{}{} ({})", reports.empty() ? "" : ", ", bare(verdict), label_of(by));
    }
    const char* otherwise = message.at("failed") ? "failed" : "on its way";
    return fmt::format("message {}: {}", bare(message.at("serial")),
                       reports.empty() ? otherwise : reports);
  }

  Status names_;
};

}  // namespace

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
