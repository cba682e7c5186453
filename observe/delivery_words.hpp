#pragma once

#include <fmt/format.h>

#include <optional>
#include <string>
#include <vector>

namespace talkaround::observe {

/// Who has confirmed a message or an alert, and who has not.
inline std::string confirmation_words(const std::vector<std::string>& confirmed,
                                      const std::vector<std::string>& unconfirmed) {
  if (confirmed.empty()) {
    return unconfirmed.empty() ? "confirmed by nobody"
                               : fmt::format("not confirmed by {}", fmt::join(unconfirmed, ", "));
  }
  return fmt::format("confirmed by {}{}{}", fmt::join(confirmed, ", "),
                     unconfirmed.empty() ? "" : "; not by ", fmt::join(unconfirmed, ", "));
}

/// Who has not confirmed a withdrawal's key.
inline std::string lacking_words(const std::vector<std::string>& lacking) {
  return lacking.empty()
             ? "all the others have the new key"
             : fmt::format("the new key is not confirmed by {}", fmt::join(lacking, ", "));
}

/// To follow a position. Empty for one that was given by hand.
inline std::string fix_age_words(std::optional<double> age_s) {
  if (!age_s) {
    return "";
  }
  return *age_s < 120 ? fmt::format(", fixed {:.0f} s ago", *age_s)
                      : fmt::format(", fixed {:.0f} min ago", *age_s / 60);
}

}  // namespace talkaround::observe
