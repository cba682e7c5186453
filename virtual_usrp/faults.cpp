#include "virtual_usrp/faults.hpp"

#include <charconv>
#include <sstream>

#include "core/error.hpp"

namespace talkaround::virtual_usrp {

std::string format_faults(const std::vector<TimedFault>& faults) {
  std::string text;
  for (const auto& [fault, at_s] : faults) {
    text += fmt::format("{}{}@{:f}", text.empty() ? "" : "+", name_in(fault_names, fault), at_s);
  }
  return text;
}

std::vector<TimedFault> parse_faults(const std::string& text) {
  std::vector<TimedFault> faults;
  std::istringstream parts(text);
  for (std::string part; std::getline(parts, part, '+');) {
    const std::size_t at = part.find('@');
    const auto* named = std::ranges::find(fault_names, part.substr(0, at), &Named<Fault>::name);
    const char* end = part.data() + part.size();
    double at_s = 0;
    if (named == fault_names.end() || at >= part.size() - 1 ||
        std::from_chars(&part[at + 1], end, at_s).ptr != end) {
      throw InputError("the fault \"{}\" is not a known name and a time, as in overflow@1.5", part);
    }
    faults.push_back({named->value, at_s});
  }
  return faults;
}

}  // namespace talkaround::virtual_usrp
