#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/src/posterior/touches/attempts.h"
#include "core/src/posterior/touches/readings.h"
#include "core/src/posterior/wall/facets.h"
#include "core/src/posterior/wall/implicit_surface.h"
#include "core/src/posterior/wall/shell_fit.h"

namespace nexttouch::posterior {

// For each of some places, how much longer than its chord the path along the shell is to each of
// the shell's sites, in mm. Empty for a place off the shell.
using Detours = std::vector<std::span<const float>>;

// Where the source may be, and where the catheter can go.
//
// It is a mixture of the fitted shell and the surface that the touches outline, weighted by the
// trust in the shell. So with no shell it is that surface.
class Wall {
 public:
  // What it takes from the session, whichever touches are fitted. All must outlive the wall.
  struct Evidence {
    const Sample& contacts;  // The touches and the paces.
    const Attempts& attempts;
    const ShellFit* shell;  // May be null.
    std::span<const NumberedZone> zones;
  };

  // Off the shell, its sites lie thickest round `guesses` of the source.
  Wall(const Evidence& evidence, const Readings& readings, const Readings& paces,
       std::span<const Point> guesses);

  // Each weighted by the area that it is expected to stand for. Those of the shell come first.
  [[nodiscard]] const Sites& sites() const { return sites_; }
  [[nodiscard]] std::size_t shell_site_count() const { return shell_site_count_; }
  [[nodiscard]] const Detours& detours() const { return detours_; }  // From each reading.
  [[nodiscard]] const Detours& pace_detours() const { return pace_detours_; }
  [[nodiscard]] const ImplicitSurface& surface() const { return surface_; }
  // Null if there is none, or if the touches lie elsewhere.
  [[nodiscard]] const ShellFit* shell() const { return shell_; }

  // No place near this one is known more finely than this, if it is on the shell by this chance.
  [[nodiscard]] double ResolutionMm(Point place, double on_shell) const;
  // A unit vector out of the cavity.
  [[nodiscard]] Point Outwards(Point place) const;
  // Whether there is a shell, and the place lies off it.
  [[nodiscard]] bool IsBeyondShell(Point place) const;

  // Where to send the catheter for a touch at this place: on the shell if that is near, and clear
  // of the zones to avoid.
  [[nodiscard]] Point Aim(Point place) const;
  // The chance that a catheter sent to this place of the wall brings back a time from there. It is
  // low where one has failed to, as in a scar, and nought in a zone.
  [[nodiscard]] double Touchable(Point place) const;

 private:
  void AddShell();
  [[nodiscard]] Detours DetoursFrom(const Readings& readings) const;
  void AddSurface(double share);

  Evidence evidence_;
  const ShellFit* shell_;
  std::span<const Point> guesses_;
  ImplicitSurface surface_;
  std::optional<Plane> plane_;  // Of the touches, where there is no shell and they are flat.
  Sites sites_;
  std::size_t shell_site_count_ = 0;
  Detours detours_;
  Detours pace_detours_;
};

}  // namespace nexttouch::posterior
