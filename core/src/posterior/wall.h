#pragma once

#include <optional>
#include <span>

#include "core/src/posterior/chamber.h"
#include "core/src/posterior/facets.h"
#include "core/src/posterior/inferred_wall.h"

namespace nexttouch::posterior {

// Where the source may be, and where the catheter can go: the shell, if there is one, and the wall
// that the touches outline where there is none.
class Wall {
 public:
  // `chamber` may be null. It, `leads` and `zones` must outlive the wall. Readings that float off
  // the wall are put back on it, and trusted less.
  Wall(Chamber* chamber, const Sample& sample, std::span<const Point> leads,
       std::span<const NumberedZone> zones, std::span<Reading> readings);

  // Those of the shell come first.
  [[nodiscard]] const Sites& sites() const { return sites_; }
  [[nodiscard]] const WallPaths& paths() const { return paths_; }  // From each reading's anchor.

  // Null if there is none, or if it is set aside as the touches lie elsewhere.
  [[nodiscard]] const Chamber* shell() const { return shell_; }
  // Null if the shell is closed.
  [[nodiscard]] const InferredWall* inferred() const { return inferred_ ? &*inferred_ : nullptr; }

  // Whether there is a shell, and the place lies off it.
  [[nodiscard]] bool IsBeyondShell(Point place) const;

  // No place on the wall near this one is known more finely than this.
  [[nodiscard]] double GrainMm(Point place) const;

  // A unit vector out of the cavity.
  [[nodiscard]] Point Outwards(Point place) const;

  // The nearest point of the shell, unless the place lies where there is no shell.
  [[nodiscard]] Point Snap(Point place) const;

  // The same, clear of the zones to avoid.
  [[nodiscard]] Point Aim(Point place) const;

  // The chance that a catheter sent to this place of the wall brings back a time from there. It is
  // low where one has failed to, as in a scar, and nought in a zone.
  [[nodiscard]] double Touchable(Point place) const;

 private:
  void FitShell(Chamber& chamber, std::span<Reading> readings);
  void AddUnmappedWall(std::span<const Point> leads, std::span<const Reading> readings);

  [[nodiscard]] Point NearPlane(Point place) const;

  std::span<const NumberedZone> zones_;
  std::span<const Point> leads_;
  Misses misses_;
  const Chamber* shell_ = nullptr;
  std::optional<InferredWall> inferred_;
  std::optional<Plane> plane_;  // Of the touches, where there is no shell and they are flat.
  Sites sites_;
  WallPaths paths_;
};

}  // namespace nexttouch::posterior
