#pragma once

#include "core/notices.hpp"
#include "experiment/curve/loss_curve.hpp"
#include "experiment/lab/casting.hpp"

namespace talkaround::experiment {

/// The lab's first radio sends, and its second listens. Throws an InputError if it cannot do that.
lab::Casting cast_for_curve(const lab::Lab& lab, const flowgraphs::Profile& profile);

/// The margin is measured where it is ample, and the attenuator is trusted from there down.
LossCurve lab_curve(const lab::Casting& casting, const CurveOptions& options,
                    const NoticeHandler& on_notice);

}  // namespace talkaround::experiment
