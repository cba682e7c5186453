#include <sstream>

#include "tests/fuzz/fuzz.hpp"
#include "web/client_events.hpp"
#include "web/logins.hpp"
#include "web/url.hpp"

namespace talkaround::fuzz {

// Each line is an event of one of two users, or speech.
void try_input(std::span<const std::uint8_t> bytes) {
  static const web::Site site = web::site_of(settings::read_service_file(settings::parse_settings(
      R"(floor.queue = true
         user = [{name = "a", password = "x", groups = ["g", "h"]}, {name = "b", password = "x", groups = ["g"], priority = 3}])",
      "fuzz.toml")));
  web::parse_digest(as_text(bytes));
  web::percent_decoded(as_text(bytes));
  web::split_authority(as_text(bytes));

  Instant now{100s};
  web::Desk desk(site, now);
  const std::array sessions{desk.switchboard.open_session(now, site.web.users[0]),
                            desk.switchboard.open_session(now, site.web.users[1])};
  std::istringstream lines{std::string(as_text(bytes))};
  for (std::string line; std::getline(lines, line);) {
    handle_socket_message(now, desk, *sessions.at(line.starts_with(' ') ? 1 : 0), line,
                          line.find('{') == std::string::npos);
    desk.switchboard.handle_tick(now += 70ms);
  }
}

}  // namespace talkaround::fuzz
