#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace talkaround::cli {

/// A row for each field of a node's status. People get names and sentences, and scripts the
/// values as they are.
std::string status_table(const nlohmann::ordered_json& status, bool is_for_people);

/// Who has confirmed one of the status's messages or alerts, and who has not.
std::string confirmation_words(const nlohmann::ordered_json& status,
                               const nlohmann::ordered_json& sent);

/// Who has not confirmed the key of one of its `withdrawals`.
std::string lacking_words(const nlohmann::ordered_json& status,
                          const nlohmann::ordered_json& withdrawal);

}  // namespace talkaround::cli
