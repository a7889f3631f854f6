// The API's messages in words.

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "client/cli/directions.h"
#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

// "SEARCH_STATUS_NOT_FOCAL" without its prefix is "not focal".
std::string Words(const std::string& enum_name, std::string_view prefix) {
  if (!enum_name.starts_with(prefix)) return "unknown";  // A value from a newer server.
  return absl::StrReplaceAll(absl::AsciiStrToLower(enum_name.substr(prefix.size())), {{"_", " "}});
}

std::string Place(const v1::Point& point) { return ToText(wire::FromWire(point)); }

std::string Place(const v1::Point& point, double radius95_mm) {
  if (radius95_mm == 0) return Place(point);
  return fmt::format("{} within {:.1f} mm (95%)", Place(point), radius95_mm);
}

std::string Labelled(const std::string& label, const std::string& text) {
  return label.empty() ? text : Printable(label) + ", " + text;
}

std::string Line(std::string_view name, const std::string& text) {
  return fmt::format("\n{:13}{}", name, text);
}

std::string EcgLead(const v1::Finding& finding) {
  return fmt::format("the earliest spot fires {:.0f} ms {} the ECG onset",
                     std::abs(finding.ecg_lead_ms()),
                     finding.ecg_lead_ms() < 0 ? "after" : "before");
}

// Rounding never makes a doubt look like certainty.
std::string Chance(double probability) {
  if (probability > 0.99) return "over 99%";
  if (probability < 0.01) return "under 1%";
  return fmt::format("{:.0f}%", 100 * probability);
}

bool IsUnchecked(const v1::Proposal& proposal) {
  return proposal.status() == v1::SEARCH_STATUS_LOCATED && !ShowsWallChance(proposal);
}

std::string FindingLines(const v1::Proposal& proposal) {
  const v1::Finding& finding = proposal.finding();
  std::string text;
  if (const std::string evidence =
          Counts(finding.touch_count(), finding.pace_count(), finding.lesion_count());
      !evidence.empty()) {
    text += Line("Rests on:", evidence);
  }
  if (finding.has_ecg_lead_ms()) text += Line("ECG lead:", EcgLead(finding));
  if (ShowsWallChance(proposal)) {
    text +=
        Line("This wall:", Chance(finding.on_wall_probability()) + " likely to hold the source");
  }
  if (IsUnchecked(proposal)) {
    text +=
        Line("Unchecked:", absl::StrReplaceAll(UncheckedText(proposal), {{"\n", Line("", "")}}));
  }
  return text;
}

std::string Way(const v1::Point& way, const std::optional<PatientAxes>& axes) {
  const std::string vector =
      fmt::format("along ({:.2f}, {:.2f}, {:.2f})", way.x(), way.y(), way.z());
  return axes ? DirectionText(wire::FromWire(way), *axes) + ", " + vector : vector;
}

// A place to go to, and in the patient's words how it lies from the estimate.
std::string Target(const v1::Point& place, const v1::Proposal& proposal,
                   const std::optional<PatientAxes>& axes) {
  std::string text = Place(place) + " mm";
  const Point offset = wire::FromWire(place) - wire::FromWire(proposal.source_estimate());
  if (axes && ShowsSource(proposal) && Norm(offset) >= 1) {
    text +=
        fmt::format(", {:.0f} mm {} of the estimate", Norm(offset), DirectionText(offset, *axes));
  }
  return text;
}

std::string PacingText(const v1::PaceSummary& pacing) {
  return fmt::format("about {:.2f} at this wall's best site, and 0.1 lower {:.0f} mm away, from {}",
                     pacing.best_match(), pacing.fall_mm(), Count(pacing.paces_used(), "pace"));
}

// Beside a detail, the code is only the one that comes nearest.
std::string Topic(const v1::Warning& warning) {
  if (warning.detail() == v1::WARNING_DETAIL_UNSPECIFIED ||
      !v1::WarningDetail_IsValid(warning.detail())) {
    return Words(v1::WarningCode_Name(warning.code()), "WARNING_CODE_");
  }
  return Words(v1::WarningDetail_Name(warning.detail()), "WARNING_DETAIL_");
}

std::string FirstFew(const google::protobuf::RepeatedField<std::uint64_t>& ids) {
  const int shown = std::min(ids.size(), kMostDistrustedShown);
  return fmt::format("{}", fmt::join(ids.begin(), ids.begin() + shown, ", ")) +
         (shown < ids.size() ? fmt::format(" and {} more", ids.size() - shown) : "");
}

std::string When(TouchId first_touch, bool declared) {
  return fmt::format("{} before touch {}", declared ? "declared" : "noticed", first_touch);
}

std::string Size(const v1::Motion& motion) {
  return fmt::format("{:.1f} mm and {:.1f} degrees", Norm(wire::FromWire(motion.shift_mm())),
                     Norm(wire::FromWire(motion.turn_rad())) * 180 / std::numbers::pi);
}

std::string AnatomyText(const v1::AnatomyFit& fit) {
  std::string text = Chance(fit.trust()) + " likely to be the whole wall";
  const Motion motion = wire::FromWire(fit.motion());
  if (motion.shift_mm != Point{} || motion.turn_rad != Point{}) {
    text += "; moved by " + Size(fit.motion());
  }
  for (const v1::AnatomyDoubt& doubt : fit.doubts()) {
    text += Line("", fmt::format("doubted within {:.0f} mm of {}", doubt.radius_mm(),
                                 Place(doubt.centre())));
  }
  return text;
}

// What has changed under the search, and how far it believes the anatomy.
std::string ChangeLines(const v1::Proposal& proposal) {
  std::string text;
  for (const v1::ReferenceChange& change : proposal.reference_changes()) {
    text += Line("Reference:", fmt::format("change {}; earlier LATs count {:+.1f} ms (SD {:.1f})",
                                           When(change.first_touch_id(), change.declared()),
                                           change.shift_ms(), change.sd_ms()));
  }
  for (const v1::FrameMove& move : proposal.frame_moves()) {
    text += Line("Frame:", fmt::format("move {}; earlier places move by {}, within {:.1f} mm (95%)",
                                       When(move.first_touch_id(), move.declared()),
                                       Size(move.motion()), move.doubt_mm()));
  }
  for (const v1::MovedZone& zone : proposal.moved_zones()) {
    text += Line("Moved zone:", fmt::format("zone {} is now at {}, in doubt by {:.1f} mm",
                                            zone.zone_id(), Place(zone.centre()), zone.doubt_mm()));
  }
  if (proposal.has_anatomy_fit()) text += Line("Shell:", AnatomyText(proposal.anatomy_fit()));
  return text;
}

}  // namespace

std::string ToText(Point point) {
  return fmt::format("({:.1f}, {:.1f}, {:.1f})", point.x, point.y, point.z);
}

std::string ToText(v1::SearchStatus status) {
  if (status == v1::SEARCH_STATUS_UNSPECIFIED) return "no touches";
  return Words(v1::SearchStatus_Name(status), "SEARCH_STATUS_");
}

std::string ToText(v1::Strategy strategy) {
  return Words(v1::Strategy_Name(strategy), "STRATEGY_");
}

std::string ToText(v1::NotFocalCause cause) {
  if (cause == v1::NOT_FOCAL_CAUSE_UNSPECIFIED) return "";
  return Words(v1::NotFocalCause_Name(cause), "NOT_FOCAL_CAUSE_");
}

std::string ToText(v1::DoubtCause cause) {
  return Words(v1::DoubtCause_Name(cause), "DOUBT_CAUSE_");
}

std::string ToText(const v1::Touch& touch) {
  return Labelled(touch.label(),
                  fmt::format("LAT {:g} ms at {}", touch.lat_ms(), Place(touch.position())));
}

std::string ToText(const v1::Zone& zone) {
  return Labelled(zone.label(),
                  fmt::format("{:g} mm round {}", zone.radius_mm(), Place(zone.centre())));
}

std::string ToText(const v1::Pace& pace) {
  return Labelled(pace.label(),
                  fmt::format("match {:g} at {}", pace.match(), Place(pace.position())));
}

std::string ToText(const v1::Lesion& lesion) {
  return Labelled(lesion.label(),
                  fmt::format("{:g} mm round {}", lesion.radius_mm(), Place(lesion.centre())));
}

std::string Count(std::size_t count, std::string_view noun) {
  const char* plural = noun.ends_with("ch") ? "es" : "s";
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : plural);
}

std::string Counts(std::size_t touches, std::size_t paces, std::size_t lesions) {
  std::vector<std::string> parts;
  if (touches > 0) parts.push_back(Count(touches, "touch"));
  if (paces > 0) parts.push_back(Count(paces, "pace"));
  if (lesions > 0) parts.push_back(Count(lesions, "failed lesion"));
  if (parts.size() < 2) return parts.empty() ? "" : parts.front();
  return fmt::format("{} and {}", fmt::join(std::span(parts).first(parts.size() - 1), ", "),
                     parts.back());
}

bool ShowsSource(const v1::Proposal& proposal) {
  return proposal.has_source_estimate() && proposal.status() != v1::SEARCH_STATUS_NOT_FOCAL;
}

bool ShowsWallChance(const v1::Proposal& proposal) {
  const v1::Finding& finding = proposal.finding();
  // A source is called elsewhere only on evidence, if only that of a broad early area.
  return proposal.has_finding() &&
         (proposal.status() == v1::SEARCH_STATUS_NOT_FOCAL || finding.has_ecg_lead_ms() ||
          finding.pace_count() > 0 || finding.lesion_count() > 0);
}

std::string Headline(const v1::Proposal& proposal) {
  std::string cause = ToText(proposal.not_focal_cause());
  // To an electrophysiologist "not focal" means re-entry, and a source next door is a focus.
  if (proposal.not_focal_cause() == v1::NOT_FOCAL_CAUSE_SOURCE_ELSEWHERE) return cause;
  const std::string remark = IsUnchecked(proposal) ? "unchecked" : cause;
  return ToText(proposal.status()) + (remark.empty() ? "" : " (" + remark + ")");
}

std::string UncheckedText(const v1::Proposal& proposal) {
  if (!IsUnchecked(proposal)) return "";
  return "a wave from a deep source or the next chamber can look the same.\n"
         "The ECG onset (--ecg-onset) or a pace match at this spot would check it.";
}

std::string Reason(const v1::Proposal& proposal) {
  std::string reason = proposal.reason();
  for (const v1::Warning& warning : proposal.warnings()) {
    if (!warning.message().empty()) absl::StrReplaceAll({{" " + warning.message(), ""}}, &reason);
  }
  return Printable(reason);
}

std::string ToLine(const v1::Proposal& proposal) {
  std::string line = Headline(proposal);
  if (proposal.has_next_touch()) line += ", next touch " + Place(proposal.next_touch());
  if (proposal.beyond_anatomy()) line += " beyond the anatomy";
  if (proposal.has_next_pace()) line += ", next pace " + Place(proposal.next_pace());
  if (ShowsSource(proposal) && proposal.radius95_mm() > 0) {
    line += ", source " + Place(proposal.source_estimate(), proposal.radius95_mm());
  }
  if (proposal.has_breakthrough())
    line += ", breakthrough " + Place(proposal.breakthrough().place());
  if (proposal.has_other_focus()) line += ", other focus " + Place(proposal.other_focus().place());
  if (!proposal.reference_changes().empty()) {
    line +=
        fmt::format(", earlier LATs {:+.1f} ms", proposal.reference_changes().rbegin()->shift_ms());
  }
  if (!proposal.frame_moves().empty()) {
    line += ", moved by " + Size(proposal.frame_moves().rbegin()->motion());
  }
  for (const v1::Warning& warning : proposal.warnings()) line += ", warning: " + Topic(warning);
  return line;
}

std::string VerdictLines(const v1::Proposal& proposal, const std::optional<PatientAxes>& axes) {
  std::string text;
  if (proposal.has_breakthrough()) {
    text += Line("Look:", fmt::format("from the breakthrough at {}, {}",
                                      Place(proposal.breakthrough().place()),
                                      Way(proposal.breakthrough().look_direction(), axes)));
  }
  text += FindingLines(proposal);
  // With fewer paces than it takes to advise on one, these figures are little but their priors.
  if (proposal.has_next_pace() && proposal.has_pacing()) {
    text += Line("Pace match:", PacingText(proposal.pacing()));
  }
  if (proposal.has_other_focus()) {
    const v1::OtherFocus& other = proposal.other_focus();
    text += Line("Other focus:",
                 fmt::format("{}, in {:.0f}% of beats", Place(other.place(), other.radius95_mm()),
                             100 * other.beat_share()));
  }
  for (const v1::Warning& warning : proposal.warnings()) {
    text += Line("Warning:", Printable(warning.message()));
  }
  return text;
}

std::string ToParagraph(const v1::Proposal& proposal, const std::optional<PatientAxes>& axes) {
  std::string text = fmt::format("Status:      {}. {}", Headline(proposal), Reason(proposal));
  if (proposal.has_next_touch()) {
    text += Line("Next touch:", Target(proposal.next_touch(), proposal, axes) +
                                    (proposal.beyond_anatomy() ? ", beyond the anatomy" : ""));
  }
  if (proposal.has_next_pace()) {
    text += Line("Next pace:", Target(proposal.next_pace(), proposal, axes));
  }
  if (ShowsSource(proposal)) {
    text += Line(proposal.radius95_mm() > 0 ? "Source:" : "Earliest:",
                 Place(proposal.source_estimate(), proposal.radius95_mm()));
  }
  text += VerdictLines(proposal, axes) + ChangeLines(proposal);
  if (const auto& ids = proposal.pacing().distrusted_pace_ids(); !ids.empty()) {
    text += Line("Distrusted:", "pace " + FirstFew(ids));
  }
  if (!proposal.distrusted_touch_ids().empty()) {
    text += Line("Distrusted:", "touch " + FirstFew(proposal.distrusted_touch_ids()));
  }
  return text;
}

}  // namespace nexttouch::cli
