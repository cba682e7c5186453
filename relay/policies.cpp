#include "relay/policies.hpp"

namespace talkaround::relay {
namespace {

enum class FirstConcern { nearness, sharing };

/// Above the threshold a better margin gains nothing, so other things decide. Below it, the margin
/// does.
template <Relaying How, Cover Wanted = Cover::sparing,
          FirstConcern Concern = FirstConcern::nearness>
class ByThreshold : public Policy {
 public:
  static std::unique_ptr<Policy> make(const PolicySetup& setup) {
    return std::make_unique<ByThreshold>(setup.threshold_db);
  }

  explicit ByThreshold(double threshold_db) : threshold_db_(threshold_db) {}

  Relaying relaying() const override { return How; }
  Cover cover() const override { return Wanted; }
  bool is_better(const Path& first, const Path& second) override {
    return merit_of(first) > merit_of(second);
  }

 private:
  std::array<double, 4> merit_of(const Path& path) const {
    const double nearness = -path.hops;
    const double sharing = path.quantity;
    const auto [first, second] = Concern == FirstConcern::sharing ? std::pair(sharing, nearness)
                                                                  : std::pair(nearness, sharing);
    return path.value_db >= threshold_db_ ? std::array{1.0, first, second, path.value_db}
                                          : std::array{0.0, path.value_db, first, second};
  }

  double threshold_db_;
};

}  // namespace

std::span<const Named<PolicyMaker>> policies() {
  static const std::vector<Named<PolicyMaker>> all{
      {"fewest-hops", ByThreshold<Relaying::on_request>::make},
      {"most-served",
       ByThreshold<Relaying::on_request, Cover::sparing, FirstConcern::sharing>::make},
      {"flood", ByThreshold<Relaying::flooding>::make},
      {"off", ByThreshold<Relaying::never>::make},
      {"cooperative", ByThreshold<Relaying::on_request, Cover::generous>::make}};
  return all;
}

}  // namespace talkaround::relay
