#pragma once

#include "core/names.hpp"
#include "relay/policy.hpp"

namespace talkaround::relay {

/// The built-in policies, by the names that users give. The first is the default.
std::span<const Named<PolicyMaker>> policies();

}  // namespace talkaround::relay
