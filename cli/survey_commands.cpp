#include <fmt/format.h>

#include <thread>

#include "cli/live_arguments.hpp"
#include "live/live_survey.hpp"
#include "web/service.hpp"

namespace talkaround::cli {
namespace {

live::LiveSurveySettings settings_of(const SurveyArguments& arguments,
                                     const settings::Roster& roster) {
  using flowgraphs::survey_role_names;
  const auto* role =
      std::ranges::find(survey_role_names, arguments.role, &Named<flowgraphs::SurveyRole>::name);
  live::LiveSurveySettings settings{
      {role->value, arguments.interval_ms}, arguments.out, arguments.gpsd};
  for (const std::string& peer : arguments.peers) {
    try {
      settings.survey.expected_peers.push_back(roster.identity_of(peer));
    } catch (const InputError& error) {
      throw InputError("--peer {}: {}", peer, error.what());
    }
  }
  settings.fixed_position = fixed_position_of(arguments.position_deg);
  return settings;
}

}  // namespace

int survey(const SurveyArguments& arguments) {
  const std::stop_token stop = stop_on_signals();
  never_wait_for_readers();
  settings::RadioFile file = load_radio_file(arguments.radio);
  if (file.node.plain) {
    throw InputError("a survey sends Talkaround's own bursts, so its radio file can have no mode");
  }
  live::LiveSurveySettings settings = settings_of(arguments, file.roster);
  if (settings.survey.role == flowgraphs::SurveyRole::listen) {
    file.radio.may_transmit = false;
  } else {
    file.require_transmitter();
  }
  live::Tap tap;
  std::optional<web::Service> service;
  if (arguments.serves_at) {
    service.emplace(web::site_of(file, tap, false), *arguments.serves_at, print_notice);
    settings.tap = &tap;
  }
  StatusLine status;
  live::LiveSurvey live(file, settings,
                        [&](const std::string& notice) { status.interrupt(notice); });
  print_notice(fmt::format("surveying into {}; Ctrl-C stops", arguments.out.string()));
  while (!stop.stop_requested() && live.service() &&
         to_seconds(live.elapsed()) < arguments.duration_s.value_or(INFINITY)) {
    if (status.is_due()) {
      status.show(fmt::format("{}", fmt::join(live.status_lines(), "\n")));
    }
    std::this_thread::sleep_for(live::service_interval);
  }
  status.clear();
  live.finish();
  print_last_words(fmt::format("{}\n", fmt::join(live.status_lines(), "\n")));
  return exit_done;
}

}  // namespace talkaround::cli
