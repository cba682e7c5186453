#include "pages/report_page.hpp"

#include <sodium.h>

#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>
#include <sndfile.hh>

#include "core/files.hpp"
#include "experiment/report/findings.hpp"
#include "experiment/report/minutes.hpp"
#include "experiment/report/report_json.hpp"
#include "pages/lone_page.hpp"
#include "survey/survey_file.hpp"
#include "survey/survey_picture.hpp"

namespace talkaround::pages {
namespace {

using Json = nlohmann::json;

constexpr std::size_t most_audio_bytes = 24'000'000;
constexpr int audio_blocks_per_s = 10;

/// Eight bits a sample, with finer steps for quiet sounds.
std::string companded_base64(std::span<const std::int16_t> pcm) {
  Bytes bytes(pcm.size());
  std::ranges::transform(pcm, bytes.begin(), [](std::int16_t sample) {
    return static_cast<std::uint8_t>(
        128.5f + std::copysign(127 * std::sqrt(std::abs(static_cast<float>(sample)) / 32'768),
                               static_cast<float>(sample)));
  });
  std::string text(sodium_base64_ENCODED_LEN(bytes.size(), sodium_base64_VARIANT_ORIGINAL), '\0');
  sodium_bin2base64(text.data(), text.size(), bytes.data(), bytes.size(),
                    sodium_base64_VARIANT_ORIGINAL);
  text.pop_back();
  return text;
}

/// The blocks that are not silent, until the budget is spent. They are streamed, so that a long run
/// takes no more memory than a short one.
void write_audio(OutputFile& page, const std::filesystem::path& file, std::size_t most_bytes) {
  SndfileHandle wav(file.c_str());
  voice::Pcm block(wav.samplerate() / audio_blocks_per_s);
  sf_count_t position = 0;
  page.write(R"({"blocks":[)");
  for (std::size_t written = 0; written * block.size() < most_bytes;) {
    const auto pcm = std::span(block).first(wav.read(block.data(), std::ssize(block)));
    if (pcm.empty()) {
      break;
    }
    if (std::ranges::any_of(pcm, std::identity())) {
      page.write(fmt::format(R"({}[{},"{}"])", written++ == 0 ? "" : ",", position,
                             companded_base64(pcm)));
    }
    position += std::ssize(pcm);
  }
  page.write(fmt::format(R"(],"rate_hz":{},"samples":{},"is_cut":{}}})", wav.samplerate(), position,
                         position < wav.frames()));
}

void write_all_audio(OutputFile& page, const experiment::Scenario& scenario,
                     const experiment::ResultFolder& folder) {
  page.write(R"(,"audio":{)");
  std::string_view separator;
  for (std::size_t index = 0; index < scenario.nodes.size(); ++index) {
    if (const std::string& name = scenario.names[index];
        (scenario.nodes[index].carries_voice() || scenario.nodes[index].talks_plainly()) &&
        scenario.codes_speech()) {
      page.write(fmt::format("{}{}:", std::exchange(separator, ","), inline_json(name)));
      write_audio(page, folder.audio_of(name), most_audio_bytes / scenario.nodes.size());
    }
  }
  page.write("}");
}

void add_survey(const std::filesystem::path& file, survey::SurveyPicture& picture) try {
  for (const survey::SurveyRow& row : survey::read_survey(file, [](const std::string&) {})) {
    picture.add(row);
  }
} catch (const InputError&) {
  // The node heard nothing, so its file has no rows.
}

}  // namespace

void write_run_page(const experiment::Scenario& scenario, const experiment::Report& report,
                    const experiment::ResultFolder& folder) {
  Json figures = Json::parse(experiment::report_json(scenario, report, folder.path()));
  figures.erase("host");
  figures.erase("settings");
  figures["warnings"] = warnings_of(scenario, report);
  Json data{{"title", scenario.file.stem().string()},
            {"profile", scenario.profile->phy.name},
            {"provenance",
             scenario.logged_source ? Json(experiment::provenance_of(report.source)) : Json()},
            {"report", std::move(figures)},
            {"delays_ms", report.delays_ms}};
  for (const auto& [level, topic, text] : findings_of(scenario, report)) {
    data["findings"].push_back({{"level", name_in(experiment::finding_level_names, level)},
                                {"topic", topic},
                                {"text", text}});
  }
  data["groups"] = Json::object();
  survey::SurveyPicture survey;
  for (std::size_t index = 0; index < scenario.nodes.size(); ++index) {
    for (const flowgraphs::Group& group : scenario.nodes[index].settings.groups) {
      if (scenario.nodes[index].carries_voice()) {
        data["groups"][group.name].push_back(scenario.names[index]);
      }
    }
    if (scenario.nodes[index].survey) {
      add_survey(folder.survey_of(scenario.names[index]), survey);
    }
  }
  data["survey_links"] = survey.json();
  write_page(folder.page(), "<!doctype html>", "report", data, [&](OutputFile& page) {
    page.write(R"(,"chronicle":)" + boost::replace_all_copy(report.chronicle, "<", "\\u003c"));
    write_all_audio(page, scenario, folder);
  });
}

}  // namespace talkaround::pages
