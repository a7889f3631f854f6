#include "client/bridge/contents.h"

#include <fmt/core.h>
#include <igtl_point.h>
#include <igtl_tdata.h>

#include <array>
#include <cmath>
#include <cstdint>

#include "client/bridge/byte_reader.h"
#include "client/triangles.h"

namespace nexttouch::bridge {
namespace {

Point FinitePosition(ByteReader& bytes) {
  const Point position = bytes.Position();
  if (!std::isfinite(Norm(position))) throw BadMessage("a position in it is not a finite number");
  return position;
}

std::optional<Point> ReadMatrix(ByteReader& bytes) {
  const std::array columns{bytes.Position(), bytes.Position(), bytes.Position(),
                           FinitePosition(bytes)};
  constexpr std::array<Point, 4> kIdentity{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}}};
  return columns == kIdentity ? std::nullopt : std::optional(columns.back());
}

// Each cell is a count, and then as many vertex indices.
void AddCells(ByteReader bytes, std::uint32_t cell_count, decltype(AddStrip)& add, Mesh& mesh) {
  std::vector<std::uint32_t> cell;
  for (; cell_count > 0; --cell_count) {
    cell.clear();
    for (std::uint32_t left = bytes.U32(); left > 0; --left) {
      if (cell.emplace_back(bytes.U32()) < mesh.vertices_mm.size()) continue;
      throw BadMessage(fmt::format("a cell names point {}, and there are {}, counted from 0",
                                   cell.back(), mesh.vertices_mm.size()));
    }
    add(cell, mesh.triangles);
  }
  if (!bytes.rest().empty()) throw BadMessage("it holds more cells than its count says");
}

}  // namespace

std::optional<Point> ReadTransform(std::string_view content) {
  ByteReader bytes(content);
  const std::optional<Point> position = ReadMatrix(bytes);
  if (!bytes.rest().empty()) throw BadMessage("it is longer than a TRANSFORM of 12 floats");
  return position;
}

std::vector<Tool> ReadTrackingData(std::string_view content) {
  std::vector<Tool> tools;
  for (ByteReader bytes(content); !bytes.rest().empty();) {
    Tool& tool = tools.emplace_back();
    tool.name = bytes.Name(IGTL_TDATA_LEN_NAME);
    bytes.Bytes(2);  // A type and a spare byte.
    tool.position = ReadMatrix(bytes);
  }
  return tools;
}

std::string ReadString(std::string_view content) {
  ByteReader bytes(content);
  bytes.U16();  // The encoding. Senders leave it at ASCII, whatever they send.
  const std::string_view text = bytes.Bytes(bytes.U16());
  if (bytes.rest().find_first_not_of('\0') != std::string_view::npos) {
    throw BadMessage("its text is longer than its length says; a STRING holds 65,535 bytes");
  }
  return std::string(text.substr(0, text.find_last_not_of('\0') + 1));
}

std::vector<Zone> ReadPoints(std::string_view content) {
  std::vector<Zone> zones;
  for (ByteReader bytes(content); !bytes.rest().empty();) {
    Zone& zone = zones.emplace_back();
    zone.label = bytes.Name(IGTL_POINT_LEN_NAME);
    bytes.Bytes(IGTL_POINT_LEN_GROUP_NAME + 4);  // The 4 are its colour.
    zone.centre = FinitePosition(bytes);
    zone.radius_mm = bytes.F32();
    if (!std::isfinite(zone.radius_mm)) throw BadMessage("a radius in it is not a finite number");
    bytes.Bytes(IGTL_POINT_LEN_OWNER);
  }
  return zones;
}

Mesh ReadPolyData(std::string_view content) {
  if (content.empty()) return {};
  ByteReader bytes(content);
  const std::uint32_t point_count = bytes.U32();
  struct Section {
    std::uint32_t cell_count;
    std::uint32_t size;
  };
  const auto section = [&] { return Section{bytes.U32(), bytes.U32()}; };
  const Section lone_points = section();
  const Section lines = section();
  const Section polygons = section();
  const Section strips = section();
  bytes.U32();  // The number of attributes.

  Mesh mesh;
  while (mesh.vertices_mm.size() < point_count) mesh.vertices_mm.push_back(FinitePosition(bytes));
  bytes.Bytes(std::uint64_t{lone_points.size} + lines.size);
  AddCells(ByteReader(bytes.Bytes(polygons.size)), polygons.cell_count, AddPolygon, mesh);
  AddCells(ByteReader(bytes.Bytes(strips.size)), strips.cell_count, AddStrip, mesh);
  if (point_count > 0 && mesh.triangles.empty()) throw BadMessage("it has points, but no surface");
  return mesh;
}

}  // namespace nexttouch::bridge
