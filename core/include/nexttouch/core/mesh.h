#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "nexttouch/core/point.h"

namespace nexttouch {

using Triangle = std::array<std::uint32_t, 3>;  // Vertex indices, from 0.

// A named run of a mesh's triangles, after those of the chambers before it.
struct NamedChamber {
  std::string name;
  std::uint32_t triangle_count = 0;

  friend bool operator==(const NamedChamber&, const NamedChamber&) = default;
};

// A triangle mesh as a file or a client gives it, flaws and all.
struct Mesh {
  std::vector<Point> vertices_mm;
  std::vector<Triangle> triangles;
  std::vector<NamedChamber> chambers{};  // Empty is one chamber with no name.
};

// `auto [vertices_mm, triangles] = mesh` goes on compiling, however many members it gains.
template <std::size_t kIndex, class Self>
  requires std::is_same_v<std::remove_cvref_t<Self>, Mesh>
constexpr auto&& get(Self&& mesh) {
  return std::forward<Self>(mesh).*
         std::get<kIndex>(std::pair{&Mesh::vertices_mm, &Mesh::triangles});
}

}  // namespace nexttouch

template <>
struct std::tuple_size<nexttouch::Mesh> : std::integral_constant<std::size_t, 2> {};
template <std::size_t kIndex>
struct std::tuple_element<kIndex, nexttouch::Mesh>
    : std::tuple_element<
          kIndex, std::pair<std::vector<nexttouch::Point>, std::vector<nexttouch::Triangle>>> {};
