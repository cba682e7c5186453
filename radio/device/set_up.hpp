#pragma once

#include "core/notices.hpp"
#include "radio/radio_settings.hpp"
#include "radio/radio_traits.hpp"

namespace talkaround::radio {

// What drivers share in setting a device up. Their libraries coerce a setting without failing, so
// each is checked first and read back afterwards. `key` is its name in a radio file.

using Names = std::vector<std::string>;

bool contains(const Names& names, const std::string& name);
std::string listed(const Names& names);
std::string name_of(Reference source);
std::string span_text(Limits limits, double unit, std::string_view unit_name);

// Each throws an InputError that says what the radio offers.
void require_offered(std::string_view key, const std::string& value, const Names& offered);
void require_within(std::string_view key, double value, Limits limits);
void require_usable_rate(double rate_hz);

void report_rounding(const NoticeHandler& on_notice, std::string_view key, double wanted,
                     double set);

/// Throws a RunError when the time is up or the user interrupts.
void wait_for(const RadioSettings& settings, const NoticeHandler& on_notice, std::string_view what,
              Duration limit, const std::function<bool()>& is_done);

/// A sensor that has nothing to say throws, as a GPS clock does until it has a fix.
std::string sensors_text(const Names& names,
                         const std::function<std::string(const std::string&)>& read);

}  // namespace talkaround::radio
