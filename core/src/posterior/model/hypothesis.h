#pragma once

#include <bitset>
#include <cmath>
#include <cstdint>
#include <functional>
#include <vector>

#include "core/src/posterior/numerics/lanes.h"
#include "core/src/posterior/touches/readings.h"

namespace nexttouch::posterior {

// What is tried, as it cannot be integrated out. wave_model.h says how each part is used.
struct Hypothesis {
  std::uint32_t site = 0;

  // The tissue.
  float base_ms_per_mm = 1;          // See SlownessMsPerMm.
  bool rough = false;                // Working muscle, whose every place has an error of its own.
  float patchiness = 1;              // Scales the patch term.
  float anisotropy = 1;              // Speed along the fibres, over speed across them.
  LanePoint<float> fibre{1, 0, 0};   // Their direction at the source, as a unit vector,
  LanePoint<float> across{0, 1, 0};  // and the direction across them, along the wall.
  float plateau_mm = 0;              // The wall this near the source fires at about one time.
  float depth_mm = 0;                // Of the source, beneath the wall.
  // The wall is behind a line of block where its dot product with `behind` is over `line_mm`.
  LanePoint<float> behind{0, 0, 0};
  float line_mm = 1;

  // The lab.
  float noise_ms = 1;     // Of each electrode.
  float jitter_ms = 0;    // Of the reference, and so of a whole beat.
  float rival_share = 0;  // Of the beats, that come from another focus.
  float cycle_sd_ms = 0;  // How wrong the given cycle length may be.
  // The reference changed unannounced, after the requests of this age and more. 0 if it did not.
  std::uint8_t slip_age = 0;
  std::bitset<kRecentRequests> false_groups;

  // The pace matches. pace_model.h says how each part is used.
  struct Pacing {
    float least_mismatch = 0;
    float half_mm = 1;
    float flat_mm = 0;
    float patchiness = 1;
    float noise = 0;  // Of a match.
    // How much likelier that best match is than on average, for each origin of the wave.
    float on_wall_ratio = 1;
    float elsewhere_ratio = 1;
  } pacing;

  // Even tissue may conduct at any speed. In rough tissue it is about 0.4 to 1 mm/ms: were it free,
  // any sharp tip could be one end of a flat area whose fibres are very fast.
  [[nodiscard]] float SlownessMsPerMm() const {
    constexpr float kMuscleMsPerMm = 2.4F;
    return rough ? std::sqrt(base_ms_per_mm * kMuscleMsPerMm) : base_ms_per_mm;
  }
  // The error that a place repeats at every touch.
  [[nodiscard]] float FineMs() const { return rough ? 2.5F : 0.6F; }
};

// That the earliest spot of the wall is the source, if it is as sharp as a focus.
inline constexpr float kOnWallPrior = 0.85F;

// Something that a hypothesis must settle, with a few levels to choose from.
struct Axis {
  std::vector<float> prior;  // Of each level. They sum to 1.
  std::function<void(std::size_t level, Hypothesis&)> set;
};

// The chance that a group is a false beat, as the axes have it. The model corrects this for the
// rival's share and the group's ECG.
inline constexpr float kFalseGroupPrior = 0.12F;

// Everything but the site. The source most likely lies at `guess`, where the wall has this normal.
// The axes are independent, and may be set in any order.
std::vector<Axis> MakeAxes(const Readings& readings, Point guess, Point normal);

// Where there are no times, only the fibres of those axes matter.
std::vector<Axis> MakeFibreAxes(Point normal);

}  // namespace nexttouch::posterior
