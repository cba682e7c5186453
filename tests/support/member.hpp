#pragma once

#include "mac/security/keyring.hpp"

namespace talkaround::test {

inline constexpr mac::FrameShape wide_frame{40ms, 3, 12};

/// A node's keyring, which has started at the instant 0.
inline mac::Keyring member(int id, const mac::ClockStart& clock = {},
                           const mac::Keys& keys = {{mac::GroupKey::from_seed(1, "alpha")}}) {
  mac::Keyring keyring(static_cast<NodeId>(id), keys, clock, wide_frame, Random(id));
  keyring.clock().handle_start({});
  return keyring;
}

inline std::optional<mac::Rejection> rejection(mac::Keyring& keyring, Duration at,
                                               const Bytes& payload) {
  const auto result = keyring.open(Instant(at), payload);
  const auto* reason = std::get_if<mac::Rejection>(&result);
  return reason == nullptr ? std::nullopt : std::optional(*reason);
}

}  // namespace talkaround::test
