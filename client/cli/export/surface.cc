#include "client/cli/export/surface.h"

#include <fmt/format.h>

#include <array>
#include <span>
#include <vector>

#include "client/cli/export/present.h"
#include "client/cli/output.h"
#include "client/cli/session_flags.h"
#include "nexttouch/wire/convert.h"

namespace nexttouch::cli {
namespace {

constexpr int kVtkTriangle = 5;

template <class Values>
std::string Array(const char* type, const char* name, const Values& values, int components = 1) {
  return fmt::format(
      "<DataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\" NumberOfTuples=\"{}\" "
      "format=\"ascii\">\n{}\n</DataArray>\n",
      type, name, components, std::ssize(values) / components, fmt::join(values, " "));
}

// VTK spells a string as its bytes' numbers and a 0, so no text is ever markup.
std::string Strings(const char* name, const std::vector<std::string>& texts) {
  std::string bytes;
  for (const std::string& text : texts) {
    for (const char c : Printable(text)) bytes += fmt::format("{} ", static_cast<int>(c));
    bytes += "0 ";
  }
  return fmt::format(
      "<Array type=\"String\" Name=\"{}\" NumberOfTuples=\"{}\" format=\"ascii\">\n{}\n</Array>\n",
      name, texts.size(), bytes);
}

std::string Element(const char* name, const std::string& content,
                    const std::string& attributes = "") {
  return fmt::format("<{0}{2}>\n{1}</{0}>\n", name, content, attributes);
}

std::string Estimate(const Record& record) {
  if (record.steps.empty() || !ShowsSource(record.steps.back().proposal())) return "";
  const v1::Proposal& last = record.steps.back().proposal();
  const v1::Point& source = last.source_estimate();
  return Array("Float64", "source_estimate", std::array{source.x(), source.y(), source.z()}, 3) +
         Array("Float64", "radius95_mm", std::array{last.radius95_mm()});
}

// Those of one kind that stand, and whose place in the latest frame is known.
template <class Item>
std::string Marks(const std::vector<Standing<Item>>& standing, const Present& present,
                  const char* places_name, const char* values_name, double (Item::*value)() const) {
  std::vector<double> places;
  std::vector<double> values;
  for (const auto& [item, sequence] : standing) {
    const std::optional<Point> place = present.Place(item);
    if (!place) continue;
    places.insert(places.end(), {place->x, place->y, place->z});
    values.push_back((item.*value)());
  }
  if (values.empty()) return "";
  return Array("Float64", places_name, places, 3) + Array("Float64", values_name, values);
}

std::string Interventions(const Record& record) {
  const Present present(record.steps);
  std::string xml = Marks(StandingPaces(record.steps), present, "pace_positions", "pace_matches",
                          &v1::Pace::match) +
                    Marks(StandingLesions(record.steps), present, "failed_lesion_centres",
                          "failed_lesion_radii_mm", &v1::Lesion::radius_mm);
  if (record.steps.empty() || !record.steps.back().proposal().has_next_pace()) return xml;
  const v1::Point& next = record.steps.back().proposal().next_pace();
  return xml + Array("Float64", "next_pace", std::array{next.x(), next.y(), next.z()}, 3);
}

std::string Names(const Record& record, const v1::Anatomy& surface) {
  std::string xml = Strings("status", {ToText(record.session.status())});
  std::vector<std::string> chambers;
  for (const v1::Chamber& chamber : surface.chambers()) chambers.push_back(chamber.name());
  if (!chambers.empty()) xml += Strings("chamber_names", chambers);
  for (const char* space : {"LPS", "RAS"}) {  // The two that Slicer knows.
    if (record.session.has_axes() && wire::FromWire(record.session.axes()) == AxesNamed(space)) {
      xml += Strings("SPACE", {space});
    }
  }
  return xml;
}

std::string ChamberOfEachTriangle(const v1::Anatomy& surface) {
  std::vector<int> chamber_of;
  for (int i = 0; i < surface.chambers_size(); ++i) {
    chamber_of.insert(chamber_of.end(), surface.chambers(i).triangle_count(), i);
  }
  return chamber_of.empty() ? "" : Element("CellData", Array("Int32", "chamber", chamber_of));
}

}  // namespace

std::string SurfaceXml(const Record& record, const v1::GetMapResponse& map, bool is_stale,
                       VtkDataSet data_set) {
  const v1::Anatomy& surface = map.anatomy();
  const bool poly = data_set == VtkDataSet::kPolyData;
  const char* type = poly ? "PolyData" : "UnstructuredGrid";

  std::vector<int> ends;
  for (int end = 3; end <= surface.triangles_size(); end += 3) ends.push_back(end);
  std::string cells =
      Array("Int32", "connectivity", surface.triangles()) + Array("Int32", "offsets", ends);
  if (!poly) cells += Array("UInt8", "types", std::vector<int>(ends.size(), kVtkTriangle));

  const bool timed = !map.lat_ms().empty();  // A search on paces alone has no times.
  const std::string arrays = (timed ? Array("Float32", "lat_ms", map.lat_ms()) +
                                          Array("Float32", "lat_sd_ms", map.lat_sd_ms())
                                    : "") +
                             Array("Float32", "source_probability", map.source_probability());
  const std::string scalars =
      fmt::format(R"( Scalars="{}")", timed ? "lat_ms" : "source_probability");
  const std::string piece =
      Element("Piece",
              Element("PointData", arrays, scalars) + ChamberOfEachTriangle(surface) +
                  Element("Points", Array("Float32", "Points", surface.vertices_mm(), 3)) +
                  Element(poly ? "Polys" : "Cells", cells),
              fmt::format(R"( NumberOfPoints="{}" NumberOf{}="{}")", surface.vertices_mm_size() / 3,
                          poly ? "Polys" : "Cells", ends.size()));
  // meshio refuses a .vtu that holds strings.
  const std::string facts =
      Estimate(record) + Interventions(record) +
      (is_stale ? Array("Int32", "surface_in_earlier_frame", std::array{1}) : "") +
      (poly ? Names(record, surface) : "");
  return "<?xml version=\"1.0\"?>\n" +
         Element("VTKFile", Element(type, Element("FieldData", facts) + piece),
                 fmt::format(R"( type="{}" version="0.1" byte_order="LittleEndian")", type));
}

}  // namespace nexttouch::cli
