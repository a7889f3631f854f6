#include "client/cli/experiment/touch_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "client/cli/export/record.h"
#include "client/cli/output.h"
#include "nexttouch/simulation/score.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

using simulation::Beats;
using simulation::Search;
using simulation::SearchStep;

std::string Length(double mm, bool known) { return known ? fmt::format("{:.1f}", mm) : "-"; }

// "22 touches in 13 beats (12 advised)" or "9 paces (6 advised)", up to and with
// Search::steps[index].
std::string CountsAt(const Search& search, std::size_t index) {
  std::size_t touches = 0;
  std::size_t timed_beats = 0;
  std::size_t paces = 0;
  for (std::size_t i = 0; i <= index; ++i) {
    const SearchStep& step = search.steps[i];
    touches += step.readings.size();
    timed_beats += step.readings.empty() ? 0 : 1;
    paces += step.paces.size();
  }
  std::vector<std::string> parts;
  if (paces > 0) parts.push_back(Count(paces, "pace"));
  if (touches > 0) parts.push_back(Tally(touches, timed_beats));
  return fmt::format("{} ({} advised)", fmt::join(parts, " and "), index);
}

const char* ResultHeader(Beats beats) {
  if (beats == Beats::kTimed) return "   LAT";
  return beats == Beats::kPaced ? " match" : "LAT/match";
}

// A line for each change. Beats are numbered as in the table.
std::string ChangeLines(const simulation::Changes& changes) {
  std::string lines;
  if (const auto& move = changes.move) {
    lines += fmt::format("Before beat {} the patient moved {:.1f} mm and turned {:.1f} degrees.\n",
                         move->beat + 1, Norm(move->motion.shift_mm),
                         Norm(move->motion.turn_rad) * 180 / std::numbers::pi);
  }
  if (const auto& slip = changes.slip) {
    lines += fmt::format("Before beat {} the reference changed, which shifts LATs by {:+.1f} ms.\n",
                         slip->beat + 1, slip->shift_ms);
  }
  return lines;
}

std::string Reach(const Search& search) {
  if (search.reached_at) {
    return fmt::format("Reached the source after {}, {:.1f} mm from it.",
                       CountsAt(search, *search.reached_at),
                       search.steps[*search.reached_at].distance_mm);
  }
  if (std::isinf(search.steps.back().distance_mm)) return "There is no source within reach.";
  return fmt::format("{} after {}, none within {} mm of the source.",
                     search.burns.empty() ? "Gave up" : "Stopped",
                     CountsAt(search, search.steps.size() - 1), simulation::kReachMm);
}

std::string Accuracy(const SearchStep& step) {
  std::string radius = fmt::format("95% radius {:.1f} mm", step.proposal.radius95_mm);
  if (std::isinf(step.error_mm)) return radius;
  return fmt::format("error {:.1f} mm, {}", step.error_mm, radius);
}

std::string Verdict(const Search& search) {
  if (search.located_at) {
    const SearchStep& finding = search.steps[*search.located_at];
    return fmt::format("{} after {}: {}.{}",
                       simulation::Judge(search).false_finding ? "Falsely located" : "Located",
                       CountsAt(search, *search.located_at), Accuracy(finding),
                       VerdictLines(wire::ToWire(finding.proposal)));
  }
  const SearchStep& last = search.steps.back();
  const v1::Proposal advice = wire::ToWire(last.proposal);
  const std::string why = Reason(advice) + VerdictLines(advice);
  if (last.proposal.status == SearchStatus::kNotFocal) {
    return fmt::format("Verdict: {}. {}", Headline(advice), why);
  }
  if (last.proposal.radius95_mm > 0) return fmt::format("Not located: {}. {}", Accuracy(last), why);
  std::string blind = "This strategy cannot tell when it is done.";
  if (std::isinf(last.error_mm)) return blind;
  return fmt::format("{} Its earliest touch has an error of {:.1f} mm.", blind, last.error_mm);
}

// Starts with a line break, if there was a burn.
std::string Outcome(const Search& search) {
  if (search.burns.empty()) return "";
  if (Cured(search)) {
    return fmt::format("\nBurn {} ended the arrhythmia, {:.1f} mm from its focus.",
                       search.burns.size(), search.burns.back().burn.miss_mm);
  }
  const v1::Proposal advice = wire::ToWire(LatestAdvice(search));
  return fmt::format("\nThe arrhythmia outlasted {}. Verdict then: {}. {}{}",
                     Count(search.burns.size(), "burn"), Headline(advice), Reason(advice),
                     VerdictLines(advice));
}

}  // namespace

bool TouchTable::HasVerdict() const { return search_->steps.front().proposal.radius95_mm > 0; }

std::string TouchTable::Header() const {
  return fmt::format("    x    y    z {}   away{}", ResultHeader(beats_),
                     HasVerdict() ? " radius status   " : "");
}

std::string TouchTable::Cells(Point place, const std::string& result, double away_mm,
                              const Proposal* advice) const {
  std::string row =
      fmt::format(" {:4} {:4} {:4} {:>{}} {:>6}", std::lround(place.x), std::lround(place.y),
                  std::lround(place.z), result, std::string_view(ResultHeader(beats_)).size(),
                  Length(away_mm, std::isfinite(away_mm)));
  if (advice && HasVerdict()) {
    const v1::Proposal proposal = wire::ToWire(*advice);
    const bool elsewhere = advice->not_focal_cause == NotFocalCause::kSourceElsewhere;
    row += fmt::format(" {:>6} {}", Length(proposal.radius95_mm(), ShowsSource(proposal)),
                       elsewhere ? "elsewhere" : ToText(proposal.status()));
  }
  return fmt::format("{:{}}", row, Header().size());
}

std::string TouchTable::Row(std::size_t index) const {
  if (index >= search_->steps.size()) return fmt::format("{:{}}", "", Header().size());
  const SearchStep& step = search_->steps[index];
  if (step.paces.empty()) {
    const auto [position, lat_ms] = simulation::Earliest(step).reported;
    return Cells(position, fmt::format("{:.1f}", lat_ms), step.distance_mm, &step.proposal);
  }
  const simulation::PacedSite best = std::ranges::max(
      step.paces, {}, [](const simulation::PacedSite& pace) { return pace.reported.match; });
  const std::string match =
      fmt::format("{}{}%", best.miscaptured ? "*" : "", std::lround(100 * best.reported.match));
  return Cells(best.reported.position, match, step.distance_mm, &step.proposal);
}

std::string TouchTable::LatestRow() const {
  const std::size_t index = search_->steps.size() - 1;
  if (search_->burns.empty() || search_->burns.back().after_beat < index)
    return RowName(index) + Row(index);
  const auto& [after_beat, burn, advice] = search_->burns.back();
  return " burn" + Cells(burn.reported.centre, burn.cured ? "cured" : "failed", burn.miss_mm,
                         burn.cured ? nullptr : &advice);
}

std::string RowName(std::size_t index) { return fmt::format("{:5}", index + 1); }

std::string TouchTableKey(const simulation::Protocol& protocol) {
  std::string key =
      protocol.beats == Beats::kTimed
          ? "Beat 1 is ten touches from a decapolar catheter, and the rest follow the advice.\n"
          : "Row 1 is the best of three paces from a decapolar catheter. The rest follow the "
            "advice.\n"
            "A match compares a pace's ECG with the arrhythmia's. * marks a capture elsewhere.\n";
  key += protocol.beats == Beats::kPaced
             ? "Lengths are in mm.\n"
             : "A timed beat shows its earliest touch. Lengths are in mm, LAT in ms.\n";
  key += "\"away\" is the true distance to the source, which the server is not told.\n";
  if (protocol.max_burns > 0) key += "For a burn it is to the focus, however deep that lies.\n";
  return key + "\"radius\", where shown, is the server's 95% bound on its estimate of the source.";
}

void PrintLatestRow(const Search& search, Beats beats) {
  const TouchTable table(search, beats);
  if (search.steps.size() == 1 && search.burns.empty()) Print(kRowNamesHeader + table.Header());
  Print(table.LatestRow());
}

std::string Ending(const Search& search) {
  return ChangeLines(search.changes) + Reach(search) + '\n' + Verdict(search) + Outcome(search);
}

}  // namespace nexttouch::cli
