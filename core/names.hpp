#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <string_view>

namespace talkaround {

/// What users call one of a set of values, in files and in reports.
template <typename Value>
struct Named {
  std::string_view name;
  Value value;
};

template <typename Value, std::size_t Count>
std::string_view name_in(const std::array<Named<Value>, Count>& names, Value value) {
  return std::ranges::find(names, value, &Named<Value>::value)->name;
}

std::string lower_case(std::string_view text);

/// The known name that a mistyped one most likely means. Empty if none is near.
std::string nearest_name(std::string_view typed, std::span<const std::string> known);

}  // namespace talkaround
