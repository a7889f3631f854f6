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
std::array<Point, 3> GuessesFrom(const Readings& readings, const Sample& sample,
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

// Beside times, the best match takes the last of those places.
std::array<Point, 3> Guesses(const FocusFit& fit, std::optional<Point> last) {
  std::array guesses = GuessesFrom(fit.HasTimes() ? fit.readings : fit.paces, fit.contacts, last);
  if (fit.HasTimes() && !fit.paces.list.empty()) {
    guesses.back() = std::ranges::min_element(fit.paces.list, {}, &Reading::lat_ms)->position;
  }
  return guesses;
}

Draws Draw(const FocusFit& fit) {
  const PaceFit* const paces = fit.pace_fit ? &*fit.pace_fit : nullptr;
  if (paces && !fit.HasTimes()) return paces->draws();
  const Point guess = fit.guesses.front();
  std::vector<Axis> axes = MakeAxes(fit.readings, guess, fit.wall.Outwards(guess));
  if (paces) axes = WithPaceAxes(std::move(axes));
  const auto log_likelihoods = [&](std::span<const Hypothesis> some) {
    std::vector<float> sums = fit.model.LogLikelihoods(some);
    if (paces) paces->AddLogLikelihoods(some, sums);
    return sums;
  };
  return DrawPosterior(log_likelihoods, fit.wall.sites(), axes, fit.guesses);
}

}  // namespace

FocusFit::FocusFit(const Clues& clues, const Wall::Evidence& evidence, std::optional<Point> guess,
                   double radius_before_mm)
    : sample(clues.sample),
      contacts(evidence.contacts),
      readings(clues.touches.empty() ? Readings{} : Pool(clues.touches, sample)),
      paces(clues.paces),
      burns(clues.burns),
      guesses(Guesses(*this, guess)),
      wall(evidence, readings, paces, guesses),
      model(sample, readings, wall.sites(), wall.detours()),
      pace_fit(paces.list.empty() ? std::nullopt
                                  : std::make_optional<PaceFit>(paces, wall, guesses)),
      belief(FormBelief({sample, contacts, wall, HasTimes() ? &model : nullptr,
                         pace_fit ? &*pace_fit : nullptr, burns},
                        Draw(*this), guess, radius_before_mm)),
      trust(TabulateTrust(sample, readings, belief)),
      pace_trust(TabulatePaceTrust(paces, belief)) {}

}  // namespace nexttouch::posterior
