#include "client/formats/src/mesh/outer_faces.h"

#include <algorithm>

#include "client/formats/src/budget.h"
#include "client/triangles.h"

namespace nexttouch::formats {
namespace {

// Leaves them in the order of their keys. Meshers often list the boundary as flat cells as well.
void DropShared(std::vector<Face>& faces) {
  std::erase_if(faces, [](const Face& face) { return face.corners().size() < 3; });
  std::ranges::sort(faces, {}, &Face::key);
  auto kept = faces.begin();
  for (auto run = faces.begin(); run != faces.end();) {
    const auto end =
        std::find_if(run, faces.end(), [&](const Face& face) { return face.key() != run->key(); });
    if (std::ranges::count(run, end, true, &Face::of_volume) < 2) {
      *kept++ = *std::ranges::max_element(run, end, {}, &Face::of_volume);
    }
    run = end;
  }
  faces.erase(kept, faces.end());
}

// The pieces of a mesh that was computed in parallel each have their own copy of a shared point.
void WeldCorners(std::vector<Face>& faces, std::span<const Point> points) {
  Budget::Draw(std::min(points.size(), 4 * faces.size()), Welder::kBytesPerPlace);
  Welder welder;
  for (Face& face : faces) {
    Face::Key welded{};
    std::ranges::transform(face.corners(), welded.begin(), [&](std::uint32_t corner) {
      return welder.Weld(points[corner], corner);
    });
    face = Face(std::span(welded).first(face.corners().size()), face.of_volume());
  }
}

// Where hexahedra meet tetrahedra, a quad on one side is two triangles on the other.
void DropSplitQuads(std::vector<Face>& faces) {
  const auto find = [&](std::uint32_t a, std::uint32_t b, std::uint32_t c) {
    const Face::Key key = Face(std::array{a, b, c}, false).key();
    const auto found = std::ranges::lower_bound(faces, key, {}, &Face::key);
    return found != faces.end() && found->key() == key ? found - faces.begin() : -1;
  };
  std::vector<bool> dropped(faces.size());
  for (std::size_t quad = 0; quad < faces.size(); ++quad) {
    const auto c = faces[quad].corners();
    for (std::size_t i = 0; i < 2 && c.size() == 4; ++i) {  // Each diagonal.
      const auto one = find(c[i], c[i + 1], c[i + 2]);
      const auto other = find(c[i], c[i + 2], c[(i + 3) % 4]);
      if (one < 0 || other < 0) continue;
      const bool split_volume = faces[one].of_volume() && faces[other].of_volume();
      dropped[quad] = split_volume;
      dropped[one] = dropped[other] = !split_volume || faces[quad].of_volume();
    }
  }
  std::size_t kept = 0;
  for (std::size_t i = 0; i < faces.size(); ++i) {
    if (!dropped[i]) faces[kept++] = faces[i];
  }
  faces.erase(faces.begin() + static_cast<std::ptrdiff_t>(kept), faces.end());
}

}  // namespace

Face::Face(std::span<const std::uint32_t> corners, bool of_volume) : of_volume_(of_volume) {
  for (const std::uint32_t corner : corners) {
    if (std::ranges::count(this->corners(), corner) == 0) corners_[size_++] = corner;
  }
  key_ = corners_;
  std::ranges::sort(key_);
}

std::vector<Face> OuterFaces(std::vector<Face> faces, std::span<const Point> points) {
  DropShared(faces);  // First by number, which leaves few to weld.
  WeldCorners(faces, points);
  DropShared(faces);
  DropSplitQuads(faces);
  return faces;
}

}  // namespace nexttouch::formats
