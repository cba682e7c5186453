#pragma once

#include <functional>
#include <string>

namespace talkaround {

/// Takes a line of news for the user, such as who joined or who is being waited for.
using NoticeHandler = std::function<void(const std::string&)>;

}  // namespace talkaround
