#pragma once

#include <optional>

#include "core/src/posterior/wall/shell.h"
#include "core/src/strategy.h"
#include "nexttouch/core/fitted_map.h"

namespace nexttouch::posterior {

// Bayesian search for the source. docs/method.md explains it and its limits.
class PosteriorStrategy final : public Strategy {
 public:
  // `anatomy` may be null. Throws InvalidInput if it holds no usable surface.
  explicit PosteriorStrategy(const Mesh* anatomy);

  [[nodiscard]] bool CanAdvise(const History& history) const override;
  Proposal Propose(const History& history) override;

  // Over `anatomy`, or over a patch if that is null.
  FittedMap FitMap(const History& history, const Mesh* anatomy);

 private:
  std::optional<Shell> shell_;
};

}  // namespace nexttouch::posterior
