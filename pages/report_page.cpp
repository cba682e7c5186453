#include "pages/report_page.hpp"

#include <sodium.h>

#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>
#include <sndfile.hh>
#include <sstream>

#include "core/files.hpp"
#include "experiment/report/report_json.hpp"
#include "pages/page_files.hpp"
#include "survey/survey_file.hpp"
#include "survey/survey_picture.hpp"
#include "survey/survey_report.hpp"

namespace talkaround::pages {
namespace {

using Json = nlohmann::json;

// In the order in which they import each other.
constexpr std::array scripts{"/dom.js",         "/chart.js",        "/network_layout.js",
                             "/name_places.js", "/network_view.js", "/picture_views.js",
                             "/survey_view.js", "/report_views.js", "/report_audio.js",
                             "/run_history.js", "/time_line.js",    "/moment_views.js",
                             "/explorer.js",    "/report.js"};

constexpr std::size_t most_audio_bytes = 24'000'000;
constexpr int audio_blocks_per_s = 10;
constexpr std::string_view survey_mark = "<!doctype html><!-- Talkaround survey report -->";

/// One module made of them all, since a file on its own has nowhere to import from.
std::string joined_scripts() {
  std::string joined;
  for (const char* name : scripts) {
    std::istringstream lines{std::string(find_page_file(name).value().bytes)};
    for (std::string line; std::getline(lines, line);) {
      joined += line.starts_with("import ") ? "" : line + '\n';
    }
  }
  return joined;
}

/// So that no name can end the script element.
std::string inline_json(const Json& data) {
  return boost::replace_all_copy(data.dump(-1, ' ', false, Json::error_handler_t::replace), "<",
                                 "\\u003c");
}

/// `write_more` may add fields, each after a comma.
void write_page(const std::filesystem::path& path, std::string_view first_line, const Json& data,
                const std::function<void(OutputFile&)>& write_more) {
  OutputFile page(path);
  page.write(fmt::format(
      R"({}
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; media-src blob: file: 'self'">
<title>Talkaround report</title><style>{}</style></head>
<body><main id="report" class="report"></main>
<script id="data" type="application/json">)",
      first_line, find_page_file("/style.css").value().bytes));
  const std::string fields = inline_json(data);
  page.write(std::string_view(fields).substr(0, fields.size() - 1));
  write_more(page);
  page.write(fmt::format("}}</script>\n<script type=\"module\">\n{}</script></body></html>\n",
                         joined_scripts()));
  page.flush();
}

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
        scenario.nodes[index].carries_voice() && scenario.codes_speech()) {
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
  Json data{{"title", scenario.file.stem().string()},
            {"profile", scenario.profile->phy.name},
            {"report", std::move(figures)},
            {"delays_ms", report.delays_ms}};
  survey::SurveyPicture survey;
  for (std::size_t index = 0; index < scenario.nodes.size(); ++index) {
    if (scenario.nodes[index].survey) {
      add_survey(folder.survey_of(scenario.names[index]), survey);
    }
  }
  data["survey_links"] = survey.json();
  write_page(folder.page(), "<!doctype html>", data, [&](OutputFile& page) {
    page.write(R"(,"chronicle":)" + boost::replace_all_copy(report.chronicle, "<", "\\u003c"));
    write_all_audio(page, scenario, folder);
  });
}

void write_survey_page(const std::filesystem::path& page, const std::string& title,
                       std::span<const survey::SurveyRow> rows) {
  survey::SurveyPicture picture;
  for (const survey::SurveyRow& row : rows) {
    picture.add(row);
  }
  write_page(page, survey_mark,
             {{"title", title},
              {"survey", picture.json()},
              {"summary", Json::parse(survey::summaries_json(survey::summarise(rows)))}},
             [](OutputFile& /*page*/) {});
}

bool is_survey_page(const std::filesystem::path& file) {
  std::ifstream page(file);
  std::string start(survey_mark.size(), '\0');
  return page.read(start.data(), std::ssize(start)) && start == survey_mark;
}

}  // namespace talkaround::pages
