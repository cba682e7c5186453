#pragma once

#include <span>

#include "cli/commands.hpp"
#include "core/units.hpp"

// `tx` and `rx` with `--mode`.
namespace talkaround::cli {

int tx_plain(const TxArguments& arguments);
int rx_plain(const RxArguments& arguments);

/// For a recording that gave nothing: says which options would read it, if any would.
void suggest_options(std::span<const Sample> excerpt, double rate_hz, double offset_hz);

}  // namespace talkaround::cli
