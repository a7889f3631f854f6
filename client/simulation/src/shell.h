#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "nexttouch/simulation/operator.h"

namespace nexttouch::simulation {

// The anatomy as the lab knows it, in the map's frame.
class Shell {
 public:
  // As it is when the search of this seed starts. The map must outlive it.
  Shell(const ActivationMap& map, const Noise& noise, std::uint64_t seed);

  // Takes in the wall round a beat's electrodes, and tells whether any of it was new.
  bool Sweep(std::span<const Point> electrodes);

  // Throws InvalidInput if too little of the wall is known.
  [[nodiscard]] Mesh ToMesh() const;

 private:
  bool Learn(Point centre, double radius_mm);

  const Mesh* wall_;
  Mesh drawn_;  // The whole wall as the lab would draw it, with the same vertex numbers.
  Skin skin_;
  std::vector<bool> known_;  // For each vertex.
};

}  // namespace nexttouch::simulation
