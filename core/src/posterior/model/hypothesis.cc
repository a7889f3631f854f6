// What the search expects of a heart and a lab, before it has seen a touch.

#include "core/src/posterior/model/hypothesis.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "core/src/posterior/model/block.h"
#include "core/src/sphere.h"

namespace nexttouch::posterior {
namespace {

struct Level {
  float prior;
  float value;
};

enum class Tissue : std::uint8_t { kEven, kRough };

// The shape of the early area. Its parts go together, so they are one axis.
struct Shape {
  float prior;
  float anisotropy;
  float plateau_mm;
  float depth_mm;
  Tissue tissue;
};

struct Recording {
  float prior;
  float noise_ms;
  float jitter_ms;
};

// Speeds from 4 mm/ms, where Purkinje fibres spread the wave, down to 0.33.
constexpr std::array kSlownesses{Level{0.005F, 0.25F}, Level{0.02F, 0.4F},  Level{0.08F, 0.62F},
                                 Level{0.25F, 0.92F},  Level{0.36F, 1.35F}, Level{0.22F, 1.95F},
                                 Level{0.07F, 2.9F}};

constexpr std::array kPatchinesses{Level{0.35F, 0.55F}, Level{0.45F, 1}, Level{0.19F, 1.8F},
                                   Level{0.01F, 3.2F}};

using enum Tissue;
constexpr std::array kShapes{
    // A sharp tip, as in a thin wall.
    Shape{0.3F, 1, 0, 0, kEven},
    Shape{0.3F, 1.9F, 0, 0, kEven},
    Shape{0.04F, 3.2F, 0, 0, kEven},
    // A long, flat early area in rough tissue, as measured paced beats have. One end of it passes
    // for a sharp tip, so taking it for rarer than this makes for false findings.
    Shape{0.17F, 3.3F, 2.8F, 0, kRough},
    Shape{0.17F, 3.3F, 4.3F, 0, kRough},
    Shape{0.17F, 3.3F, 6, 0, kRough},
    Shape{0.1F, 1.8F, 4.5F, 0, kRough},
    // The same, in a map that has been smoothed.
    Shape{0.022F, 3.3F, 3.5F, 0, kEven},
    Shape{0.027F, 3.3F, 5.5F, 0, kEven},
    Shape{0.018F, 1.8F, 4.5F, 0, kEven},
    // A rounded one, over a source beneath the wall.
    Shape{0.07F, 1, 0, 4, kEven},
    Shape{0.05F, 1.9F, 0, 5, kEven},
    Shape{0.04F, 1, 0, 12, kEven},
    Shape{0.015F, 1, 0, 30, kEven},
    Shape{0.005F, 1, 0, 70, kEven},
};

// Those of the shapes, taken together.
constexpr std::array kAnisotropies{Level{0.3F, 1}, Level{0.33F, 1.9F}, Level{0.37F, 3.3F}};

// From all but exact to the annotation of premature beats, with a steady reference or a poor one.
constexpr std::array kRecordings{
    Recording{0.17F, 1.2F, 0.3F}, Recording{0.25F, 2.2F, 0.5F}, Recording{0.1F, 3.4F, 0.5F},
    Recording{0.06F, 5, 1},       Recording{0.1F, 7.5F, 1},     Recording{0.04F, 11, 2},
    Recording{0.1F, 2.2F, 2.5F},  Recording{0.12F, 2.6F, 4.5F}, Recording{0.06F, 4.5F, 6}};

constexpr std::array kRivalShares{Level{0.46F, 0.01F}, Level{0.36F, 0.08F}, Level{0.18F, 0.3F}};

// A cycle length is measured well, but may have drifted since.
constexpr std::array kCycleSds{Level{0.85F, 3}, Level{0.15F, 40}};

// That there is a line of block where the readings suggest one. They would suggest some by chance.
constexpr float kBlockPrior = 0.05F;

// That the reference changed unannounced before one request.
constexpr float kSlipPrior = 0.009F;

constexpr std::size_t kFibreAngles = 16;

// `table` must outlive the axis.
template <class Table, class Set>
Axis FromTable(const Table& table, Set set) {
  Axis axis{.prior = {}, .set = [&table, set](std::size_t level, Hypothesis& hypothesis) {
              set(table[level], hypothesis);
            }};
  float total = 0;
  for (const auto& level : table) total += level.prior;
  for (const auto& level : table) axis.prior.push_back(level.prior / total);
  return axis;
}

template <class Table>
Axis OneField(const Table& table, float Hypothesis::* field) {
  return FromTable(table, [field](const Level& level, Hypothesis& h) { h.*field = level.value; });
}

void SetShape(const Shape& shape, Hypothesis& h) {
  h.anisotropy = shape.anisotropy;
  h.plateau_mm = shape.plateau_mm;
  h.depth_mm = shape.depth_mm;
  h.rough = shape.tissue == kRough;
}

// Fibres lie in the wall, any way round.
Axis Fibres(Point normal) {
  const auto [u, v] = PlaneAcross(normal);
  std::array<Point, kFibreAngles> fibres;
  for (std::size_t k = 0; k < kFibreAngles; ++k) {
    const double angle = std::numbers::pi * static_cast<double>(k) / kFibreAngles;
    fibres[k] = std::cos(angle) * u + std::sin(angle) * v;
  }
  return {std::vector(kFibreAngles, 1.0F / kFibreAngles), [fibres](std::size_t k, Hypothesis& h) {
            h.fibre = LanePoint<float>::From(fibres[k]);
            h.across = LanePoint<float>::From(fibres[(k + kFibreAngles / 2) % kFibreAngles]);
          }};
}

Axis Blocked(const Block& block) {
  return {{1 - kBlockPrior, kBlockPrior}, [block](std::size_t level, Hypothesis& h) {
            if (level == 0) return;
            h.behind = LanePoint<float>::From(block.behind);
            h.line_mm = static_cast<float>(Dot(block.on_line, block.behind));
          }};
}

// Among the recent requests of the latest reference.
Axis Slip(const Readings& readings) {
  const auto reference = [](const Reading& r) { return r.first().reference; };
  const std::uint32_t latest = reference(std::ranges::max(readings.list, {}, reference));
  std::uint32_t oldest = 0;
  for (const Reading& reading : readings.list) {
    if (reference(reading) == latest) oldest = std::max(oldest, reading.first().age);
  }
  // One request on either side of a slip cannot be told from a false beat.
  std::vector prior(oldest < kRecentRequests ? std::max(oldest, 2U) - 1 : oldest, kSlipPrior);
  prior.front() = 1 - kSlipPrior * static_cast<float>(prior.size() - 1);
  return {prior, [](std::size_t level, Hypothesis& h) { h.slip_age = level > 0 ? level + 1 : 0; }};
}

}  // namespace

std::vector<Axis> MakeAxes(const Readings& readings, Point guess, Point normal) {
  std::vector<Axis> axes{OneField(kSlownesses, &Hypothesis::base_ms_per_mm),
                         OneField(kPatchinesses, &Hypothesis::patchiness),
                         FromTable(kShapes, SetShape),
                         Fibres(normal),
                         FromTable(kRecordings,
                                   [](const Recording& recording, Hypothesis& h) {
                                     h.noise_ms = recording.noise_ms;
                                     h.jitter_ms = recording.jitter_ms;
                                   }),
                         OneField(kRivalShares, &Hypothesis::rival_share),
                         Slip(readings)};
  if (std::ranges::any_of(readings.list, [](const Reading& r) { return r.turns != 0; })) {
    axes.push_back(OneField(kCycleSds, &Hypothesis::cycle_sd_ms));
  }
  if (const std::optional<Block> block = SuspectBlock(readings, guess))
    axes.push_back(Blocked(*block));
  for (std::size_t group = 0; group < readings.groups; ++group) {
    axes.push_back(
        {{1 - kFalseGroupPrior, kFalseGroupPrior},
         [group](std::size_t level, Hypothesis& h) { h.false_groups[group] = level > 0; }});
  }
  return axes;
}

std::vector<Axis> MakeFibreAxes(Point normal) {
  return {OneField(kAnisotropies, &Hypothesis::anisotropy), Fibres(normal)};
}

}  // namespace nexttouch::posterior
