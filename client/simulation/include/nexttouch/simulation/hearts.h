#pragma once

// Rhythms and tissue that a plain focus on a thin wall does not stand for. docs/simulator.md gives
// the sizes and speeds of each.

#include <cstdint>

#include "nexttouch/simulation/activation_map.h"

namespace nexttouch::simulation {

enum class Heart : std::uint8_t {
  kFocus,       // As SimulateFocus.
  kBlock,       // A focus beside a line that no wave crosses.
  kDeep,        // A focus beneath the surface. Where its wave comes up counts as the source.
  kPurkinje,    // A focus under a fast net, out of which the wave breaks early in many places.
  kRough,       // A focus with a long, flat early area, and errors that each place repeats.
  kWrapped,     // A fast focus, whose times are known only within one cycle.
  kCircuit,     // Re-entry through a slow channel between two scars. No source.
  kReentry,     // A wave that turns about an axis of the whole chamber. No source.
  kTwoChamber,  // A focus in a second chamber, which the map then includes.
  kOutside,     // The same, but the map ends at the first chamber. No source on it.
  kBlurred,     // kCircuit as a mapping system paints it from a few points, across the seam too.
};

// The seed names the case. Throws InvalidInput if the chamber has no triangles, or no room for
// the heart.
ActivationMap SimulateHeart(const Mesh& chamber, Heart heart, std::uint64_t seed);

}  // namespace nexttouch::simulation
