#include "client/cli/export/csv.h"

#include <fmt/format.h>
#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <limits>
#include <vector>

#include "client/cli/export/present.h"
#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

using google::protobuf::util::TimeUtil;

// New columns go at the end, for programs that count them.
constexpr const char* kAdviceColumns =
    "status,next_x,next_y,next_z,source_x,source_y,source_z,radius95_mm,distrusted_touch_ids,"
    "reason";
constexpr const char* kQualityColumns =
    "acquire_time,in_contact,contact_force_g,morphology_match,lat_sd_ms";
constexpr const char* kNoQuality = ",,,,";
constexpr const char* kVerdictColumns =
    "beyond_anatomy,not_focal_cause,breakthrough_x,breakthrough_y,breakthrough_z,look_x,look_y,"
    "look_z,ecg_lead_ms,on_wall_probability,other_x,other_y,other_z,other_radius95_mm,"
    "other_beat_share,doubts,source_zone_ids,warnings";
constexpr const char* kEstimateColumns =
    "reference_changes,frame_moves,moved_zones,anatomy_trust,anatomy_motion,anatomy_doubts";

template <class Value>
std::string CellIf(bool present, const Value& value) {
  return present ? fmt::format("{}", value) : "";
}

std::string PointCells(const v1::Point& point, bool present = true) {
  return present ? fmt::format("{},{},{}", point.x(), point.y(), point.z()) : ",,";
}

std::string TouchCells(const v1::Touch& touch) {
  return fmt::format("{},{},{}", PointCells(touch.position()), touch.lat_ms(),
                     TextCell(touch.label()));
}

std::string QualityCells(const v1::Touch& touch) {
  return fmt::format("{},{},{},{},{}",
                     CellIf(touch.has_acquire_time(), TimeUtil::ToString(touch.acquire_time())),
                     CellIf(touch.has_in_contact(), touch.in_contact()),
                     CellIf(touch.has_contact_force_g(), touch.contact_force_g()),
                     CellIf(touch.has_morphology_match(), touch.morphology_match()),
                     CellIf(touch.has_lat_sd_ms(), touch.lat_sd_ms()));
}

std::string AdviceCells(const v1::Proposal& proposal) {
  return fmt::format("{},{},{},{},{},{}", ToText(proposal.status()),
                     PointCells(proposal.next_touch(), proposal.has_next_touch()),
                     PointCells(proposal.source_estimate(), proposal.has_source_estimate()),
                     proposal.radius95_mm(), fmt::join(proposal.distrusted_touch_ids(), " "),
                     TextCell(proposal.reason()));
}

template <class Items, class Text>
std::string ListCell(const Items& items, const Text& text) {
  std::vector<std::string> texts(items.size());
  std::transform(items.begin(), items.end(), texts.begin(), text);
  return texts.empty() ? "" : TextCell(fmt::format("{}", fmt::join(texts, " | ")));
}

std::string VerdictCells(const v1::Proposal& proposal) {
  const v1::Finding& finding = proposal.finding();
  const v1::OtherFocus& other = proposal.other_focus();
  const std::vector<std::string> cells{
      fmt::format("{}", proposal.beyond_anatomy()),
      ToText(proposal.not_focal_cause()),
      PointCells(proposal.breakthrough().place(), proposal.has_breakthrough()),
      PointCells(proposal.breakthrough().look_direction(), proposal.has_breakthrough()),
      CellIf(finding.has_ecg_lead_ms(), finding.ecg_lead_ms()),
      CellIf(proposal.has_finding(), finding.on_wall_probability()),
      PointCells(other.place(), proposal.has_other_focus()),
      CellIf(proposal.has_other_focus(), other.radius95_mm()),
      CellIf(proposal.has_other_focus(), other.beat_share()),
      ListCell(proposal.doubts(),
               [](const v1::Doubt& doubt) {
                 return fmt::format("{}: {}", doubt.touch_id(), ToText(doubt.cause()));
               }),
      fmt::format("{}", fmt::join(proposal.source_zone_ids(), " ")),
      ListCell(proposal.warnings(), [](const v1::Warning& warning) { return warning.message(); })};
  return fmt::format("{}", fmt::join(cells, ","));
}

std::string Numbers(const v1::Point& point) {
  return fmt::format("{} {} {}", point.x(), point.y(), point.z());
}

std::string Numbers(const v1::Motion& motion) {
  return fmt::format("pivot {} turn_rad {} shift_mm {}", Numbers(motion.pivot()),
                     Numbers(motion.turn_rad()), Numbers(motion.shift_mm()));
}

std::string EstimateCells(const v1::Proposal& proposal) {
  const auto when = [](const auto& change) {
    return fmt::format("{}: {}", change.first_touch_id(),
                       change.declared() ? "declared" : "noticed");
  };
  const v1::AnatomyFit& fit = proposal.anatomy_fit();
  const std::vector<std::string> cells{
      ListCell(proposal.reference_changes(),
               [&](const v1::ReferenceChange& change) {
                 return fmt::format("{} shift_ms {} sd_ms {}", when(change), change.shift_ms(),
                                    change.sd_ms());
               }),
      ListCell(proposal.frame_moves(),
               [&](const v1::FrameMove& move) {
                 return fmt::format("{} {} doubt_mm {}", when(move), Numbers(move.motion()),
                                    move.doubt_mm());
               }),
      ListCell(proposal.moved_zones(),
               [](const v1::MovedZone& zone) {
                 return fmt::format("{}: centre {} doubt_mm {}", zone.zone_id(),
                                    Numbers(zone.centre()), zone.doubt_mm());
               }),
      CellIf(proposal.has_anatomy_fit(), fit.trust()),
      CellIf(proposal.has_anatomy_fit(), Numbers(fit.motion())),
      ListCell(fit.doubts(), [](const v1::AnatomyDoubt& doubt) {
        return fmt::format("centre {} radius_mm {}", Numbers(doubt.centre()), doubt.radius_mm());
      })};
  return fmt::format("{}", fmt::join(cells, ","));
}

// The cells of a row that are its own.
struct Change {
  std::string action;
  std::string touch_id{};
  std::string reading = ",,,,";  // x, y, z, LAT and label.
  std::string quality = kNoQuality;
  std::string zone_id{};
  std::string value{};
};

void AddSettings(const v1::GuideRequest& request, std::vector<Change>& changes) {
  if (request.has_ecg_onset_lat_ms() || request.forget_ecg_onset()) {
    changes.push_back(
        {.action = "ecg_onset",
         .value = CellIf(request.has_ecg_onset_lat_ms(), request.ecg_onset_lat_ms())});
  }
  if (request.has_cycle_length_ms() || request.forget_cycle_length()) {
    changes.push_back({.action = "cycle_length",
                       .value = CellIf(request.has_cycle_length_ms(), request.cycle_length_ms())});
  }
  if (request.has_axes()) {
    const auto axis = [&](const char* action, const v1::Point& direction) {
      changes.push_back({.action = action, .reading = PointCells(direction) + ",,"});
    };
    axis("axis_left", request.axes().left());
    axis("axis_superior", request.axes().superior());
    axis("axis_anterior", request.axes().anterior());
  }
  if (request.has_anatomy()) {
    const auto name = [](const v1::Chamber& chamber) { return chamber.name(); };
    changes.push_back(
        {.action = "anatomy", .reading = ",,,," + ListCell(request.anatomy().chambers(), name)});
  }
}

std::vector<Change> ChangesOf(const v1::GuideRequest& request) {
  std::vector<Change> changes;
  const auto add = [&](const char* action, const v1::Touch& touch) {
    changes.push_back({action, std::to_string(touch.id()), TouchCells(touch), QualityCells(touch)});
  };
  // First, as each took place before the rest of its request.
  if (request.reference_changed()) changes.push_back({.action = "reference_changed"});
  if (request.frame_moved()) changes.push_back({.action = "frame_moved"});
  for (const v1::Touch& touch : request.touches()) add("touch", touch);
  for (const v1::Touch& touch : request.corrections()) add("correct", touch);
  for (const TouchId id : request.retracted_touch_ids()) {
    changes.push_back({.action = "retract", .touch_id = std::to_string(id)});
  }
  for (const v1::Zone& zone : request.avoid()) {
    changes.push_back({.action = "avoid",
                       .reading = PointCells(zone.centre()) + ",," + TextCell(zone.label()),
                       .zone_id = std::to_string(zone.id()),
                       .value = fmt::format("{}", zone.radius_mm())});
  }
  for (const ZoneId id : request.withdrawn_zone_ids()) {
    changes.push_back({.action = "withdraw", .zone_id = std::to_string(id)});
  }
  AddSettings(request, changes);
  return changes;
}

constexpr const char* kChangeColumns =
    "reference_changed,frame_moved,latest_x_mm,latest_y_mm,latest_z_mm,latest_lat_ms";

// Whether each kind of change was declared after touch `after`, and before touch `before`.
std::string DeclaredCells(const Present& present, TouchId after, TouchId before) {
  const auto cell = [&](const std::set<TouchId>& changes) {
    return changes.upper_bound(after) == changes.upper_bound(before) ? 0 : 1;
  };
  return fmt::format("{},{}", cell(present.reference_changes()), cell(present.frame_moves()));
}

std::string LatestCells(const Present& present, const v1::Touch& touch) {
  const std::optional<Point> place = present.Place(touch);
  const std::optional<double> lat_ms = present.LatMs(touch);
  return PointCells(wire::ToWire(place.value_or(Point{})), place.has_value()) + ',' +
         CellIf(lat_ms.has_value(), lat_ms.value_or(0));
}

}  // namespace

// An apostrophe goes before a formula's first sign. A spreadsheet that is set to another separator
// starts a cell in mid-text, so those places count too. So that the reader can tell ours, one is
// also added where the text has apostrophes of its own before such a sign.
std::string TextCell(std::string_view text) {
  const auto is_any = [](char c, std::string_view set) { return set.find(c) != std::string::npos; };
  std::string cell = "\"";
  bool may_start_cell = true;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (may_start_cell) {
      const std::size_t sign = text.find_first_not_of('\'', i);
      if (sign != std::string::npos && is_any(text[sign], "=+-@")) cell += '\'';
    }
    cell.append(c == '"' ? 2 : 1, c);
    may_start_cell = is_any(c, ";\t\r\n") || (may_start_cell && is_any(c, " \""));
  }
  return cell + '"';
}

std::string RecordCsv(const Record& record) {
  std::string csv = fmt::format(
      "sequence,received,action,touch_id,x,y,z,lat_ms,label,{},{},zone_id,value,{},{}\n",
      kAdviceColumns, kQualityColumns, kVerdictColumns, kEstimateColumns);
  for (const v1::Step& step : record.steps) {
    const std::string time = TimeUtil::ToString(step.time());
    const std::string advice = AdviceCells(step.proposal());
    const std::string verdict =
        VerdictCells(step.proposal()) + ',' + EstimateCells(step.proposal());
    for (const Change& change : ChangesOf(step.request())) {
      csv += fmt::format("{},{},{},{},{},{},{},{},{},{}\n", step.request().sequence(), time,
                         change.action, change.touch_id, change.reading, advice, change.quality,
                         change.zone_id, change.value, verdict);
    }
  }
  return csv;
}

std::string StandingTouchesCsv(const Record& record) {
  const std::vector<StandingTouch> standing = StandingTouches(record.steps);
  const bool with_quality = std::ranges::any_of(
      standing, [](const StandingTouch& entry) { return QualityCells(entry.touch) != kNoQuality; });
  const auto quality = [&](const std::string& cells) { return with_quality ? ',' + cells : ""; };

  const Present present(record.steps);
  const bool with_changes = present.IsBeforeAChange(0);
  const auto changes = [&](const std::string& cells) { return with_changes ? ',' + cells : ""; };

  std::string csv = "x_mm,y_mm,z_mm,lat_ms,label,beat" + quality(kQualityColumns) +
                    changes(kChangeColumns) + '\n';
  TouchId last = 0;
  for (const StandingTouch& entry : standing) {
    const std::string declared = DeclaredCells(present, last, entry.touch.id());
    csv += fmt::format("{},{}{}{}\n", TouchCells(entry.touch), entry.sequence,
                       quality(QualityCells(entry.touch)),
                       changes(declared + ',' + LatestCells(present, entry.touch)));
    last = entry.touch.id();
  }
  // A change that no touch follows has a row to itself.
  const std::string declared = DeclaredCells(present, last, std::numeric_limits<TouchId>::max());
  if (declared != "0,0") csv += ",,,,," + quality(kNoQuality) + changes(declared + ",,,,") + '\n';
  return csv;
}

}  // namespace nexttouch::cli
