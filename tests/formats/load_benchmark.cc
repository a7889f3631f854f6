// Loads a mesh of 500,000 vertices with LAT in each format. The baseline reads the numbers of the
// text VTK with operator>>, and checks nothing.

#include <benchmark/benchmark.h>
#include <unistd.h>

#include <array>
#include <bit>
#include <cmath>
#include <fstream>
#include <numbers>

#include "nexttouch/formats/read.h"

namespace nexttouch::formats {
namespace {

constexpr std::uint32_t kRings = 500;
constexpr std::uint32_t kAround = 1000;
constexpr std::uint32_t kVertices = kRings * kAround;

// A tube that is pinched at both ends. LAT is taken to be z.
const Mesh& Chamber() {
  static const Mesh kMesh = [] {
    Mesh mesh;
    for (std::uint32_t i = 0; i < kVertices; ++i) {
      const std::uint32_t ring = i / kAround;
      const double down = std::numbers::pi * (ring + 0.5) / kRings;
      const double round = 2 * std::numbers::pi * (i % kAround) / kAround;
      mesh.vertices_mm.push_back({25 * std::sin(down) * std::cos(round),
                                  25 * std::sin(down) * std::sin(round), 40 * std::cos(down)});
      if (ring + 1 == kRings) continue;
      const std::uint32_t next = ring * kAround + (i + 1) % kAround;
      mesh.triangles.push_back({i, i + kAround, next});
      mesh.triangles.push_back({next, i + kAround, next + kAround});
    }
    return mesh;
  }();
  return kMesh;
}

// Numbers as a line of text, or as big-endian floats and ints.
template <bool kBinary, class... Numbers>
void Row(std::ostream& out, const Numbers&... numbers) {
  if constexpr (kBinary) {
    for (const std::uint32_t bits : {std::bit_cast<std::uint32_t>(numbers)...}) {
      for (const unsigned shift : {24U, 16U, 8U, 0U}) out.put(static_cast<char>(bits >> shift));
    }
  } else {
    ((out << numbers << ' '), ...) << '\n';
  }
}

std::array<float, 3> Floats(Point p) {
  return {static_cast<float>(p.x), static_cast<float>(p.y), static_cast<float>(p.z)};
}

template <bool kBinary>
void WriteVtk(std::ostream& out) {
  const auto& [vertices, triangles] = Chamber();
  out << "# vtk DataFile Version 3.0\nchamber\n"
      << (kBinary ? "BINARY" : "ASCII") << "\nDATASET POLYDATA\nPOINTS " << kVertices << " float\n";
  for (const Point& vertex : vertices) {
    const auto [x, y, z] = Floats(vertex);
    Row<kBinary>(out, x, y, z);
  }
  out << "\nPOLYGONS " << triangles.size() << ' ' << 4 * triangles.size() << '\n';
  for (const auto& [a, b, c] : triangles) Row<kBinary>(out, 3, a, b, c);
  out << "\nPOINT_DATA " << kVertices << "\nSCALARS lat float\nLOOKUP_TABLE default\n";
  for (const Point& vertex : vertices) Row<kBinary>(out, Floats(vertex)[2]);
}

template <bool kBinary>
void WritePly(std::ostream& out) {
  out << "ply\nformat " << (kBinary ? "binary_big_endian" : "ascii") << " 1.0\nelement vertex "
      << kVertices << "\nproperty float x\nproperty float y\nproperty float z\nproperty float lat\n"
      << "element face " << Chamber().triangles.size()
      << "\nproperty list int int vertex_indices\nend_header\n";
  for (const Point& vertex : Chamber().vertices_mm) {
    const auto [x, y, z] = Floats(vertex);
    Row<kBinary>(out, x, y, z, z);
  }
  for (const auto& [a, b, c] : Chamber().triangles) Row<kBinary>(out, 3, a, b, c);
}

void WriteCarto(std::ostream& out) {
  const auto& [vertices, triangles] = Chamber();
  out << "#TriangulatedMeshVersion2.0\n[GeneralAttributes]\nNumVertex = " << kVertices
      << "\nNumTriangle = " << triangles.size()
      << "\nColorsNames = Unipolar Bipolar LAT\n[VerticesSection]\n";
  const char* const normal = "    -0.97000  -0.17000   0.16000        0";
  for (std::size_t i = 0; const auto& [x, y, z] : vertices)
    Row<false>(out, i++, '=', x, y, z, normal);
  out << "[TrianglesSection]\n";
  for (std::size_t i = 0; const auto& [a, b, c] : triangles)
    Row<false>(out, i++, '=', a, b, c, normal);
  out << "[VerticesColorsSection]\n";
  std::string unset;
  for (int i = 0; i < 11; ++i) unset += "  -10000.00000";
  for (std::size_t i = 0; const Point& vertex : vertices)
    Row<false>(out, i++, "= 1.5 0.5", vertex.z, unset);
}

class ScratchFile {
 public:
  explicit ScratchFile(void (*write)(std::ostream&)) {
    std::ofstream out(path_, std::ios::binary);
    write(out);
  }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() { unlink(path_.c_str()); }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() / ("nexttouch-load-" + std::to_string(getpid()));
};

void Load(benchmark::State& state, void (*write)(std::ostream&)) {
  const ScratchFile file(write);
  while (state.KeepRunning()) {
    const Recording map = Read(file.path(), Need::kMap);
    if (map.vertex_lat_ms.size() != kVertices || map.mesh.triangles != Chamber().triangles) {
      state.SkipWithError("the mesh was misread");
    }
  }
  state.counters["file_MB"] = static_cast<double>(std::filesystem::file_size(file.path())) / 1e6;
}

void Baseline(benchmark::State& state) {
  const ScratchFile file(WriteVtk<false>);
  while (state.KeepRunning()) {
    std::ifstream in(file.path());
    std::vector<double> numbers;
    for (std::string keywords; !in.eof(); std::getline(in, keywords)) {
      for (double number = 0; in >> number;) numbers.push_back(number);
      in.clear(in.rdstate() & std::ios::eofbit);
    }
    if (numbers.size() != 4 * (kVertices + Chamber().triangles.size())) {
      state.SkipWithError("the mesh was misread");
    }
  }
}

void Briefly(benchmark::internal::Benchmark* run) {
  run->Iterations(3)->UseRealTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK(Baseline)->Apply(Briefly);
BENCHMARK_CAPTURE(Load, vtk_text, WriteVtk<false>)->Apply(Briefly);
BENCHMARK_CAPTURE(Load, vtk_binary, WriteVtk<true>)->Apply(Briefly);
BENCHMARK_CAPTURE(Load, ply_text, WritePly<false>)->Apply(Briefly);
BENCHMARK_CAPTURE(Load, ply_binary, WritePly<true>)->Apply(Briefly);
BENCHMARK_CAPTURE(Load, carto_mesh, WriteCarto)->Apply(Briefly);

}  // namespace
}  // namespace nexttouch::formats

BENCHMARK_MAIN();
