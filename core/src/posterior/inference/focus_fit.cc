#include "core/src/posterior/inference/focus_fit.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace nexttouch::posterior {
namespace {

constexpr double kGuessesApartMm = 12;

double AtLatestMs(const Reading& reading) {
  return reading.lat_ms + std::sqrt(reading.own_variance_ms2);
}

// The last estimate, the earliest reading, and the early region. If that is near one of those, then
// in case they are false, the earliest reading far away.
std::array<Point, 3> Guesses(const Readings& readings, const Sample& sample,
                             std::optional<Point> last) {
  const auto earliest_away_from = [&](Point place) {
    return std::ranges::min_element(readings.list, {},
                                    [&](const Reading& reading) {
                                      return std::pair{
                                          Distance(reading.position, place) < kGuessesApartMm,
                                          AtLatestMs(reading)};
                                    })
        ->position;
  };
  const Point first = last.value_or(sample.early_centre());
  const Point second = std::ranges::min_element(readings.list, {}, AtLatestMs)->position;
  const bool centre_is_covered =
      std::min(Distance(sample.early_centre(), first), Distance(sample.early_centre(), second)) <
      kGuessesApartMm;
  return {first, second, centre_is_covered ? earliest_away_from(second) : sample.early_centre()};
}

Draws Draw(const WaveModel& model, const Readings& readings, const Wall& wall,
           std::span<const Point> guesses) {
  return DrawPosterior(
      [&](std::span<const Hypothesis> some) { return model.LogLikelihoods(some); }, wall.sites(),
      MakeAxes(readings, guesses.front(), wall.Outwards(guesses.front())), guesses);
}

}  // namespace

FocusFit::FocusFit(const TouchList& touches, const Wall::Evidence& evidence,
                   std::optional<Point> guess, double radius_before_mm)
    : sample(evidence.sample),
      readings(Pool(touches, sample)),
      guesses(Guesses(readings, sample, guess)),
      wall(evidence, readings, guesses),
      model(sample, readings, wall.sites(), wall.detours()),
      belief(FormBelief(model, wall, Draw(model, readings, wall, guesses), sample, guess,
                        radius_before_mm)),
      trust(TabulateTrust(sample, readings, belief)) {}

}  // namespace nexttouch::posterior
