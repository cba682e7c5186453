#pragma once

#include <string>

#include "core/names.hpp"
#include "flowgraphs/node_event.hpp"

namespace talkaround::observe {

inline constexpr std::array<Named<flowgraphs::AirWarning::Kind>, 4> air_warning_names{
    {{"shared-id", flowgraphs::AirWarning::Kind::shared_id},
     {"older-release", flowgraphs::AirWarning::Kind::older_release},
     {"stale-traffic", flowgraphs::AirWarning::Kind::stale_traffic},
     {"undecoded", flowgraphs::AirWarning::Kind::undecoded}}};

/// What is wrong and how to mend it, for the operator of the node `own`.
std::string sentence_of(const flowgraphs::AirWarning& warning, NodeId own,
                        const std::string& sender_name);

}  // namespace talkaround::observe
