#include "core/src/posterior/inference/other_focus.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace nexttouch::posterior {
namespace {

constexpr std::size_t kLeastBeats = 5;  // Fewer than this fit some focus by chance.
constexpr double kLeastShare = 0.15;    // Fewer than this are any lab's false beats.
// Readings that are merely wild fit a focus only with far more noise than the true ones have.
constexpr double kMostNoiseRatio = 1.6;
constexpr double kOnePlaceMm = 5;
constexpr std::size_t kLeastOverlapping = 3;  // Beats at one place with a beat of the first rhythm.
constexpr double kTogetherMs = 10;

TouchList TouchesWhere(const FocusFit& fit, bool (Trust::*holds)() const) {
  TouchList touches;
  for (const Trust& row : fit.trust) {
    if ((row.*holds)()) touches.push_back(row.touch);
  }
  return touches;
}

std::set<std::uint32_t> Beats(const TouchList& touches) {
  std::set<std::uint32_t> beats;
  for (const SampledTouch* touch : touches) beats.insert(touch->beat);
  return beats;
}

// Each beat counts once, however many of its electrodes there are.
double CountBeats(const TouchList& touches, const Sample& sample) {
  double count = 0;
  for (const SampledTouch* touch : touches) count += 1.0 / sample.beat_sizes[touch->beat];
  return count;
}

// Where the two waves arrive together, a beat says nothing of which is commoner.
TouchList FittingToo(const TouchList& touches, const FocusFit& second) {
  constexpr std::size_t kDraws = 16;
  std::vector<Hypothesis> draws;
  for (const std::uint32_t i : Resample(second.belief.sources, kDraws)) {
    draws.push_back(second.belief.explanations[i].hypothesis);
  }
  std::vector<Point> places;
  for (const SampledTouch* touch : touches) places.push_back(touch->position);
  const std::vector<Explanation> explanations = second.model.Explain(draws, places);
  TouchList fitting;
  for (std::size_t i = 0; i < touches.size(); ++i) {
    double forecast_ms = 0;
    for (const Explanation& e : explanations) forecast_ms += e.forecasts[i].lat_ms / kDraws;
    if (std::abs(forecast_ms - touches[i]->lat_ms) < kTogetherMs) fitting.push_back(touches[i]);
  }
  return fitting;
}

// Two rhythms both reach any one place. What lies behind a line of block keeps to itself.
bool Overlap(TouchList some, const TouchList& others) {
  std::erase_if(some, [&](const SampledTouch* touch) {
    return std::ranges::none_of(others, [&](const SampledTouch* other) {
      return SquaredDistance(touch->position, other->position) < kOnePlaceMm * kOnePlaceMm;
    });
  });
  return Beats(some).size() >= kLeastOverlapping;
}

}  // namespace

std::optional<Rival> FindOtherFocus(const FocusFit& first, const Wall::Evidence& evidence,
                                    std::optional<Point> guess) {
  const Sample& sample = first.sample;
  const TouchList strays = TouchesWhere(first, &Trust::IsOfFalseBeat);
  const TouchList trusted = TouchesWhere(first, &Trust::IsTrusted);
  const auto beats = static_cast<double>(sample.beat_sizes.size());
  if (Beats(strays).size() < kLeastBeats || CountBeats(strays, sample) < kLeastShare * beats ||
      !Overlap(strays, trusted)) {
    return std::nullopt;
  }

  const FocusFit second({sample, strays}, evidence, guess, 0);
  const TouchList fitting = TouchesWhere(second, &Trust::IsTrusted);
  Rival rival{.focus = {second.belief.estimate, second.belief.radius95_mm},
              .beats = Beats(fitting)};
  const double telling = beats - CountBeats(FittingToo(trusted, second), sample);
  rival.focus.beat_share = std::min(CountBeats(fitting, sample) / std::max(telling, 1.0), 1.0);
  const bool coherent = rival.beats.size() >= kLeastBeats && Overlap(fitting, trusted) &&
                        rival.focus.beat_share >= kLeastShare &&
                        second.belief.ScatterMs() <= kMostNoiseRatio * first.belief.ScatterMs() + 1;
  return coherent ? std::optional(rival) : std::nullopt;
}

}  // namespace nexttouch::posterior
