#include "core/src/posterior/model/block.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

namespace nexttouch::posterior {
namespace {

constexpr double kNearMm = 28;  // A line farther off matters little.
// A reading is too late if it follows two others by more than slow tissue and noise would explain.
constexpr double kSlowMsPerMm = 2.5;
constexpr double kTooLateMs = 10;

constexpr double kLeastScore = 2;     // The late readings behind the line, less the timely ones.
constexpr std::size_t kMostWays = 8;  // Late readings that the line is tried to face, in pairs.

struct Mark {
  Point position;
  bool late = false;
};

bool IsTooLate(const Reading& reading, const Readings& readings) {
  return std::ranges::count_if(readings.list, [&](const Reading& other) {
           if (reading.lat_ms - other.lat_ms <= kTooLateMs) return false;
           const double gap_mm = Distance(other.position, reading.position);
           return reading.lat_ms - other.lat_ms > kTooLateMs + kSlowMsPerMm * gap_mm;
         }) >= 2;
}

struct Cut {
  double score = 0;
  Block block;
};

// Slides a plane in from afar along `behind`, and stops it where it parts the marks best.
Cut BestCut(std::vector<Mark>& marks, Point centre, Point behind) {
  const auto depth_mm = [&](const Mark& mark) { return Dot(mark.position - centre, behind); };
  std::ranges::sort(marks, std::greater(), depth_mm);
  Cut best;
  double score = 0;
  for (std::size_t i = 0; i + 1 < marks.size() && depth_mm(marks[i]) > 0; ++i) {
    score += marks[i].late ? 1 : -1;
    const double gap_mm = depth_mm(marks[i]) - depth_mm(marks[i + 1]);
    // Of two cuts that part them alike, the one through the wider gap is better.
    const double roomy = score + 0.5 * gap_mm / (gap_mm + kNearMm);
    if (roomy > best.score) {
      best = {roomy, {centre + (depth_mm(marks[i]) - gap_mm / 2) * behind, behind}};
    }
  }
  return best;
}

}  // namespace

std::optional<Block> SuspectBlock(const Readings& readings, Point centre) {
  std::vector<Mark> marks;
  std::vector<Point> ways;  // To the late readings.
  for (const Reading& reading : readings.list) {
    if (Distance(reading.position, centre) > kNearMm) continue;
    marks.push_back({reading.position, IsTooLate(reading, readings)});
    if (marks.back().late) ways.push_back(Direction(reading.position - centre));
  }
  Cut best;
  const std::size_t stride = 1 + ways.size() / kMostWays;
  for (std::size_t i = 0; i < ways.size(); i += stride) {
    for (std::size_t j = i; j < ways.size(); j += stride) {
      const Cut cut = BestCut(marks, centre, Direction(ways[i] + ways[j]));
      if (cut.score > best.score) best = cut;
    }
  }
  return best.score >= kLeastScore ? std::optional(best.block) : std::nullopt;
}

}  // namespace nexttouch::posterior
