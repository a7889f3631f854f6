// What must not change the posterior strategy's advice, down to the last bit.

#include <gtest/gtest.h>

#include <algorithm>
#include <sstream>
#include <string>
#include <vector>

#include "core/src/posterior/numerics/lanes.h"
#include "tests/core/lab.h"

namespace nexttouch::globe {
namespace {

// All but the ids of the doubted touches, and the zero of the clock.
std::string Advice(const Proposal& proposal) {
  std::ostringstream text;
  text << std::hexfloat << static_cast<int>(proposal.status) << ' ' << proposal.reason << ' '
       << proposal.radius95_mm << ' ' << proposal.doubts.size();
  for (const auto& place : {proposal.next_touch, proposal.next_pace, proposal.source_estimate}) {
    const auto [x, y, z] = place.value_or(Point{});
    text << ' ' << x << ' ' << y << ' ' << z;
  }
  return text.str();
}

class Invariant : public Lab {
 protected:
  // Requests of every size: a line of poles, tips, grids, a patch as wide as a beat may be, and a
  // map too large to be looked at whole. Some readings are wild, and paces and a burn come late.
  std::vector<Update> Session() {
    const Point source = Anywhere(random_);
    const Field field = [&](Point p) {
      return Focus(source)(p) + (random_.Chance(0.05) ? 30 * random_.Normal() : 0);
    };
    std::vector<Update> updates;
    for (const int count : {10, 1, 1, 16, 16, 60, 1, 700}) {
      updates.push_back({.touches = count == 16
                                        ? Grid(field, source + 6 * random_.NormalPoint(), random_)
                                        : Scattered(field, count, random_, 2)});
      // Sixteenths of a ms, so that a shift of the clock rounds nothing.
      for (Touch& touch : updates.back().touches) touch.lat_ms = std::round(16 * touch.lat_ms) / 16;
    }
    updates[4].reference_changed = true;
    for (int i = 0; i < 50; ++i) {
      const Point site = Anywhere(random_);
      updates[6].paces.push_back({site, 1 - ArcMm(source, site) / 60});
    }
    updates[7].failed_lesions.push_back({source, 4});
    return updates;
  }

  static std::vector<std::string> Run(const std::vector<Update>& updates,
                                      const Options& options = {}) {
    Procedure procedure = Start(options);
    std::vector<std::string> advice;
    advice.reserve(updates.size());
    for (const Update& update : updates) advice.push_back(Advice(procedure.Advise(update)));
    return advice;
  }
};

INSTANTIATE_TEST_SUITE_P(WithAnatomy, Invariant, ::testing::Bool());

TEST_P(Invariant, TheOrderOfARequestsRows) {
  for (int trial = 0; trial < 4; ++trial) {
    std::vector<Update> updates = Session();
    const std::vector<std::string> expected = Run(updates);
    const auto shuffle = [&](auto& rows) {
      for (std::size_t i = 1; i < rows.size(); ++i) std::swap(rows[i], rows[random_.Index(i + 1)]);
    };
    for (Update& update : updates) {
      shuffle(update.touches);
      shuffle(update.paces);
    }
    EXPECT_EQ(Run(updates), expected);
  }
}

TEST_P(Invariant, TheZeroOfTheClock) {
  for (int trial = 0; trial < 4; ++trial) {
    std::vector<Update> updates = Session();
    const auto cycle_ms = trial % 2 == 0 ? std::optional(320.0) : std::nullopt;
    const std::vector<std::string> expected =
        Run(updates, {.ecg_onset_lat_ms = -15, .cycle_length_ms = cycle_ms});
    const double shift_ms = std::round(random_.Uniform(-4000, 4000));
    for (Update& update : updates) {
      for (Touch& touch : update.touches) touch.lat_ms += shift_ms;
    }
    EXPECT_EQ(Run(updates, {.ecg_onset_lat_ms = shift_ms - 15, .cycle_length_ms = cycle_ms}),
              expected);
  }
}

TEST_P(Invariant, ARequestThatBringsNoNews) {
  const Update axes{.axes = PatientAxes{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const Update nothing_new = GetParam() ? Update{.anatomy = Surface()} : axes;
  Procedure pestered = Start();
  Procedure left_alone = Start();
  for (const Update& update : Session()) {
    const std::string expected = Advice(left_alone.Advise(update));
    EXPECT_EQ(Advice(pestered.Advise(update)), expected);
    EXPECT_EQ(Advice(pestered.Advise(nothing_new)), expected);
    EXPECT_EQ(Advice(pestered.Advise(axes)), expected);
  }
}

TEST_P(Invariant, TheInstructionSet) {
  if (posterior::WidestLanes() == 4) GTEST_SKIP() << "this processor has only one";
  const std::vector<Update> updates = Session();
  const std::vector<std::string> expected = Run(updates);
  for (posterior::lane_limit = posterior::WidestLanes() / 2; posterior::lane_limit >= 4;
       posterior::lane_limit /= 2) {
    int lanes = 0;
    posterior::RunInLanes([&]<class L>() { lanes = L::kSize; });
    EXPECT_EQ(lanes, posterior::lane_limit);
    EXPECT_EQ(Run(updates), expected) << lanes << " lanes";
  }
  posterior::lane_limit = posterior::kMostLanes;
}

}  // namespace
}  // namespace nexttouch::globe
