// A patient who moves and a reference that changes, as they show in the readings.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "nexttouch/simulation/score.h"
#include "tests/client/sheet.h"
#include "tests/client/towards.h"

namespace nexttouch::simulation {
namespace {

ActivationMap Cone() {
  ActivationMap map{SquareSheet(81), {}, {Point{}}};
  for (const Point point : map.mesh.vertices_mm) map.lat_ms.emplace_back(Norm(point));
  return map;
}

struct Told {
  Search search;
  std::vector<std::size_t> moved_at;
  std::vector<std::size_t> slipped_at;
};

// The catheter is sent far from the source until the search gives up.
Told SearchInVain(const ActivationMap& map, const Noise& noise, std::uint64_t seed) {
  Told told;
  std::size_t beat = 0;
  const auto guide = [&](const Update& update) {
    if (update.frame_moved) told.moved_at.push_back(beat);
    if (update.reference_changed) told.slipped_at.push_back(beat);
    ++beat;
    Proposal proposal = Towards({30, 30, 0});
    proposal.source_estimate = Point{};
    return proposal;
  };
  told.search = RunLabSearch(map, noise, seed, guide);
  return told;
}

TEST(Changes, ASlipShiftsEveryTimeFromTheBeatThatTellsOfIt) {
  const ActivationMap map = Cone();
  std::set<bool> signs;
  std::set<std::size_t> beats;
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    const auto [search, moved_at, slipped_at] = SearchInVain(map, {.slip_ms = 20}, seed);
    ASSERT_EQ(slipped_at.size(), 1U);
    EXPECT_TRUE(moved_at.empty());
    const Reading last = search.steps.back().readings[0];
    const double shift_ms = last.reported.lat_ms - last.truth.lat_ms;
    EXPECT_NEAR(std::abs(shift_ms), 20, 10);
    EXPECT_NEAR(search.changes.slip.value_or(Slip{}).shift_ms, shift_ms, 1e-9);
    for (std::size_t beat = 0; beat < search.steps.size(); ++beat) {
      const auto [truth, reported] = search.steps[beat].readings[0];
      ASSERT_NEAR(reported.lat_ms - truth.lat_ms, beat < slipped_at[0] ? 0 : shift_ms, 1e-9);
      ASSERT_EQ(reported.position, truth.position);
    }
    signs.insert(shift_ms > 0);
    beats.insert(slipped_at[0]);
  }
  EXPECT_EQ(signs.size(), 2U);
  EXPECT_EQ(beats, (std::set<std::size_t>{3, 4, 5, 6, 7, 8}));
}

TEST(Changes, AMoveIsRigidAndOfTheStatedSize) {
  const ActivationMap map = Cone();
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    Operator hands(map, {.move_mm = 10}, seed);
    for (int beat = 1; beat <= 8; ++beat) hands.TouchNear({});
    const auto seen = [&](Point on_map) {
      const auto [truth, reported] = hands.TouchNear(ToLabFrame(on_map, hands.changes()));
      EXPECT_EQ(truth.position, on_map);  // So the operator steers in the lab's frame.
      EXPECT_EQ(reported.lat_ms, truth.lat_ms);
      return reported.position;
    };
    const Point middle = seen({});
    const Point x = (seen({20, 0, 0}) - middle) / 20;
    const Point y = (seen({0, 20, 0}) - middle) / 20;
    EXPECT_NEAR(Norm(middle), 10, 4);
    EXPECT_NEAR(Norm(x), 1, 1e-9);
    EXPECT_NEAR(Norm(y), 1, 1e-9);
    EXPECT_NEAR(Dot(x, y), 0, 1e-9);
    // A rotation's trace is 1 + 2 cos(angle).
    const double turn_rad = std::acos((x.x + y.y + Cross(x, y).z - 1) / 2);
    EXPECT_NEAR(turn_rad * 180 / std::numbers::pi, 3.5, 1.5);
  }
}

TEST(Changes, AnEstimateThatStaysBehindIsAsFarOffAsThePatientMoved) {
  const auto [search, moved_at, slipped_at] = SearchInVain(Cone(), {.move_mm = 10}, 1);
  ASSERT_EQ(moved_at.size(), 1U);
  EXPECT_TRUE(slipped_at.empty());
  const double shift_mm = Norm(search.changes.move.value_or(Move{}).motion.shift_mm);
  EXPECT_NEAR(shift_mm, 10, 4);
  for (std::size_t beat = 0; beat < search.steps.size(); ++beat) {
    const SearchStep& step = search.steps[beat];
    ASSERT_EQ(step.readings[0].reported == step.readings[0].truth, beat < moved_at[0]);
    ASSERT_NEAR(step.error_mm, beat < moved_at[0] ? 0 : shift_mm, 1e-9);
  }
}

// The guide waits out the move, and takes the place that is reported with a time of 0 for the
// source.
TEST(Changes, AFindingInTheLatestFrameIsRight) {
  const ActivationMap map = Cone();
  Changes changes;
  std::size_t beats = 0;
  const auto guide = [&](const std::vector<Touch>& beat) {
    Proposal proposal = Towards(++beats < 10 ? Point{30, 30, 0} : ToLabFrame({}, changes));
    proposal.source_estimate = beat[0].position;
    proposal.radius95_mm = 1;
    if (beat[0].lat_ms == 0) proposal.status = SearchStatus::kLocated;
    return proposal;
  };
  const Search search = RunSearch(map, {.move_mm = 20}, 1, guide,
                                  [&](const Search& so_far) { changes = so_far.changes; });
  const Score score = Judge(search);
  EXPECT_GT(Norm(search.steps.back().readings[0].reported.position), kFalseFindingMm);
  EXPECT_EQ(score.reached_at, 10U);
  EXPECT_EQ(score.located_at, 10U);
  EXPECT_NEAR(score.error_mm, 0, 1e-9);
  EXPECT_TRUE(score.held && !score.false_finding);
}

TEST(Changes, LeaveTheRestOfASeedsNoiseAsItWas) {
  const ActivationMap map = Cone();
  Noise slipped = kLab;
  slipped.slip_ms = 20;
  const Search plain = SearchInVain(map, kLab, 3).search;
  const Search changed = SearchInVain(map, slipped, 3).search;
  ASSERT_EQ(plain.steps.size(), changed.steps.size());
  for (std::size_t beat = 0; beat < plain.steps.size(); ++beat) {
    EXPECT_EQ(plain.steps[beat].readings[0].reported.position,
              changed.steps[beat].readings[0].reported.position);
  }
  EXPECT_FALSE(plain.changes.move || plain.changes.slip);
}

}  // namespace
}  // namespace nexttouch::simulation
