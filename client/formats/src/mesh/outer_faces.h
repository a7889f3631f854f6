#pragma once

// Which faces of a mesh of volume cells make its outer surface.

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "nexttouch/core/mesh.h"

namespace nexttouch::formats {

// Up to four corners in turn. A corner that repeats counts once, as meshers make a prism or a
// tetrahedron of a hexahedron that way.
class Face {
 public:
  using Key = std::array<std::uint32_t, 4>;  // The same for all faces with the same corners.

  Face(std::span<const std::uint32_t> corners, bool of_volume);

  [[nodiscard]] std::span<const std::uint32_t> corners() const {
    return std::span(corners_).first(size_);
  }
  [[nodiscard]] const Key& key() const { return key_; }
  [[nodiscard]] bool of_volume() const { return of_volume_; }

 private:
  static constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();

  Key corners_{kNone, kNone, kNone, kNone};
  Key key_{};
  std::uint8_t size_ = 0;
  bool of_volume_;
};

// The faces that no two volumes share, each once. Every corner must be among `points`.
std::vector<Face> OuterFaces(std::vector<Face> faces, std::span<const Point> points);

}  // namespace nexttouch::formats
