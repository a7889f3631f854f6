#pragma once

#include <optional>

#include "core/src/posterior/chamber.h"
#include "core/src/strategy.h"

namespace nexttouch::posterior {

// Bayesian search for the source. docs/method.md explains it and its limits.
class PosteriorStrategy final : public Strategy {
 public:
  // `anatomy` may be null. Throws InvalidInput if it holds no usable surface.
  explicit PosteriorStrategy(const Mesh* anatomy);

  Proposal Propose(const History& history) override;

 private:
  std::optional<Chamber> chamber_;
};

}  // namespace nexttouch::posterior
