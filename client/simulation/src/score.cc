#include "nexttouch/simulation/score.h"

#include <numeric>

namespace nexttouch::simulation {
namespace {

Point Middle(const SearchStep& step) {
  const std::vector<Point> sites = TrueSites(step);
  return std::accumulate(sites.begin(), sites.end(), Point{}) / static_cast<double>(sites.size());
}

bool Holds(const SearchStep& step) {
  return step.proposal.radius95_mm > 0 && step.error_mm <= step.proposal.radius95_mm;
}

}  // namespace

Score Judge(const Search& search) {
  Score score;
  score.reached_at = search.reached_at;
  score.located_at = search.located_at;
  score.proposals = search.located_at ? *search.located_at + 1 : search.steps.size();
  for (std::size_t beat = 0; beat < score.proposals; ++beat) {
    const SearchStep& step = search.steps[beat];
    score.touches += step.readings.size();
    score.paces += step.paces.size();
    if (beat > 0) score.travel_mm += Distance(Middle(search.steps[beat - 1]), Middle(step));
    if (Holds(step)) ++score.covered;
    if (step.proposal.status == SearchStatus::kNotFocal) {
      score.not_focal_at = score.not_focal_at.value_or(beat);
      score.not_focal_cause = step.proposal.not_focal_cause;
    }
  }
  const SearchStep& last = search.steps[score.proposals - 1];
  score.error_mm = last.error_mm;
  score.radius95_mm = last.proposal.radius95_mm;
  score.false_finding = search.located_at && last.error_mm > kFalseFindingMm;
  score.held = search.located_at && Holds(last);
  score.burns = search.burns.size();
  score.cured = Cured(search);
  score.turned_away = score.burns > 0 && LatestAdvice(search).status == SearchStatus::kNotFocal;
  return score;
}

}  // namespace nexttouch::simulation
