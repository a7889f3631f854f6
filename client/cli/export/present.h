#pragma once

// A record keeps everything as it was sent. This brings it to the latest frame and reference, as
// far as the last proposal tells how. The paper's strategies estimate no change, so they do not.

#include <cstdint>
#include <optional>
#include <set>
#include <span>

#include "nexttouch/core/motion.h"
#include "nexttouch/core/touch.h"
#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::cli {

class Present {
 public:
  explicit Present(std::span<const v1::Step> steps);

  // Declared or noticed.
  [[nodiscard]] bool IsBeforeAChange(TouchId id) const;

  // Each gives nothing for what came before a change of unknown size.
  [[nodiscard]] std::optional<Point> Place(const v1::Touch& touch) const;
  [[nodiscard]] std::optional<Point> Place(const v1::Pace& pace) const;
  [[nodiscard]] std::optional<Point> Place(const v1::Lesion& lesion) const;
  [[nodiscard]] std::optional<double> LatMs(const v1::Touch& touch) const;
  // For the anatomy that step `sequence` brought; 0 is the start.
  [[nodiscard]] std::optional<Motion> AnatomyMotion(std::uint64_t sequence) const;

 private:
  v1::Proposal last_;
  // The declared changes, each by the id of the item that came next.
  std::set<TouchId> touches_after_reference_changes_;
  std::set<TouchId> touches_after_moves_;
  std::set<PaceId> paces_after_moves_;
  std::set<LesionId> lesions_after_moves_;
  std::uint64_t last_move_sequence_ = 0;
};

}  // namespace nexttouch::cli
