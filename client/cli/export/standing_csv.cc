#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "client/cli/export/cells.h"
#include "client/cli/export/csv.h"
#include "client/cli/export/present.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

constexpr const char* kChangeColumns =
    "reference_changed,frame_moved,latest_x_mm,latest_y_mm,latest_z_mm,latest_lat_ms";
constexpr const char* kInterventionColumns = "pace_match,failed_lesion_radius_mm";

struct Row {
  std::uint64_t sequence = 0;
  std::string reading = ",,,,";
  std::string beat{};
  std::string quality = kNoQuality;
  std::string latest = ",,,";
  std::string intervention = ",";
  std::size_t rank = 0;  // Keeps the rows of one request in order.
};

std::string LatestCells(std::optional<Point> place, std::optional<double> lat_ms = {}) {
  return PointCells(wire::ToWire(place.value_or(Point{})), place.has_value()) + ',' +
         CellIf(lat_ms.has_value(), lat_ms.value_or(0));
}

// In the order in which they were sent.
std::vector<Row> RowsOf(const Record& record, const Present& present) {
  std::vector<Row> rows;
  BeatColumn beats;
  for (const StandingTouch& entry : StandingTouches(record.steps)) {
    const v1::Touch& touch = entry.touch;
    rows.push_back({entry.sequence, TouchCells(touch),
                    std::to_string(beats.Of(touch, entry.sequence)), QualityCells(touch),
                    LatestCells(present.Place(touch), present.LatMs(touch))});
  }
  // A damaged record may know a touch only by a later correction. Its id still gives its place.
  for (std::size_t i = rows.size(); i-- > 1;) {
    rows[i - 1].sequence = std::min(rows[i - 1].sequence, rows[i].sequence);
  }
  for (const auto& [pace, sequence] : StandingPaces(record.steps)) {
    rows.push_back({.sequence = sequence,
                    .reading = CellsWithoutLat(pace.position(), pace.label()),
                    .latest = LatestCells(present.Place(pace)),
                    .intervention = fmt::format("{},", pace.match())});
  }
  for (const auto& [lesion, sequence] : StandingLesions(record.steps)) {
    rows.push_back({.sequence = sequence,
                    .reading = CellsWithoutLat(lesion.centre(), lesion.label()),
                    .latest = LatestCells(present.Place(lesion)),
                    .intervention = fmt::format(",{}", lesion.radius_mm())});
  }
  for (std::size_t i = 0; i < rows.size(); ++i) rows[i].rank = i;
  std::ranges::sort(rows, {}, [](const Row& row) { return std::pair{row.sequence, row.rank}; });
  return rows;
}

class Declarations {
 public:
  explicit Declarations(const Record& record) {
    for (const v1::Step& step : record.steps) {
      if (step.request().reference_changed()) reference_changes_.insert(step.request().sequence());
      if (step.request().frame_moved()) frame_moves_.insert(step.request().sequence());
    }
  }

  // Whether each kind of change was declared after request `after`, up to request `last`.
  [[nodiscard]] std::string Cells(std::uint64_t after, std::uint64_t last) const {
    const auto cell = [&](const std::set<std::uint64_t>& changes) {
      return changes.upper_bound(after) == changes.upper_bound(last) ? 0 : 1;
    };
    return fmt::format("{},{}", cell(reference_changes_), cell(frame_moves_));
  }

 private:
  std::set<std::uint64_t> reference_changes_;
  std::set<std::uint64_t> frame_moves_;
};

}  // namespace

std::string StandingCsv(const Record& record) {
  const Present present(record.steps);
  std::vector<Row> rows = RowsOf(record, present);
  const Declarations declarations(record);
  // A change that nothing follows has a row to itself.
  constexpr std::uint64_t kEnd = std::numeric_limits<std::uint64_t>::max();
  if (declarations.Cells(rows.empty() ? 0 : rows.back().sequence, kEnd) != "0,0") {
    rows.push_back({kEnd});
  }

  const auto is_used = [&](std::string Row::* cells) {
    return std::ranges::any_of(rows, [&](const Row& row) { return row.*cells != Row().*cells; });
  };
  const bool with_quality = is_used(&Row::quality);
  const bool with_changes = present.IsBeforeAChange(0);
  const bool with_interventions = is_used(&Row::intervention);
  const auto line = [&](const std::string& always, const std::string& quality,
                        const std::string& changes, const std::string& intervention) {
    return always + (with_quality ? ',' + quality : "") + (with_changes ? ',' + changes : "") +
           (with_interventions ? ',' + intervention : "") + '\n';
  };

  std::string csv = line("x_mm,y_mm,z_mm,lat_ms,label,beat", kQualityColumns, kChangeColumns,
                         kInterventionColumns);
  std::uint64_t last = 0;
  for (const Row& row : rows) {
    csv += line(row.reading + ',' + row.beat, row.quality,
                declarations.Cells(last, row.sequence) + ',' + row.latest, row.intervention);
    last = row.sequence;
  }
  return csv;
}

}  // namespace nexttouch::cli
