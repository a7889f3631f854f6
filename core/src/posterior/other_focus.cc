#include "core/src/posterior/other_focus.h"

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
constexpr std::size_t kLeastMingled = 3;  // Beats at one place with a beat of the first rhythm.

constexpr double kTogetherMs = 10;

// A rough fit will do, as no touch is chosen by it.
constexpr std::size_t kReadings = 24;
constexpr Effort kEffort{.rounds = 4, .draws = 64};

std::set<std::uint32_t> Beats(const std::vector<const SampledTouch*>& touches) {
  std::set<std::uint32_t> beats;
  for (const SampledTouch* touch : touches) beats.insert(touch->beat);
  return beats;
}

// The touches of the readings for which `picks(index)` holds.
template <class Picks>
std::vector<const SampledTouch*> TouchesOf(const Readings& readings, const Picks& picks) {
  std::vector<const SampledTouch*> touches;
  for (std::size_t i = 0; i < readings.list.size(); ++i) {
    if (picks(i)) std::ranges::copy(readings.list[i].touches, std::back_inserter(touches));
  }
  return touches;
}

// Each beat counts once, however many of its electrodes there are.
double CountBeats(const std::vector<const SampledTouch*>& touches, const Sample& sample) {
  double count = 0;
  for (const SampledTouch* touch : touches) count += 1.0 / sample.beat_sizes[touch->beat];
  return count;
}

// Where the two waves arrive together, a beat says nothing of which is commoner.
std::vector<const SampledTouch*> FitBoth(const Search& first, const Search& second) {
  const std::vector<Reading>& readings = first.readings.list;
  std::vector<Point> places;
  places.reserve(readings.size());
  for (const Reading& reading : readings) places.push_back(reading.position);
  std::vector<Hypothesis> draws;
  draws.reserve(second.belief.explanations.size());
  for (const Explanation& e : second.belief.explanations) draws.push_back(e.hypothesis);
  const std::vector<Explanation> explanations = second.model.Explain(draws, places);
  return TouchesOf(first.readings, [&](std::size_t i) {
    double forecast_ms = 0;
    for (std::size_t k = 0; k < explanations.size(); ++k) {
      forecast_ms += second.belief.sources[k].weight * explanations[k].forecasts[i].lat_ms;
    }
    return !first.belief.distrusted[i] && std::abs(forecast_ms - readings[i].lat_ms) < kTogetherMs;
  });
}

// Two rhythms both reach any one place. What lies behind a line of block keeps to itself.
bool Mingle(const std::vector<const SampledTouch*>& strays, const Search& first) {
  const auto trusted =
      TouchesOf(first.readings, [&](std::size_t i) { return !first.belief.distrusted[i]; });
  std::set<std::uint32_t> beats;
  for (const SampledTouch* stray : strays) {
    const auto beside = [&](const SampledTouch* touch) {
      return SquaredDistance(touch->position, stray->position) < kOnePlaceMm * kOnePlaceMm;
    };
    if (std::ranges::any_of(trusted, beside)) beats.insert(stray->beat);
  }
  return beats.size() >= kLeastMingled;
}

}  // namespace

std::optional<Rival> FindOtherFocus(const Search& first, Search::Setting setting) {
  std::vector<const SampledTouch*> strays = TouchesOf(
      first.readings, [&](std::size_t i) { return first.belief.DistrustsBeat(first.readings, i); });
  for (const SampledTouch* touch : first.readings.outvoted) {
    // One false electrode of a group says nothing of its beat.
    if (first.readings.groups <= 1 || first.readings.outvoted_beats.contains(touch->beat)) {
      strays.push_back(touch);
    }
  }
  const Sample& sample = setting.sample;
  const auto beats = static_cast<double>(sample.beat_sizes.size());
  if (Beats(strays).size() < kLeastBeats || CountBeats(strays, sample) < kLeastShare * beats) {
    return std::nullopt;
  }

  setting.pooling = {.most_readings = kReadings};
  setting.effort = kEffort;
  const Search second(strays, setting);
  const Belief& belief = second.belief;
  const auto fitting =
      TouchesOf(second.readings, [&](std::size_t i) { return !belief.distrusted[i]; });
  Rival rival{.focus = {belief.estimate, belief.radius95_mm}, .beats = Beats(fitting)};
  const double telling = beats - CountBeats(FitBoth(first, second), sample);
  rival.focus.beat_share = std::min(CountBeats(fitting, sample) / std::max(telling, 1.0), 1.0);

  const bool coherent = rival.beats.size() >= kLeastBeats && Mingle(fitting, first) &&
                        rival.focus.beat_share >= kLeastShare &&
                        belief.ScatterMs() <= kMostNoiseRatio * first.belief.ScatterMs() + 1;
  return coherent ? std::optional(rival) : std::nullopt;
}

}  // namespace nexttouch::posterior
