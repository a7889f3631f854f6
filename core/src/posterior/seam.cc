#include "core/src/posterior/seam.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

namespace nexttouch::posterior {
namespace {

constexpr double kJumpMs = 90;        // The two differ by more than two false readings would,
constexpr double kJumpMsPerMm = 2.2;  // plus what slow tissue between them would add,
constexpr double kJumpShare = 0.55;   // and by this share of the whole range of times.
// Two walls can lie close and be far apart by any path. So a proof needs one jump as sheer as this.
constexpr double kSheerMsPerMm = 3.6;

// A touch speaks for another within the first distance, or the second where touches are
// sparse.
constexpr double kNeighbourMm = 12;
constexpr double kSparseNeighbourMm = 22;
constexpr double kBehindCosine = 0.1;
constexpr double kTestStepMm = 4;  // A test lies this far from a touch, away from the seam.
constexpr double kBesideMm = 40;   // One jump this near the estimate holds a finding back.

constexpr std::size_t kLeastBeats = 3;   // Late ones that are borne out, in a proven seam.
constexpr double kLeastPurity = 0.65;    // Their share of those that have been tested,
constexpr double kStandingPurity = 0.5;  // and what it may sink to before the proof is withdrawn.

enum class Standing : std::uint8_t { kUntested, kBorneOut, kRefuted };

// What other beats say of one end of a jump.
struct End {
  Standing standing = Standing::kUntested;
  Point away;  // From the seam, if there is one.
};

// A seam has all that is like the other end on one side. So the touch is refuted by such a
// neighbour behind it, and otherwise borne out by one like itself.
End Test(const SampledTouch& touch, const SampledTouch& other_end,
         std::span<const SampledTouch> touches, double reach_mm) {
  bool supported = false;
  std::vector<Point> unlike;  // Offsets of the neighbours that are like the other end.
  Point towards = 0.1 * Direction(other_end.position - touch.position);
  for (const SampledTouch& neighbour : touches) {
    const Point offset = neighbour.position - touch.position;
    if (neighbour.beat == touch.beat || Dot(offset, offset) >= reach_mm * reach_mm) continue;
    if (std::abs(neighbour.lat_ms - touch.lat_ms) < std::abs(neighbour.lat_ms - other_end.lat_ms)) {
      supported = true;
    } else {
      towards += unlike.emplace_back(offset);
    }
  }
  const Point away = Direction(Point{} - towards);
  if (std::ranges::any_of(
          unlike, [&](Point offset) { return Dot(offset, away) > kBehindCosine * Norm(offset); })) {
    return {Standing::kRefuted, away};
  }
  return {supported ? Standing::kBorneOut : Standing::kUntested, away};
}

End Test(const SampledTouch& touch, const SampledTouch& other_end,
         std::span<const SampledTouch> touches) {
  const End close = Test(touch, other_end, touches, kNeighbourMm);
  if (close.standing != Standing::kUntested) return close;
  // From that far, a neighbour may lie across the seam's bend, so it can only bear the touch out.
  const End sparse = Test(touch, other_end, touches, kSparseNeighbourMm);
  return sparse.standing == Standing::kBorneOut ? sparse : close;
}

// For each very late touch, the nearest early one that it jumps from.
std::vector<Jump> FindJumps(std::span<const SampledTouch> touches) {
  const auto [first, last] = std::ranges::minmax(touches, {}, &SampledTouch::lat_ms);
  const double least_ms = std::max<double>(kJumpMs, kJumpShare * (last.lat_ms - first.lat_ms));
  std::vector<Jump> jumps;
  for (const SampledTouch& late : touches) {
    if (late.lat_ms < first.lat_ms + least_ms) continue;
    std::optional<Jump> nearest;
    for (const SampledTouch& early : touches) {
      const Jump jump{&early, &late};
      if (jump.gap_ms() > least_ms && jump.gap_ms() > kJumpMs + kJumpMsPerMm * jump.gap_mm() &&
          (!nearest || jump.gap_mm() < nearest->gap_mm())) {
        nearest = jump;
      }
    }
    if (nearest) jumps.push_back(*nearest);
  }
  return jumps;
}

// Behind an end that is untested. Once both are borne out, between them, until a jump is sheer.
Point NextTest(const Jump& jump, const End& late, const End& early, bool any_sheer) {
  if (late.standing == Standing::kBorneOut) {
    if (early.standing == Standing::kUntested)
      return jump.early->position + kTestStepMm * early.away;
    if (!any_sheer) return (jump.early->position + jump.late->position) / 2;
  }
  return jump.late->position + kTestStepMm * late.away;
}

}  // namespace

Seam FindSeam(std::span<const SampledTouch> touches, Point estimate, bool proven_before) {
  Seam seam;
  std::optional<Jump> closest;
  std::set<std::uint32_t> borne_out;
  std::set<std::uint32_t> refuted;
  for (const Jump& jump : FindJumps(touches)) {
    const End late = Test(*jump.late, *jump.early, touches);
    const End early = Test(*jump.early, *jump.late, touches);
    if (late.standing == Standing::kRefuted) refuted.insert(jump.late->beat);
    if (late.standing == Standing::kRefuted || early.standing == Standing::kRefuted) continue;
    seam.hinted = true;
    if (late.standing == Standing::kBorneOut && early.standing == Standing::kBorneOut) {
      borne_out.insert(jump.late->beat);
      const bool sheer = jump.gap_ms() > kJumpMs + kSheerMsPerMm * jump.gap_mm();
      if (sheer && (!closest || jump.gap_mm() < closest->gap_mm())) closest = jump;
    }
    if (Distance(jump.late->position, estimate) < kBesideMm) {
      seam.suspect = jump;
      seam.test = NextTest(jump, late, early, closest.has_value());
    }
  }
  const auto held = static_cast<double>(borne_out.size());
  const bool pure = held >= (proven_before ? kStandingPurity : kLeastPurity) *
                                (held + static_cast<double>(refuted.size()));
  if (borne_out.size() >= kLeastBeats && pure) seam.proven = closest;
  // Where late beats come and go at the same places, they are another rhythm.
  if (refuted.size() >= kLeastBeats && !pure) seam.suspect.reset();
  // Nor is it a seam if many touches have closed in on it, and it is still not sheer.
  const bool well_mapped =
      borne_out.size() >= 2 * kLeastBeats || touches.size() >= kWholeMapTouches;
  if (well_mapped && !closest) seam.suspect.reset();
  return seam;
}

}  // namespace nexttouch::posterior
