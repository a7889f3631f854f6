// The API's messages in words.

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numbers>

#include "client/cli/output.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

// "SEARCH_STATUS_NOT_FOCAL" without its prefix is "not focal".
std::string Words(const std::string& enum_name, std::string_view prefix) {
  if (!enum_name.starts_with(prefix)) return "unknown";  // A value from a newer server.
  std::string words = enum_name.substr(prefix.size());
  std::ranges::transform(words, words.begin(),
                         [](unsigned char c) { return c == '_' ? ' ' : std::tolower(c); });
  return words;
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
  if (!finding.has_ecg_lead_ms()) return "not checked, as no ECG onset was given (--ecg-onset)";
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

std::string ToText(v1::WarningCode code) {
  return Words(v1::WarningCode_Name(code), "WARNING_CODE_");
}

std::string ToText(const v1::Touch& touch) {
  return Labelled(touch.label(),
                  fmt::format("LAT {:g} ms at {}", touch.lat_ms(), Place(touch.position())));
}

std::string ToText(const v1::Zone& zone) {
  return Labelled(zone.label(),
                  fmt::format("{:g} mm round {}", zone.radius_mm(), Place(zone.centre())));
}

std::string Count(std::size_t count, std::string_view noun) {
  const char* plural = noun.ends_with("ch") ? "es" : "s";
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : plural);
}

bool ShowsSource(const v1::Proposal& proposal) {
  return proposal.has_source_estimate() && proposal.status() != v1::SEARCH_STATUS_NOT_FOCAL;
}

std::string ToLine(const v1::Proposal& proposal) {
  std::string line = ToText(proposal.status());
  if (const std::string cause = ToText(proposal.not_focal_cause()); !cause.empty()) {
    line += " (" + cause + ")";
  }
  if (proposal.has_next_touch()) line += ", next touch " + Place(proposal.next_touch());
  if (proposal.beyond_anatomy()) line += " beyond the anatomy";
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
  for (const v1::Warning& warning : proposal.warnings())
    line += ", warning: " + ToText(warning.code());
  return line;
}

std::string VerdictLines(const v1::Proposal& proposal) {
  std::string text;
  if (const std::string cause = ToText(proposal.not_focal_cause()); !cause.empty()) {
    text += Line("Cause:", cause);
  }
  if (proposal.has_breakthrough()) {
    const v1::Point& way = proposal.breakthrough().look_direction();
    text += Line("Look:",
                 fmt::format("from the breakthrough at {}, along ({:.2f}, {:.2f}, {:.2f})",
                             Place(proposal.breakthrough().place()), way.x(), way.y(), way.z()));
  }
  if (proposal.has_finding()) {
    text += Line("ECG lead:", EcgLead(proposal.finding()));
    text += Line("This wall:",
                 Chance(proposal.finding().on_wall_probability()) + " likely to hold the source");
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

std::string ToParagraph(const v1::Proposal& proposal) {
  std::string text =
      fmt::format("Status:      {}. {}", ToText(proposal.status()), Printable(proposal.reason()));
  if (proposal.has_next_touch()) {
    text += Line("Next touch:", Place(proposal.next_touch()) + " mm" +
                                    (proposal.beyond_anatomy() ? ", beyond the anatomy" : ""));
  }
  if (ShowsSource(proposal)) {
    text += Line(proposal.radius95_mm() > 0 ? "Source:" : "Earliest:",
                 Place(proposal.source_estimate(), proposal.radius95_mm()));
  }
  text += VerdictLines(proposal) + ChangeLines(proposal);
  if (!proposal.distrusted_touch_ids().empty()) {
    text += Line("Distrusted:",
                 fmt::format("touch {}", fmt::join(proposal.distrusted_touch_ids(), ", ")));
  }
  return text;
}

}  // namespace nexttouch::cli
