#pragma once

// How polygons, strips and loose corners become one surface, for the file readers, the bridge and
// the simulator.

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "nexttouch/core/mesh.h"

namespace nexttouch {

inline void AddPolygon(std::span<const std::uint32_t> corners, std::vector<Triangle>& triangles) {
  for (std::size_t i = 2; i < corners.size(); ++i) {
    triangles.push_back({corners[0], corners[i - 1], corners[i]});
  }
}

// Every other triangle of a strip runs the other way round, and is turned back.
inline void AddStrip(std::span<const std::uint32_t> corners, std::vector<Triangle>& triangles) {
  for (std::size_t i = 0; i + 2 < corners.size(); ++i) {
    triangles.push_back({corners[i + i % 2], corners[i + 1 - i % 2], corners[i + 2]});
  }
}

// Makes one vertex of all that lie at exactly the same place.
class Welder {
 public:
  static constexpr std::size_t kBytesPerPlace = 80;  // Of memory, roughly.

  // The first vertex that was offered for `place`, which may be this one.
  std::uint32_t Weld(Point place, std::uint32_t vertex) {
    // Adding 0 turns -0 into 0.
    return first_at_.try_emplace(std::bit_cast<Bits>(place + Point{}), vertex).first->second;
  }

 private:
  using Bits = std::array<char, sizeof(Point)>;
  struct Hash {
    std::size_t operator()(const Bits& bits) const {
      return std::hash<std::string_view>()({bits.data(), bits.size()});
    }
  };

  std::unordered_map<Bits, std::uint32_t, Hash> first_at_;
};

}  // namespace nexttouch
