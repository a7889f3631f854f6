#include "core/src/posterior/inference/changes.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace nexttouch::posterior {
namespace {

constexpr double kSureOfSlip = 0.8;
constexpr std::uint32_t kLeastRequests = 3;  // Fewer may all be false beats.
constexpr double kLeastSlipMs = 7;           // The model's own misfit can feign less.
constexpr double kStandingSlipMs = 5;        // One that was noticed stands down to this.

template <class Item>
std::uint64_t FirstIdFrom(Step step, std::span<const Item> standing, std::uint64_t next_id) {
  const auto first = std::ranges::lower_bound(standing, step, {}, &Item::step);
  return first == standing.end() ? next_id : first->id;
}

}  // namespace

Slip LikeliestSlip(const FocusFit& fit) {
  std::array<double, kRecentRequests + 1> chances{};  // By age.
  double total = 0;
  for (std::size_t i = 0; i < fit.belief.sources.size(); ++i) {
    const Explanation& e = fit.belief.explanations[i];
    if (std::abs(e.slip_ms) < kLeastSlipMs) continue;
    chances[e.hypothesis.slip_age] += fit.belief.sources[i].weight;
    total += fit.belief.sources[i].weight;
  }
  return {static_cast<std::uint32_t>(std::ranges::max_element(chances) - chances.begin()), total};
}

std::optional<TouchId> NoticeSlip(const FocusFit& fit) {
  const auto [age, chance] = LikeliestSlip(fit);
  if (chance < kSureOfSlip || age < kLeastRequests) return std::nullopt;
  std::optional<TouchId> first;
  for (const SampledTouch& touch : fit.sample.touches) {
    if (touch.age < age) first = std::min(touch.id, first.value_or(touch.id));
  }
  return first;
}

std::vector<ReferenceChange> ListReferenceChanges(const FocusFit& fit) {
  const std::vector<EarlierReference>& references = fit.sample.references;
  // Until the latest reference has a touch, no shift to it is known.
  const bool touched = fit.sample.touches.back().reference == references.size();
  std::vector<ReferenceChange> changes;
  double later_ms = 0;
  for (std::size_t k = references.size(); k-- > 0;) {
    const double offset_ms =
        fit.belief.Mean([&](const Explanation& e) { return e.offsets[k].lat_ms; });
    const double variance_ms2 = fit.belief.Mean([&](const Explanation& e) {
      return e.offsets[k].variance_ms2 + std::pow(e.offsets[k].lat_ms - offset_ms, 2);
    });
    const double shift_ms = references[k].shift_ms - offset_ms;
    const Change& change = references[k].end;
    if (!change.declared && std::abs(shift_ms - later_ms) < kStandingSlipMs) continue;
    changes.push_back({change.first_touch, change.declared, shift_ms,
                       std::sqrt(variance_ms2 + (touched ? 0 : kOffsetVarianceMs2))});
    later_ms = shift_ms;
  }
  std::ranges::reverse(changes);
  return changes;
}

std::vector<FrameMove> ListFrameMoves(const Sample& sample, const History& history) {
  std::vector<FrameMove> moves;
  moves.reserve(sample.frames.size());
  for (const EarlierFrame& frame : sample.frames) {
    const Change& move = frame.end;
    moves.push_back({move.declared
                         ? move.first_touch
                         : FirstIdFrom(move.step, history.observations(), history.next_id()),
                     move.declared, frame.to_latest, frame.DoubtMm(frame.to_latest.pivot),
                     FirstIdFrom(move.step, history.paces(), history.next_pace_id()),
                     FirstIdFrom(move.step, history.lesions(), history.next_lesion_id())});
  }
  return moves;
}

}  // namespace nexttouch::posterior
