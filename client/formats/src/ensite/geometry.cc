// EnSite's surfaces: DxLandmarkGeo.xml, Contact_Mapping_Model.xml, ModelGroups.xml, difNNN.xml.

#include <algorithm>

#include "client/formats/src/ensite/ensite.h"
#include "client/formats/src/names.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/surface.h"
#include "client/formats/src/xml.h"

namespace nexttouch::formats {
namespace {

// An element's numbers, `width` for each of the items that it announces.
std::vector<double> Numbers(const pugi::xml_node& element, std::size_t width) {
  std::vector<double> numbers;
  AppendXmlNumbers(element, numbers);
  const std::size_t items = numbers.size() / width;
  if (numbers.size() % width != 0 || element.attribute("number").as_ullong(items) != items) {
    throw ReadError(std::string("<") + element.name() +
                    "> does not hold as many values as it announces. Export it again");
  }
  return numbers;
}

// Only the comment above <Map_data> says what the values are. Empty if it is missing.
std::string Quantity(const pugi::xml_node& data) {
  constexpr std::string_view kLead = "Data values at each vertex of DxL map";
  for (auto node = data.previous_sibling(); node.type() == pugi::node_comment;
       node = node.previous_sibling()) {
    const std::string_view comment = Trim(node.value());
    if (comment.starts_with(kLead)) return std::string(Trim(comment.substr(kLead.size())));
  }
  return "";
}

std::vector<double> VertexLats(const pugi::xml_node& volume, Draft& map) {
  for (const pugi::xml_node& data : volume.children("Map_data")) {
    const std::string quantity = Quantity(data);
    const std::vector<std::string> words = NameWords(quantity);
    if (words.empty() || words[0] != "lat") {
      map.Note("The values on the surface are " + (words.empty() ? "unnamed" : Quoted(quantity)) +
               ", not LAT, and were left out.");
      continue;
    }
    std::vector<double> lats = Numbers(data, 1);
    const std::vector<double> statuses = Numbers(data.next_sibling("Map_status"), 1);
    for (std::size_t i = 0; i < std::min(lats.size(), statuses.size()); ++i) {
      if (statuses[i] != 0) lats[i] = kNan;
    }
    if (std::ranges::count(statuses, 0) < std::ssize(statuses)) {
      map.Note("Only vertices whose Map_status is 0 (valid) keep their LAT.");
    }
    return lats;
  }
  return {};
}

Surface ReadVolume(const pugi::xml_node& volume, Draft& map) {
  Surface surface;
  surface.vertices = ToPoints(Numbers(volume.child("Vertices"), 3));
  surface.AddTriangles(Numbers(volume.child("Polygons"), 3), /*base=*/1);
  surface.lats = VertexLats(volume, map);
  const std::string name = Excerpt(Attribute(volume, "name"));
  if (!name.empty())
    surface.chambers = {{name, static_cast<std::uint32_t>(surface.triangles.size())}};
  return surface;
}

void AddLabels(const pugi::xml_node& labels, Draft& map) {
  for (const pugi::xml_node& label : labels.children("Label")) {
    const std::vector<std::string_view> words = Words(label.text().get(), 3);
    if (words.size() < 3) continue;
    const auto number = [&](std::size_t i) { return ParseNumber(words[i]).value_or(kNan); };
    map.AddTag(label.attribute("name").as_string(label.attribute("Name").value()),
               {number(0), number(1), number(2)});
  }
}

}  // namespace

std::vector<Draft> ReadEnsiteGeometry(File& file, const ReadOptions& options) {
  constexpr std::ptrdiff_t kMostVolumes = 256;
  const pugi::xml_document document =
      ParseXml(file.Content(), pugi::parse_default | pugi::parse_comments);
  const pugi::xml_node body = document.child("DIF").child("DIFBody");
  const auto volumes = body.child("Volumes").children("Volume");
  const auto count = std::distance(volumes.begin(), volumes.end());
  if (count == 0) throw WrongKind("this EnSite model has no surface. Export the map's geometry");
  if (count > kMostVolumes) throw ReadError("it has over 256 volumes. Export fewer");

  // The labels belong to no one volume, so each has them all.
  Draft labelled = EnsiteDraft("ensite-geometry", file, options);
  AddLabels(body.child("Labels"), labelled);
  std::vector<Draft> maps;
  for (const pugi::xml_node& volume : volumes) {
    Budget::Draw(labelled.tags.size(), 2 * (sizeof(Tag) + sizeof(Zone)));
    Draft& map = maps.emplace_back(labelled);
    SetSurface(map, ReadVolume(volume, map));
    if (count > 1) map.map_name = Excerpt(Attribute(volume, "name"));
  }
  return maps;
}

}  // namespace nexttouch::formats
