// EnSite's surfaces: DxLandmarkGeo.xml, Contact_Mapping_Model.xml, ModelGroups.xml, difNNN.xml.

#include <algorithm>
#include <pugixml.hpp>

#include "client/formats/src/assembly.h"
#include "client/formats/src/names.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/scanner.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {
namespace {

// An element's numbers, `width` for each of the items that it announces.
std::vector<double> Numbers(const pugi::xml_node& element, std::size_t width) {
  const std::string tag = std::string("<") + element.name() + ">";
  std::vector<double> numbers;
  try {
    for (const pugi::xml_node& text : element.children()) {
      if (text.type() == pugi::node_comment) continue;
      for (Scanner scanner(text.value()); !scanner.AtEnd();) numbers.push_back(scanner.Number({}));
    }
  } catch (const ReadError& error) {
    throw ReadError("within " + tag + ", " + error.what());
  }
  const std::size_t items = numbers.size() / width;
  if (numbers.size() % width != 0 || element.attribute("number").as_ullong(items) != items) {
    throw ReadError(tag + " does not hold as many values as it announces. Export it again");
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

std::vector<double> VertexLats(const pugi::xml_node& volume, Recording& recording) {
  for (const pugi::xml_node& data : volume.children("Map_data")) {
    const std::string quantity = Quantity(data);
    const std::vector<std::string> words = NameWords(quantity);
    if (words.empty() || words[0] != "lat") {
      recording.notes.push_back("The values on the surface are " +
                                (words.empty() ? "unnamed" : Quoted(quantity)) +
                                ", not LAT, and were left out.");
      continue;
    }
    std::vector<double> lats = Numbers(data, 1);
    const std::vector<double> statuses = Numbers(data.next_sibling("Map_status"), 1);
    for (std::size_t i = 0; i < std::min(lats.size(), statuses.size()); ++i) {
      if (statuses[i] != 0) lats[i] = kNan;
    }
    if (std::ranges::count(statuses, 0) < std::ssize(statuses)) {
      recording.notes.emplace_back("Only vertices whose Map_status is 0 (valid) keep their LAT.");
    }
    return lats;
  }
  return {};
}

Recording ReadVolume(const pugi::xml_node& volume) {
  Recording recording;
  recording.format = "ensite-geometry";
  Surface surface;
  surface.vertices = ToPoints(Numbers(volume.child("Vertices"), 3));
  surface.AddTriangles(Numbers(volume.child("Polygons"), 3), /*base=*/1);
  surface.lats = VertexLats(volume, recording);
  SetSurface(recording, std::move(surface));
  return recording;
}

std::vector<Part> ReadGeometry(File& file, const ReadOptions&) {
  const std::string_view content = Trim(file.Content());
  pugi::xml_document document;
  const pugi::xml_parse_result result =
      document.load_buffer(std::to_address(content.begin()), content.size(),
                           pugi::parse_default | pugi::parse_comments, pugi::encoding_utf8);
  if (result.status != pugi::status_ok) {
    throw ReadError("the XML is broken at byte " + std::to_string(result.offset) + " (" +
                    result.description() + "). Copy or export it again");
  }
  const auto volumes = document.first_element_by_path("DIF/DIFBody/Volumes").children("Volume");
  const bool several = std::distance(volumes.begin(), volumes.end()) > 1;
  std::vector<Part> parts;
  for (const pugi::xml_node& volume : volumes) {
    parts.push_back({ReadVolume(volume)});
    if (several) parts.back().recording.map_name = Excerpt(volume.attribute("name").value());
  }
  if (parts.empty()) throw WrongKind("this EnSite model has no surface. Export the map's geometry");
  return parts;
}

}  // namespace

const Reader kEnsiteGeometryReader{[](std::string_view head) {
                                     return Trim(head).starts_with('<') &&
                                            (Contains(head, "<DIF>") || Contains(head, "<DIF "));
                                   },
                                   ReadGeometry};

}  // namespace nexttouch::formats
