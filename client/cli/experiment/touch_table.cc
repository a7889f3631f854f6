#include "client/cli/experiment/touch_table.h"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "client/cli/export/record.h"
#include "client/cli/output.h"
#include "nexttouch/simulation/score.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

using simulation::Search;
using simulation::SearchStep;

std::string Length(double mm, bool known) { return known ? fmt::format("{:.1f}", mm) : "-"; }

// "22 touches in 13 beats (12 advised)", up to and with Search::steps[index].
std::string CountsAt(const Search& search, std::size_t index) {
  std::size_t touches = 0;
  for (std::size_t i = 0; i <= index; ++i) touches += search.steps[i].readings.size();
  return fmt::format("{} ({} advised)", Tally(touches, index + 1), index);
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
  return fmt::format("Gave up after {}, none within {} mm of the source.",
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
  return fmt::format("{} Its earliest reading has an error of {:.1f} mm.", blind, last.error_mm);
}

}  // namespace

bool TouchTable::HasVerdict() const { return search_->steps.front().proposal.radius95_mm > 0; }

std::string TouchTable::Header() const {
  return std::string("    x    y    z    LAT   away") + (HasVerdict() ? " radius status   " : "");
}

std::string TouchTable::Row(std::size_t index) const {
  if (index >= search_->steps.size()) return fmt::format("{:{}}", "", Header().size());
  const SearchStep& step = search_->steps[index];
  const auto [position, lat_ms] = simulation::Earliest(step).reported;
  std::string row = fmt::format(" {:4} {:4} {:4} {:6.1f} {:>6}", std::lround(position.x),
                                std::lround(position.y), std::lround(position.z), lat_ms,
                                Length(step.distance_mm, std::isfinite(step.distance_mm)));
  if (!HasVerdict()) return row;
  const v1::Proposal proposal = wire::ToWire(step.proposal);
  return row + fmt::format(" {:>6} {:9}", Length(proposal.radius95_mm(), ShowsSource(proposal)),
                           ToText(proposal.status()));
}

std::string RowName(std::size_t index) { return fmt::format("{:5}", index + 1); }

std::string TouchTableKey() {
  return "Beat 1 is ten readings from a decapolar catheter, and the rest follow the advice.\n"
         "A row is a beat's earliest reading. Lengths are in mm, LAT in ms.\n"
         "\"away\" is the true distance to the source, which the server is not told.\n"
         "\"radius\", where shown, is the server's 95% bound on its estimate of the source.";
}

std::string Ending(const Search& search) {
  return ChangeLines(search.changes) + Reach(search) + '\n' + Verdict(search);
}

}  // namespace nexttouch::cli
