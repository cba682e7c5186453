#pragma once

#include <cstdint>

namespace talkaround {

/// A radio's identity on the air, unique among those that share a group key.
enum class NodeId : std::uint16_t { none = 0 };

inline constexpr int node_id_bits = 12;
inline constexpr int max_node_id = (1 << node_id_bits) - 1;

}  // namespace talkaround
