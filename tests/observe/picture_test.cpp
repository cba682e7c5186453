#include "observe/picture/picture.hpp"
#include "settings/profile_file.hpp"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

namespace talkaround::observe {
namespace {

double shown_margin_db(const std::vector<double>& margins_db) {
  Picture picture(settings::find_profile("wide"), 30);
  double time_s = 0;
  for (const double margin_db : margins_db) {
    picture.add({{"t_s", time_s++},
                 {"node", "base"},
                 {"event", "heard"},
                 {"sender", "scout"},
                 {"message", "ack"},
                 {"slot", 1},
                 {"margin_db", margin_db}});
  }
  return picture.json().at("links").at(0).at("margin_db");
}

TEST(Picture, ALinksMarginFollowsAChangeButNotACollision) {
  EXPECT_EQ(shown_margin_db({17}), 17);
  EXPECT_EQ(shown_margin_db({17, 17, 17, 17, 4}), 17);
  EXPECT_EQ(shown_margin_db({17, 17, 17, 17, 17, 17, 4, 4, 4}), 4);
}

}  // namespace
}  // namespace talkaround::observe
