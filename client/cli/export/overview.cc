#include "client/cli/export/overview.h"

#include <absl/strings/str_join.h>
#include <absl/time/time.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "client/cli/directions.h"
#include "client/cli/export/present.h"
#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

constexpr double kWidestPlacedMm = 20;  // A wider radius takes in more than one side of a chamber.
constexpr double kOnWallMm = 10;        // An estimate farther off a wall is not on it.

struct Fact {
  const char* name;
  std::string text;
};

std::string DateText(const Record& record, std::span<const StandingTouch> standing) {
  constexpr std::int64_t kEarliestDateS = 1'000'000'000;  // Less is some other clock than UTC.
  const auto text = [](const char* format, const google::protobuf::Timestamp& time) {
    return absl::FormatTime(format, absl::FromUnixSeconds(time.seconds()), absl::UTCTimeZone());
  };
  std::string date = text("%Y-%m-%d %H:%M UTC", record.session.create_time());
  if (standing.empty() || standing.front().touch.acquire_time().seconds() < kEarliestDateS) {
    return date;
  }
  return date + ", of touches acquired on " +
         text("%Y-%m-%d", standing.front().touch.acquire_time());
}

// The anatomy in force, in the frame of the last advice if that can be told.
Mesh LatestAnatomy(const Record& record) {
  const v1::Anatomy* anatomy = record.anatomy ? &*record.anatomy : nullptr;
  for (const v1::Step& step : record.steps) {
    if (step.request().has_anatomy()) anatomy = &step.request().anatomy();
  }
  if (!anatomy || anatomy->triangles().empty()) return {};
  Mesh mesh = wire::FromWire(*anatomy);
  if (const auto motion = Present(record.steps).AnatomyMotion(record.session.anatomy_sequence())) {
    for (Point& vertex : mesh.vertices_mm) vertex = Moved(vertex, *motion);
  }
  return mesh;
}

// A chamber, as seen from some place.
struct Chamber {
  std::string name;
  Point middle;  // Of its wall, by area.
  double distance_mm = INFINITY;
};

Chamber NearestChamber(const Mesh& mesh, Point place) {
  std::vector<NamedChamber> parts = mesh.chambers;
  if (parts.empty()) parts.push_back({"", static_cast<std::uint32_t>(mesh.triangles.size())});
  Chamber nearest;
  std::span triangles(mesh.triangles);
  for (const auto& [name, triangle_count] : parts) {
    Chamber chamber{name, {}};
    Point moment;
    double area = 0;
    for (const Triangle& triangle : triangles.first(triangle_count)) {
      const auto corner = [&](int i) { return mesh.vertices_mm[triangle[i]]; };
      const Point centre = (corner(0) + corner(1) + corner(2)) / 3;
      const double weight = Norm(Cross(corner(1) - corner(0), corner(2) - corner(0)));
      moment += weight * centre;
      area += weight;
      chamber.distance_mm = std::min(chamber.distance_mm, Distance(centre, place));
    }
    chamber.middle = area > 0 ? moment / area : place;
    if (chamber.distance_mm < nearest.distance_mm) nearest = chamber;
    triangles = triangles.subspan(triangle_count);
  }
  return nearest;
}

// Where the source is, or its wave breaks through. Nothing while that is in much doubt.
std::optional<Point> KnownSpot(const v1::Proposal& advice) {
  if (advice.has_breakthrough()) return wire::FromWire(advice.breakthrough().place());
  if (!ShowsSource(advice) || advice.radius95_mm() == 0 || advice.radius95_mm() > kWidestPlacedMm) {
    return std::nullopt;
  }
  return wire::FromWire(advice.source_estimate());
}

std::string ChamberNames(const Mesh& mesh) {
  if (mesh.triangles.empty()) return "not known, as there is no anatomy (--anatomy)";
  std::vector<std::string> names;
  for (const NamedChamber& chamber : mesh.chambers) {
    if (!chamber.name.empty()) names.push_back(chamber.name);
  }
  return names.empty() ? "not named in the anatomy" : absl::StrJoin(names, ", ");
}

std::string PlaceText(const Mesh& mesh, Point spot, const std::optional<PatientAxes>& axes) {
  std::string text = "near " + ToText(spot) + " mm";
  if (mesh.triangles.empty()) return text;
  const Chamber chamber = NearestChamber(mesh, spot);
  const std::string name = chamber.name.empty() ? "the chamber" : chamber.name;
  if (chamber.distance_mm > kOnWallMm) return text + ", off the wall of " + name;
  if (!axes) return text + ", on the wall of " + name + " (--axes would name the side)";
  const std::string side = SideText(spot - chamber.middle, *axes);
  return fmt::format("{}, on the {}wall of {}", text, side.empty() ? "" : side + ' ', name);
}

std::vector<Fact> Facts(const Record& record) {
  std::vector<Fact> facts;
  if (!record.input.empty()) facts.push_back({"Input", record.input});
  facts.push_back({"Date", DateText(record, StandingTouches(record.steps))});
  facts.push_back({"Evidence", Tally(record.steps)});
  const Mesh anatomy = LatestAnatomy(record);
  facts.push_back({"Chamber", ChamberNames(anatomy)});
  if (record.steps.empty()) return facts;
  const v1::Proposal& advice = record.steps.back().proposal();
  if (const std::optional<Point> spot = KnownSpot(advice)) {
    facts.push_back({"Place", (advice.has_breakthrough() ? "a breakthrough " : "") +
                                  PlaceText(anatomy, *spot, AxesOf(record.session))});
  }
  return facts;
}

}  // namespace

std::string Overview(const Record& record) {
  return absl::StrJoin(Facts(record), "\n", [](std::string* text, const Fact& fact) {
    *text += fmt::format("{:13}{}", fact.name + std::string(":"), Printable(fact.text));
  });
}

std::string OverviewSentences(const Record& record) {
  return absl::StrJoin(Facts(record), " ", [](std::string* text, const Fact& fact) {
    *text += fmt::format("{}: {}.", fact.name, Printable(fact.text));
  });
}

std::optional<PatientAxes> AxesOf(const v1::Session& session) {
  return session.has_axes() ? std::optional(wire::FromWire(session.axes())) : std::nullopt;
}

}  // namespace nexttouch::cli
