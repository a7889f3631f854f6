#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/touch.h"
#include "nexttouch/simulation/eikonal.h"

namespace nexttouch::simulation {

// The whole heart beneath a simulated map, out of the catheter's reach too.
struct Myocardium {
  Mesh wall;  // Its first vertices are the map's.
  std::vector<Conduction> tissue;
  Point focus;                // It may lie beneath the wall.
  std::vector<Onset> onsets;  // Where and when the focus starts the wall.
  std::vector<Pathway> pathways{};
};

// The truth that a simulated search tries to find.
struct ActivationMap {
  Mesh mesh;                                  // Bare points will do.
  std::vector<std::optional<double>> lat_ms;  // For each vertex. Unset where there is no data.
  // One point, or all that are equally early. Empty where the catheter can reach no source.
  std::vector<Point> source;

  // What a lab would know of the rhythm. A measured map has neither.
  std::optional<double> ecg_onset_lat_ms{};
  std::optional<double> cycle_length_ms{};

  // A search starts on one of this many first vertices. Unset is any.
  std::optional<std::uint32_t> start_vertex_count{};

  // Only a simulated focus has one, so only that can be paced.
  std::optional<Myocardium> myocardium{};
};

// A measured map is flat at its earliest site, so all within this time of it counts as the source.
inline constexpr double kSourcePlateauMs = 2;

// Throws InvalidInput if no vertex has a time.
ActivationMap MeasuredMap(Mesh mesh, std::vector<std::optional<double>> lat_ms);

// A wave from a random vertex of the chamber's largest piece, through random tissue: curving
// fibres, a mean speed of 0.6 to 1 mm/ms that varies from place to place, and 1.5 to 2.5 times
// faster along the fibres than across. Throws InvalidInput if there are no triangles.
ActivationMap SimulateFocus(const Mesh& chamber, std::uint64_t seed);

// In a straight line, to the nearest point of the source. Infinite if there is none.
double DistanceToSourceMm(const ActivationMap& map, Point point);

}  // namespace nexttouch::simulation
