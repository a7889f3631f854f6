#include "core/src/warnings.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "core/src/zones.h"

namespace nexttouch {
namespace {

constexpr std::size_t kLeastForUnits = 5;  // Fewer touches may well be at one spot.
constexpr double kHeartSpanM = 0.25;       // No heart is wider. No catheter in mm holds so still.
constexpr double kBeatSpanS = 1;           // No wave takes longer.
constexpr double kTellingSpanMm = 10;      // A wave takes well over 1 ms to cross this.

void WarnOfUnits(std::span<const Observation> touches, std::vector<Warning>& warnings) {
  if (touches.size() < kLeastForUnits) return;
  double span = 0;
  double lat_span = 0;
  for (const Observation& touch : touches) {
    span = std::max(span, Distance(touch.position, touches.front().position));
    lat_span = std::max(lat_span, std::abs(touch.lat_ms - touches.front().lat_ms));
    if (span > kHeartSpanM && lat_span > kBeatSpanS) return;
  }
  const bool metres = span > 0 && span <= kHeartSpanM;
  if (metres) {
    warnings.push_back({WarningCode::kPositionsLookLikeMetres,
                        "All touches lie within 0.25 mm of the first. Are positions in metres?"});
  }
  if (lat_span > 0 && lat_span <= kBeatSpanS && (metres || span > kTellingSpanMm)) {
    warnings.push_back({WarningCode::kTimesLookLikeSeconds,
                        "All times lie within 1 ms of the first. Are they in seconds?"});
  }
}

}  // namespace

void AddCommonWarnings(const History& history, Proposal& proposal) {
  WarnOfUnits(history.observations(), proposal.warnings);
  if (proposal.source_estimate) {
    proposal.source_zones = ZonesHolding(*proposal.source_estimate,
                                         WidenedZones(history.zones(), proposal.moved_zones));
  }
  if (!proposal.source_zones.empty()) {
    proposal.warnings.push_back(
        {WarningCode::kSourceInZone, "The likely source lies in a zone to avoid."});
  }
  if (!proposal.moved_zones.empty()) {
    const double doubt_mm =
        std::ranges::max(proposal.moved_zones, {}, &MovedZone::doubt_mm).doubt_mm;
    proposal.warnings.push_back(
        {WarningCode::kZonesMoved, "A zone to avoid was marked before a move, and may lie " +
                                       std::to_string(std::lround(std::ceil(doubt_mm))) +
                                       " mm from where it is taken to be. Mark it again."});
  }
}

}  // namespace nexttouch
