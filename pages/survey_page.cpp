#include "pages/survey_page.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/random.hpp"
#include "pages/lone_page.hpp"
#include "survey/survey_picture.hpp"

namespace talkaround::pages {
namespace {

// After it comes a comment with the count and the fingerprint of each file's rows.
constexpr std::string_view survey_mark = "<!doctype html><!-- Talkaround survey report --><!--";
constexpr std::size_t most_dots_a_link = 1500;

std::uint64_t fingerprint_of(const survey::SurveyFile& file, std::size_t rows) {
  Random hash = Random(0).fork(file.path.filename().string());
  for (const survey::SurveyRow& row : std::span(file.rows).first(rows)) {
    hash = hash.fork(
        fmt::format("{} {} {} {}", row.time_s, row.node, row.peer, row.margin_db.value_or(NAN)));
  }
  return hash();
}

/// What to take off a direction's times, to draw it on the clock of the first one.
double shift_of_s(const survey::Direction& direction, const survey::Direction& first) {
  if (direction.to() == first.to()) {
    return 0;
  }
  if (direction.peer_ahead_s && direction.from() == first.to()) {
    return -*direction.peer_ahead_s;
  }
  return direction.file == first.file ? 0
                                      : direction.rows.front().time_s - first.rows.front().time_s;
}

nlohmann::json picture_of(const survey::JoinedSurvey& survey) {
  std::vector<survey::SurveyRow> rows;
  for (const survey::Direction& direction : survey.directions) {
    for (const survey::SurveyRow& row : direction.rows) {
      rows.emplace_back(row).time_s -= shift_of_s(direction, survey.directions.front());
    }
  }
  std::ranges::stable_sort(rows, {}, &survey::SurveyRow::time_s);
  survey::SurveyPicture picture;
  for (const survey::SurveyRow& row : rows) {
    picture.add(row);
  }
  return picture.json();
}

nlohmann::json dots_of(const survey::LinkSummary& link,
                       const std::vector<survey::SurveyRow>& rows) {
  nlohmann::json dots = nlohmann::json::array();
  std::size_t count = 0;
  for (const survey::SurveyRow& row : rows) {
    if (row.node == link.node && row.peer == link.peer && row.distance_m &&
        count++ % (1 + link.beacons / most_dots_a_link) == 0) {
      dots.push_back({rounded(*row.distance_m, 1),
                      row.margin_db ? nlohmann::json(*row.margin_db) : nlohmann::json(),
                      row.margin_is_bound()});
    }
  }
  return dots;
}

}  // namespace

std::string title_of(const survey::JoinedSurvey& survey) {
  std::vector<std::string> names(survey.files.size());
  std::ranges::transform(survey.files, names.begin(), [](const survey::SurveyFile& file) {
    return file.path.filename().string();
  });
  return fmt::format("{}", fmt::join(names, ", "));
}

void write_survey_page(const std::filesystem::path& page, const survey::JoinedSurvey& survey,
                       std::span<const survey::LinkSummary> links) {
  std::string first_line(survey_mark);
  for (const survey::SurveyFile& file : survey.files) {
    first_line += fmt::format(" {} {}", file.rows.size(), fingerprint_of(file, file.rows.size()));
  }
  nlohmann::json data{{"title", title_of(survey)},
                      {"description", survey::description_of(survey.conditions, survey.dates())},
                      {"notes", survey::notes_on_ends(survey)},
                      {"warnings", survey.left_out_lines()},
                      {"survey", picture_of(survey)},
                      {"summary", nlohmann::json::parse(survey::summaries_json(survey, links))}};
  const std::vector<survey::SurveyRow> rows = survey.rows();
  for (const survey::LinkSummary& link : links) {
    data["dots"].push_back(dots_of(link, rows));
  }
  write_page(page, first_line + " -->", "survey", data);
}

bool is_page_of(const std::filesystem::path& page, const survey::JoinedSurvey& survey) {
  std::ifstream text(page);
  std::string start(survey_mark.size(), '\0');
  if (!text.read(start.data(), std::ssize(start)) || start != survey_mark) {
    return false;
  }
  std::size_t files = 0;
  std::size_t rows = 0;
  for (std::uint64_t fingerprint = 0; text >> rows >> fingerprint; ++files) {
    if (std::ranges::none_of(survey.files, [&](const survey::SurveyFile& file) {
          return rows <= file.rows.size() && fingerprint_of(file, rows) == fingerprint;
        })) {
      return false;
    }
  }
  return files == survey.files.size();
}

}  // namespace talkaround::pages
