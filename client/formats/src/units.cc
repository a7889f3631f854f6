#include <algorithm>
#include <cmath>

#include "client/formats/src/judgement.h"
#include "client/formats/src/names.h"

namespace nexttouch::formats {
namespace {

// A chamber is 30 to 150 mm across, and a wave takes tens of ms to cross it.
constexpr double kWidestSpreadMm = 250;
constexpr double kNarrowestExtentMm = 0.5;
constexpr double kSmallChamberMm = 20;
constexpr double kShortestCrossingMs = 1;
constexpr double kLeastCrossedMm = 5;
// Hearts are mapped within this many metres of the frame's origin.
constexpr double kRoomSizeM = 2;

Scale Settle(std::optional<double> (*factor_of)(std::string_view), std::string_view stated,
             std::string_view option, const std::string& flag, const std::string& choices) {
  const std::optional<double> chosen = factor_of(Name("unit " + std::string(option)).unit);
  if (!option.empty() && !chosen) {
    throw ReadError(flag + " is " + Quoted(option) + ", and must be " + choices);
  }
  if (const auto factor = factor_of(stated)) return {*factor, Scale::kFile};
  if (chosen) return {*chosen, Scale::kUser};
  if (stated.empty()) return {1, Scale::kAssumed};
  throw ReadError("the unit " + Quoted(stated) + " is not " + choices +
                  ". Convert the values, or say what they are with " + flag);
}

std::vector<double> Lats(const Recording& recording) {
  std::vector<double> lats;
  for (const auto& lat : recording.vertex_lat_ms) {
    if (lat) lats.push_back(*lat);
  }
  for (const RecordedTouch& recorded : recording.touches) lats.push_back(recorded.touch.lat_ms);
  return lats;
}

// The median step between points far apart in the file, which a few wild ones do not move.
double Spread(const std::vector<Point>& points) {
  std::vector<double> steps;
  steps.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    steps.push_back(Distance(points[i], points[(i + points.size() / 2) % points.size()]));
  }
  if (steps.size() < 5) return 0;
  const auto middle = steps.begin() + std::ssize(steps) / 2;
  std::ranges::nth_element(steps, middle);
  return *middle;
}

std::string LengthDoubt(const std::vector<Point>& points, std::size_t too_far) {
  const std::string or_else = " (or mm, if they are mm after all)";
  if (too_far > std::max<std::size_t>(points.size(), 1) || Spread(points) > kWidestSpreadMm) {
    return "the positions are too large for a heart in mm, and look like micrometres. Pass "
           "--length-unit um" +
           or_else;
  }
  const double extent = Extent(points);
  if (points.size() >= 3 && extent > 0 && extent < kNarrowestExtentMm &&
      Norm(points.front()) < kRoomSizeM) {
    return "the positions are too small for a heart in mm, and look like metres. Pass "
           "--length-unit m" +
           or_else;
  }
  return "";
}

std::string TimeDoubt(const std::vector<double>& lats, std::size_t too_late, double extent_mm) {
  const std::string or_else = " (or ms, if they are ms after all)";
  if (too_late > std::max<std::size_t>(lats.size(), 1)) {
    return "most times are over 5 s, so they look like microseconds or clock times. Subtract the "
           "reference, or pass --time-unit us" +
           or_else;
  }
  if (lats.size() < 3 || extent_mm < kLeastCrossedMm) return "";
  const auto [first, last] = std::ranges::minmax(lats);
  // A few touches may lie on one wavefront by chance, but hardly at time 0 as well.
  const bool no_accident = lats.size() >= 6 || std::abs(first) < kShortestCrossingMs;
  if (last > first && last - first < kShortestCrossingMs && no_accident) {
    return "all times lie within 1 ms, and look like seconds. Pass --time-unit s" + or_else;
  }
  return "";
}

}  // namespace

Scale LengthScale(std::string_view stated, const ReadOptions& options) {
  return Settle(MillimetresPer, stated, options.length_unit, "--length-unit", "um, mm, cm or m");
}

Scale TimeScale(std::string_view stated, const ReadOptions& options) {
  return Settle(MillisecondsPer, stated, options.time_unit, "--time-unit", "us, ms or s");
}

double Extent(const std::vector<Point>& points) {
  const auto range = [&](double Point::* axis) {
    const auto [least, most] = std::ranges::minmax(points, {}, axis);
    return most.*axis - least.*axis;
  };
  return points.empty() ? 0 : Norm({range(&Point::x), range(&Point::y), range(&Point::z)});
}

void JudgeUnits(Draft& draft) {
  std::vector<Point> points = draft.mesh.vertices_mm;
  for (const RecordedTouch& recorded : draft.touches) points.push_back(recorded.touch.position);
  for (const Pace& pace : Paces(draft)) points.push_back(pace.position);
  for (const Lesion& lesion : FailedLesions(draft)) points.push_back(lesion.centre);
  const auto skipped_for = [&](std::string_view reason) {
    return std::ranges::count(draft.skipped, reason, &Skipped::reason);
  };
  const double extent = Extent(points);
  const bool length_assumed = draft.length.origin == Scale::kAssumed;
  if (length_assumed && draft.length_doubt.empty()) {
    draft.length_doubt = LengthDoubt(points, skipped_for(kTooFar));
  }
  if (draft.length.factor != 1 && !LengthDoubt(points, skipped_for(kTooFar)).empty()) {
    draft.length_doubt =
        draft.length.origin == Scale::kFile
            ? "in the unit that the file states, the positions are the wrong size for a heart. "
              "Mend "
              "the header, or overrule it with --columns and --length-unit"
            : "in the unit given, the positions are the wrong size for a heart. Check "
              "--length-unit, "
              "which applies to the touches and, without --anatomy-unit, to the anatomy";
  }
  if (draft.time.origin == Scale::kAssumed && draft.time_doubt.empty()) {
    draft.time_doubt = TimeDoubt(Lats(draft), skipped_for(kTooLate), extent);
  }
  if (length_assumed && draft.length_doubt.empty() && !draft.mesh.triangles.empty() &&
      extent < kSmallChamberMm) {
    draft.Note("The surface is under 20 mm across. If the file is in cm, pass --length-unit cm.");
  }
}

}  // namespace nexttouch::formats
