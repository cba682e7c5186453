#pragma once

#include "flowgraphs/profile.hpp"
#include "settings/table_reader.hpp"

// A profile is named by a built-in one's name, a file's, or a `reference` that was stored. Once
// read, it lasts as long as the program. Its first use on a machine measures its sensitivity.
namespace talkaround::settings {

inline constexpr std::array<std::string_view, 5> built_in_profile_names{
    "wide", "wide-opus", "narrow", "narrow-12", "narrow-opus"};
inline constexpr int profile_format = 1;

std::vector<const flowgraphs::Profile*> built_in_profiles();

/// Each override is a profile.KEY=VALUE. Throws an InputError.
const flowgraphs::Profile& find_profile(const std::string& name,
                                        const std::vector<std::string>& overrides = {});

/// Whether it is a built-in name, or says all of a profile.
bool is_whole_reference(const std::string& reference);
std::string name_in_reference(const std::string& reference);

/// For what a recording, a survey or a log names. It opens no file, and so loads no plug-in.
const flowgraphs::Profile& stored_profile(const std::string& reference);

/// The key `profile`: such a name, or a table of a profile file's keys.
const flowgraphs::Profile& read_profile(TableReader& file);

/// Sets that key so that it needs no file but the plug-in, and no measuring.
void pin_profile(Setting& root, const flowgraphs::Profile& profile);

/// As a file that gives the same profile.
std::string profile_toml(const flowgraphs::Profile& profile);

}  // namespace talkaround::settings
