#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "nexttouch/core/point.h"
#include "nexttouch/core/touch.h"

namespace nexttouch {

enum class SearchStatus : std::uint8_t { kNeedMoreTouches, kSearching, kLocated, kNotFocal };

enum class StopReason : std::uint8_t { kFeasible, kSmallStep, kIterationLimit };

// How the paper's Algorithm 1 fared.
struct SolverSummary {
  Point feasible_point;
  std::uint32_t iterations = 0;
  double objective_mm2 = 0;
  StopReason stop_reason = StopReason::kIterationLimit;
  std::vector<TouchId> trimmed;
  bool guard_used = false;
};

// What the posterior strategy has learned.
struct ModelSummary {
  double speed_mm_per_ms = 0;
  double anisotropy_ratio = 1;
  double noise_ms = 0;
  std::uint32_t touches_used = 0;
};

// The advice after one update. guidance.proto describes each field. Every number is finite.
struct Proposal {
  SearchStatus status = SearchStatus::kNeedMoreTouches;
  std::string reason;
  std::optional<Point> next_touch;
  std::optional<Point> source_estimate;
  double radius95_mm = 0;
  std::vector<TouchId> distrusted;
  std::optional<SolverSummary> solver;
  std::optional<ModelSummary> model;
};

}  // namespace nexttouch
