#include <fmt/format.h>
#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <vector>

#include "client/cli/export/cells.h"
#include "client/cli/export/csv.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

using google::protobuf::util::TimeUtil;

// New columns go at the end, for programs that count them.
constexpr const char* kAdviceColumns =
    "status,next_x,next_y,next_z,source_x,source_y,source_z,radius95_mm,distrusted_touch_ids,"
    "reason";
constexpr const char* kVerdictColumns =
    "beyond_anatomy,not_focal_cause,breakthrough_x,breakthrough_y,breakthrough_z,look_x,look_y,"
    "look_z,ecg_lead_ms,on_wall_probability,other_x,other_y,other_z,other_radius95_mm,"
    "other_beat_share,doubts,source_zone_ids,warnings";
constexpr const char* kEstimateColumns =
    "reference_changes,frame_moves,moved_zones,anatomy_trust,anatomy_motion,anatomy_doubts";
constexpr const char* kPacingColumns =
    "next_pace_x,next_pace_y,next_pace_z,best_match,match_fall_mm,distrusted_pace_ids,"
    "finding_touch_count,finding_pace_count,finding_lesion_count";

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

std::string PacingCells(const v1::Proposal& proposal) {
  const v1::PaceSummary& pacing = proposal.pacing();
  const v1::Finding& finding = proposal.finding();
  return fmt::format(
      "{},{},{},{},{},{},{}", PointCells(proposal.next_pace(), proposal.has_next_pace()),
      CellIf(proposal.has_pacing(), pacing.best_match()),
      CellIf(proposal.has_pacing(), pacing.fall_mm()), fmt::join(pacing.distrusted_pace_ids(), " "),
      CellIf(proposal.has_finding(), finding.touch_count()),
      CellIf(proposal.has_finding(), finding.pace_count()),
      CellIf(proposal.has_finding(), finding.lesion_count()));
}

// The cells of a row that are its own.
struct Change {
  std::string action;
  std::string touch_id{};
  std::string reading = ",,,,";  // x, y, z, LAT and label.
  std::string quality = kNoQuality;
  std::string zone_id{};
  std::string value{};
  std::string beat{};
  std::string pace_id{};
  std::string lesion_id{};
};

void AddInterventions(const v1::GuideRequest& request, std::vector<Change>& changes) {
  for (const v1::Pace& pace : request.paces()) {
    changes.push_back({.action = "pace",
                       .reading = CellsWithoutLat(pace.position(), pace.label()),
                       .value = fmt::format("{}", pace.match()),
                       .pace_id = std::to_string(pace.id())});
  }
  for (const PaceId id : request.withdrawn_pace_ids()) {
    changes.push_back({.action = "withdraw_pace", .pace_id = std::to_string(id)});
  }
  for (const v1::Lesion& lesion : request.failed_lesions()) {
    changes.push_back({.action = "failed_lesion",
                       .reading = CellsWithoutLat(lesion.centre(), lesion.label()),
                       .value = fmt::format("{}", lesion.radius_mm()),
                       .lesion_id = std::to_string(lesion.id())});
  }
  for (const LesionId id : request.withdrawn_lesion_ids()) {
    changes.push_back({.action = "withdraw_lesion", .lesion_id = std::to_string(id)});
  }
}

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

std::vector<Change> ChangesOf(const v1::GuideRequest& request, BeatColumn& beats) {
  std::vector<Change> changes;
  const auto add = [&](const char* action, const v1::Touch& touch) {
    changes.push_back({action, std::to_string(touch.id()), TouchCells(touch), QualityCells(touch)});
  };
  // First, as each took place before the rest of its request.
  if (request.reference_changed()) changes.push_back({.action = "reference_changed"});
  if (request.frame_moved()) changes.push_back({.action = "frame_moved"});
  for (const v1::Touch& touch : request.touches()) {
    add("touch", touch);
    changes.back().beat = std::to_string(beats.Of(touch, request.sequence()));
  }
  for (const v1::Touch& touch : request.corrections()) add("correct", touch);
  for (const TouchId id : request.retracted_touch_ids()) {
    changes.push_back({.action = "retract", .touch_id = std::to_string(id)});
  }
  for (const v1::Zone& zone : request.avoid()) {
    changes.push_back({.action = "avoid",
                       .reading = CellsWithoutLat(zone.centre(), zone.label()),
                       .zone_id = std::to_string(zone.id()),
                       .value = fmt::format("{}", zone.radius_mm())});
  }
  for (const ZoneId id : request.withdrawn_zone_ids()) {
    changes.push_back({.action = "withdraw", .zone_id = std::to_string(id)});
  }
  AddInterventions(request, changes);
  AddSettings(request, changes);
  return changes;
}

}  // namespace

std::string RecordCsv(const Record& record) {
  std::string csv = fmt::format(
      "sequence,received,action,touch_id,x,y,z,lat_ms,label,{},{},zone_id,value,{},{},beat,pace_id,"
      "lesion_id,{}\n",
      kAdviceColumns, kQualityColumns, kVerdictColumns, kEstimateColumns, kPacingColumns);
  BeatColumn beats;
  for (const v1::Step& step : record.steps) {
    const std::string time = TimeUtil::ToString(step.time());
    const std::string advice = AdviceCells(step.proposal());
    const std::string verdict =
        VerdictCells(step.proposal()) + ',' + EstimateCells(step.proposal());
    const std::string pacing = PacingCells(step.proposal());
    for (const Change& change : ChangesOf(step.request(), beats)) {
      csv += fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{},{}\n", step.request().sequence(),
                         time, change.action, change.touch_id, change.reading, advice,
                         change.quality, change.zone_id, change.value, verdict, change.beat,
                         change.pace_id, change.lesion_id, pacing);
    }
  }
  return csv;
}

}  // namespace nexttouch::cli
