#pragma once

#include "core/src/strategy.h"
#include "nexttouch/core/feasibility.h"

namespace nexttouch {

// The paper's online method: Algorithm 1 on the sliding window, with the guard behind it.
class PaperStrategy final : public Strategy {
 public:
  explicit PaperStrategy(const FeasibilityOptions& options) : options_(options) {}

  [[nodiscard]] bool CanAdvise(const History& history) const override;
  Proposal Propose(const History& history) override;

 private:
  FeasibilityOptions options_;
};

}  // namespace nexttouch
