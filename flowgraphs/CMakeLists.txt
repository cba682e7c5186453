talkaround_folder(flowgraphs
  SOURCES
    event_json.cpp node.cpp profile.cpp transceiver.cpp
    control/call_control.cpp control/control_node.cpp control/floor_capture.cpp
    control/registration.cpp
    terminal/cell_mode.cpp terminal/direct_mode.cpp terminal/terminal.cpp
    terminal/terminal_commands.cpp
    live/control_socket.cpp live/counter_store.cpp live/live_node.cpp live/live_radio.cpp
    live/node_status.cpp live/permanent_store.cpp live/requests.cpp live/radio_checks.cpp
    picture/picture.cpp picture/scope.cpp picture/survey_picture.cpp
    recordings/eavesdropper.cpp recordings/recorder.cpp recordings/scan.cpp
    recordings/tuned_receiver.cpp
    run/air_capture.cpp run/crew.cpp run/event_merge.cpp run/junit.cpp run/report_builder.cpp
    run/report_json.cpp run/result_folder.cpp
    run/scenario_run.cpp run/scripted_node.cpp run/scripted_radio.cpp run/tallies.cpp
    settings/conversation.cpp settings/expectation.cpp settings/key_file.cpp settings/node_names.cpp
    settings/node_keys.cpp settings/radio_file.cpp settings/scenario.cpp settings/setting.cpp
    settings/command_keys.cpp settings/script.cpp settings/table_reader.cpp
    settings/web_settings.cpp settings/world_settings.cpp
    survey/gps.cpp survey/live_survey.cpp survey/replay.cpp survey/statistics.cpp
    survey/survey_file.cpp survey/survey_log.cpp survey/survey_report.cpp survey/surveyor.cpp
    sweep/plan.cpp sweep/plot.cpp sweep/results.cpp
    wire/gateway.cpp wire/local_floors.cpp wire/participants.cpp wire/wired_members.cpp
  USES core phy mac floor relay voice radio air
  LINKS Boost::headers liquid::liquid nlohmann_json::nlohmann_json PkgConfig::gps PkgConfig::soxr
        PkgConfig::volk tomlplusplus::tomlplusplus
        Threads::Threads)

file(GLOB unhurried live/*.cpp settings/*.cpp survey/*.cpp sweep/*.cpp)
set_source_files_properties(${unhurried} PROPERTIES COMPILE_OPTIONS ${lightly_optimised})
