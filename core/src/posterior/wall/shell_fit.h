#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/src/posterior/touches/attempts.h"
#include "core/src/posterior/wall/registration.h"
#include "core/src/posterior/wall/shell.h"

namespace nexttouch::posterior {

// The shell as evidence about the wall: brought to the latest frame, bent to pass through the
// touches, and trusted only as far as they bear it out.
class ShellFit {
 public:
  // The shell must outlive it. The sample must be aligned.
  ShellFit(Shell& shell, const Registration& registration, const Sample& sample,
           const Attempts& attempts);

  // The chance that it is the whole wall.
  [[nodiscard]] double trust() const { return trust_; }
  // Whether most touches lie so far from it that it must be in another frame. Its trust is then 0.
  [[nodiscard]] bool is_elsewhere() const { return elsewhere_; }
  // How far the wall may lie from it where it is true, as a standard deviation.
  [[nodiscard]] double error_mm() const;
  [[nodiscard]] AnatomyFit Summary() const { return {trust_, motion_, doubts_}; }

  // These are as the shell's own, but of the fitted surface.
  [[nodiscard]] Sites FittedSites() const;
  [[nodiscard]] Foot FootOf(Point place) const;
  [[nodiscard]] std::optional<Point> PastBrink(Point place, double reach_mm) const;
  [[nodiscard]] bool EndsNear(Point place, double reach_mm) const;

  // Its sites have the same indices, and its detours still hold.
  [[nodiscard]] Shell& shell() const { return shell_; }

  // The sample, with the touches that float in the cavity put back on the wall and trusted less.
  [[nodiscard]] Sample Settle(Sample sample) const;

 private:
  [[nodiscard]] Point ToShell(Point place) const;
  template <class L>
  [[nodiscard]] L WallHeightMm(const LanePoint<L>& place) const;
  [[nodiscard]] Foot OnFittedSurface(Foot foot) const;
  void FitBulges(const Sample& sample);
  void WeighTrust(const Sample& sample, const Attempts& attempts);

  Shell& shell_;
  Motion motion_;
  double mean_height_mm_;
  double scatter_mm_;
  bool loose_;
  std::vector<Foot> feet_;  // Of each touch, on the shell as it was sent.
  Sites bulges_;  // Places of that shell, each weighted by the wall's height over the mean.
  double trust_ = 0;
  bool elsewhere_ = false;
  std::vector<AnatomyDoubt> doubts_;
};

}  // namespace nexttouch::posterior
