#include "client/cli/directions.h"

#include <absl/strings/str_join.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <tuple>
#include <vector>

namespace nexttouch::cli {
namespace {

constexpr double kLeastPart = 0.4;  // Of a unit vector along an axis, as on the page.

std::vector<absl::string_view> MainParts(Point direction, const PatientAxes& axes,
                                         absl::string_view left, absl::string_view right) {
  struct Part {
    double size;
    absl::string_view name;
  };
  const auto part = [&](Point axis, absl::string_view towards, absl::string_view away) {
    const double cosine = Dot(Direction(direction, {}), Direction(axis, {}));
    return Part{std::abs(cosine), cosine > 0 ? towards : away};
  };
  std::array parts{part(axes.left, left, right), part(axes.superior, "superior", "inferior"),
                   part(axes.anterior, "anterior", "posterior")};
  std::ranges::sort(parts, std::greater(), [](const Part& p) { return std::tie(p.size, p.name); });
  std::vector<absl::string_view> names;
  for (const auto& [size, name] : parts) {
    if (size > kLeastPart) names.push_back(name);
  }
  return names;
}

}  // namespace

std::string DirectionText(Point direction, const PatientAxes& axes) {
  return absl::StrJoin(MainParts(direction, axes, "leftward", "rightward"), " and ");
}

std::string SideText(Point direction, const PatientAxes& axes) {
  return absl::StrJoin(MainParts(direction, axes, "left", "right"), " ");
}

}  // namespace nexttouch::cli
