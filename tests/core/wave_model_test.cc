// What the likelihood makes of a few readings on a flat wall.

#include "core/src/posterior/model/wave_model.h"

#include <gtest/gtest.h>

#include <array>
#include <vector>

namespace nexttouch::posterior {
namespace {

// A source at the origin, and a wave of 1 mm/ms that is read exactly, close round it.
class FlatWall : public ::testing::Test {
 protected:
  FlatWall() {
    sites_.Add({}, 1);
    sites_.Pad();
    for (const Point place : {Point{}, {3, 0, 0}, {-3, 0, 0}, {0, 3, 0}, {0, -3, 0}}) {
      readings_.list.push_back(Read(place, Norm(place)));
    }
  }

  [[nodiscard]] Reading Read(Point place, double lat_ms) const {
    return {.position = place, .lat_ms = lat_ms, .touches = {&touch_}, .group = {}};
  }

  [[nodiscard]] float LogLikelihood(const Readings& readings, const Hypothesis& hypothesis) const {
    return WaveModel({}, readings, sites_, {}).LogLikelihoods(std::array{hypothesis}).front();
  }

  // With one more reading, 20 mm along the fibres.
  [[nodiscard]] float WithFarReading(double lat_ms, const Hypothesis& hypothesis) const {
    Readings readings = readings_;
    readings.list.push_back(Read({20, 0, 0}, lat_ms));
    return LogLikelihood(readings, hypothesis);
  }

  SampledTouch touch_;
  Sites sites_;
  Readings readings_;
};

TEST_F(FlatWall, AWaveIsMoreLikelyHeldUpThanAheadOfItsPace) {
  Hypothesis patchy;
  patchy.patchiness = 1.8;
  EXPECT_GT(WithFarReading(20 + 10, patchy), WithFarReading(20 - 10, patchy) + 2);
  EXPECT_NEAR(WithFarReading(20 + 2, patchy), WithFarReading(20 - 2, patchy), 0.2);
}

TEST_F(FlatWall, AnOutvotedBeatCountsOnceHoweverManyElectrodesItHas) {
  Hypothesis hypothesis;
  hypothesis.rival_share = 0.08;
  const auto with_electrodes = [&](std::size_t count) {
    Readings readings = readings_;
    readings.outvoted_with_beat.assign(count, &touch_);
    readings.outvoted_beats = 1;
    return LogLikelihood(readings, hypothesis);
  };
  EXPECT_FLOAT_EQ(with_electrodes(16), with_electrodes(2));
  EXPECT_LT(with_electrodes(2), LogLikelihood(readings_, hypothesis));
}

}  // namespace
}  // namespace nexttouch::posterior
