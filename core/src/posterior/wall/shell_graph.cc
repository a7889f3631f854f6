#include "core/src/posterior/wall/shell_graph.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <utility>

#include "core/src/posterior/wall/mesh_repair.h"

namespace nexttouch::posterior {
namespace {

constexpr double kFinestSpacingMm = 1.2;
constexpr double kUsualSites = 5'000;       // Sets the spacing on a larger chamber.
constexpr std::size_t kMostSites = 12'000;  // Bounds the cost of a touch on any mesh.
constexpr double kLinkSpacings = 3.2;       // A link is at most this many spacings long.
constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();

using Edge = std::pair<std::uint32_t, std::uint32_t>;

// `for_each_edge(visit)` calls visit(a, b) for each edge; it is run twice.
template <class ForEachEdge>
Adjacency Connect(std::size_t size, const ForEachEdge& for_each_edge) {
  Adjacency graph;
  graph.starts.assign(size + 1, 0);
  for_each_edge([&](std::uint32_t a, std::uint32_t b) {
    ++graph.starts[a];
    ++graph.starts[b];
  });
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
  graph.neighbours.resize(graph.starts.back());
  for_each_edge([&](std::uint32_t a, std::uint32_t b) {
    graph.neighbours[--graph.starts[a]] = b;
    graph.neighbours[--graph.starts[b]] = a;
  });
  return graph;
}

// Floods a graph from one node at a time.
class Flood {
 public:
  explicit Flood(const Adjacency& graph) : graph_(graph), flooded_from_(graph.size(), kNone) {}

  // The nodes reached from `start` through nodes that `admits`, fewest steps first, `start` first
  // of all. Each start may be used once.
  template <class Admits>
  std::span<const std::uint32_t> From(std::uint32_t start, const Admits& admits) {
    reached_ = {start};
    flooded_from_[start] = start;
    for (std::size_t i = 0; i < reached_.size(); ++i) {
      for (const std::uint32_t next : graph_.of(reached_[i])) {
        if (std::exchange(flooded_from_[next], start) != start && admits(next, i)) {
          reached_.push_back(next);
        }
      }
    }
    return reached_;
  }

 private:
  const Adjacency& graph_;
  std::vector<std::uint32_t> flooded_from_;
  std::vector<std::uint32_t> reached_;
};

// Vertices that are at least a spacing apart, and for each vertex the nearest of them.
struct Patches {
  std::vector<Point> seeds;
  std::vector<std::uint32_t> patch_of;
};

// Patches grow along edges, so two walls that nearly touch stay apart.
Patches GrowPatches(std::span<const Point> vertices, const Adjacency& edges, double spacing_mm) {
  Patches patches{{}, std::vector(vertices.size(), kNone)};
  std::vector<double> gap_mm2(vertices.size(), spacing_mm * spacing_mm);
  Flood flood(edges);
  for (std::uint32_t seed = 0; seed < vertices.size(); ++seed) {
    if (patches.patch_of[seed] != kNone || edges.of(seed).empty()) continue;
    const auto gap = [&](std::uint32_t v) { return SquaredDistance(vertices[v], vertices[seed]); };
    const auto nearer = [&](std::uint32_t v, std::size_t) { return gap(v) < gap_mm2[v]; };
    for (const std::uint32_t v : flood.From(seed, nearer)) {
      gap_mm2[v] = gap(v);
      patches.patch_of[v] = patches.seeds.size();
    }
    patches.seeds.push_back(vertices[seed]);
  }
  return patches;
}

template <class Visit>
void ForEachEdge(const Mesh& mesh, const Visit& visit) {
  for (const auto& [a, b, c] : mesh.triangles) {
    visit(a, b);
    visit(b, c);
    visit(c, a);
  }
}

Adjacency LinkPatches(const Mesh& mesh, const Patches& patches, double longest_mm) {
  const Adjacency borders = Connect(patches.seeds.size(), [&](const auto& visit) {
    ForEachEdge(mesh, [&](std::uint32_t a, std::uint32_t b) {
      const std::uint32_t from = patches.patch_of[a];
      const std::uint32_t to = patches.patch_of[b];
      if (from != to) visit(from, to);
    });
  });
  Adjacency links;
  Flood flood(borders);
  for (std::uint32_t site = 0; site < borders.size(); ++site) {
    std::size_t count = 0;
    const auto in_reach = [&](std::uint32_t other, std::size_t via) {
      const bool near = Distance(patches.seeds[other], patches.seeds[site]) < longest_mm;
      return (via == 0 || near) && ++count <= kMostLinks;
    };
    std::ranges::copy(flood.From(site, in_reach).subspan(1), std::back_inserter(links.neighbours));
    links.starts.push_back(links.neighbours.size());
  }
  return links;
}

// Inside a surface, two triangles list each edge, so a vertex's neighbours cancel out in pairs.
std::vector<bool> FindEdges(const Adjacency& edges, const Patches& patches) {
  std::vector<bool> on_edge(patches.seeds.size());
  for (std::uint32_t v = 0; v < edges.size(); ++v) {
    const auto neighbours = edges.of(v);
    if (std::reduce(neighbours.begin(), neighbours.end(), 0U, std::bit_xor()) != 0) {
      on_edge[patches.patch_of[v]] = true;
    }
  }
  return on_edge;
}

std::vector<std::uint32_t> FindPieces(const Adjacency& links) {
  std::vector pieces(links.size(), kNone);
  Flood flood(links);
  for (std::uint32_t start = 0; start < links.size(); ++start) {
    if (pieces[start] != kNone) continue;
    for (const std::uint32_t site :
         flood.From(start, [](std::uint32_t, std::size_t) { return true; })) {
      pieces[site] = start;
    }
  }
  return pieces;
}

// Files wind their triangles either way. So each piece is turned, if need be, until the volume that
// it encloses round its own middle is positive.
std::vector<Point> FindNormals(const Mesh& mesh, const Patches& patches, const ShellGraph& graph) {
  std::vector<Point> areas(patches.seeds.size());
  for (const auto& [a, b, c] : mesh.triangles) {
    const Point corner = mesh.vertices_mm[a];
    const Point area = Cross(mesh.vertices_mm[b] - corner, mesh.vertices_mm[c] - corner);
    for (const std::uint32_t v : {a, b, c}) areas[patches.patch_of[v]] += area;
  }
  // Indexed by piece.
  std::vector<Point> sums(areas.size());
  std::vector<double> counts(areas.size());
  std::vector<double> volumes(areas.size());
  for (std::size_t site = 0; site < areas.size(); ++site) {
    sums[graph.pieces[site]] += patches.seeds[site];
    ++counts[graph.pieces[site]];
  }
  for (std::size_t site = 0; site < areas.size(); ++site) {
    const std::uint32_t piece = graph.pieces[site];
    volumes[piece] += Dot(areas[site], patches.seeds[site] - sums[piece] / counts[piece]);
  }
  std::vector<Point> normals;
  for (std::uint32_t site = 0; site < areas.size(); ++site) {
    Point smoothed = areas[site];
    for (const std::uint32_t other : graph.links.of(site)) smoothed += areas[other];
    normals.push_back(std::copysign(1.0, volumes[graph.pieces[site]]) * Direction(smoothed));
  }
  return normals;
}

}  // namespace

ShellGraph BuildShellGraph(const Mesh& mesh) {
  Mesh surface = Repair(mesh);
  ShellGraph graph;
  graph.spacing_mm = std::max(kFinestSpacingMm, 0.75 * std::sqrt(Area(surface) / kUsualSites));
  Subdivide(surface, 2.2 * graph.spacing_mm);

  const Adjacency edges =
      Connect(surface.vertices_mm.size(), [&](const auto& visit) { ForEachEdge(surface, visit); });
  Patches patches = GrowPatches(surface.vertices_mm, edges, graph.spacing_mm);
  while (patches.seeds.size() > kMostSites) {
    graph.spacing_mm *= 2;
    patches = GrowPatches(surface.vertices_mm, edges, graph.spacing_mm);
  }

  for (const Point seed : patches.seeds) graph.sites.Add(seed, 0);
  for (const Triangle& triangle : surface.triangles) {
    const auto third_mm2 = static_cast<float>(Area(surface, triangle) / 3);
    for (const std::uint32_t v : triangle) graph.sites.weight[patches.patch_of[v]] += third_mm2;
  }
  graph.sites.Pad();
  graph.links = LinkPatches(surface, patches, kLinkSpacings * graph.spacing_mm);
  graph.pieces = FindPieces(graph.links);
  graph.normals = FindNormals(surface, patches, graph);
  graph.on_edge = FindEdges(edges, patches);
  return graph;
}

}  // namespace nexttouch::posterior
