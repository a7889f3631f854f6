// Joins a CARTO 3 map's points with its mesh, with the files for single points, and with the tags
// in the study's description.

#include <algorithm>
#include <array>
#include <cmath>

#include "client/formats/src/carto/carto.h"
#include "client/formats/src/reader.h"
#include "client/formats/src/xml.h"

namespace nexttouch::formats {
namespace {

constexpr std::string_view kRecordEnding = "_point_export.xml";
constexpr std::string_view kForceEnding = "_contactforce.txt";

// What the export says of a point outside its list.
struct Details {
  Window window{kNan, kNan};
  std::string start_time;  // Of the recording that it was taken from.
  double force_g = kNan;
  std::vector<std::string> tag_ids;
};

bool IsMesh(std::string_view head) { return Trim(head).starts_with("#TriangulatedMeshVersion"); }

// A dense map has a hundred thousand of these, so they are told by name and not opened.
bool IsOfNoUse(const File& file) {
  return Contains(file.name(), "_P") &&
         std::ranges::any_of(
             std::array{"_ecg_export.txt", "_positions.txt", "_points_export.xml",
                        "_positions_onannotation.txt"},
             [&](const char* ending) { return file.NameBefore(ending).has_value(); });
}

class CartoExport : public Export {
 public:
  using Export::Export;

  bool Recognises(File& file) const override {
    // Given alone, a file that only adds to a map is refused for what it is.
    const bool may_add = file.name() != given();
    if (file.NameBefore(kRecordEnding) || file.NameBefore(kForceEnding)) return may_add;
    if (may_add && IsOfNoUse(file)) return true;
    return IsMesh(file.Head()) || IsCartoPointList(file.Head()) ||
           (may_add && file.NameBefore(".xml") && Contains(file.Head(), "<Study name"));
  }

  void Read(File& file) override {
    const std::string folder = FolderOf(file.name());
    if (const auto point = file.NameBefore(kRecordEnding)) {
      ReadRecord(file, details_[folder + *point]);
    } else if (const auto forced = file.NameBefore(kForceEnding)) {
      ReadForce(file, details_[folder + *forced]);
    } else if (IsOfNoUse(file) && file.name() != given()) {
      return;
    } else if (IsMesh(file.Head())) {
      Draft mesh = ReadCartoMesh(file, options());
      meshes_.emplace(folder + mesh.map_name, std::move(mesh));
    } else if (IsCartoPointList(file.Head())) {
      lists_.emplace(file.name(), ReadCartoPoints(file));
    } else {
      ReadStudy(file, folder);
    }
  }

  [[nodiscard]] bool Accompanies(const std::string& name) const override {
    if (lists_.empty()) return false;
    const std::string lower = Lower(name);
    if (lower.ends_with(kRecordEnding) || lower.ends_with(kForceEnding)) {
      return Printable(name).starts_with(lists_.begin()->second.map_name + "_P");
    }
    return lower.ends_with(".xml");
  }

  // A spare copy of a list or a mesh is a map of its own, and does not double the points.
  std::vector<Draft> Finish() override {
    std::vector<Draft> maps;
    for (auto& [file, list] : lists_) {
      const std::string key = FolderOf(file) + list.map_name;
      auto mesh = meshes_.extract(key);
      Draft& map = maps.emplace_back(mesh ? std::move(mesh.mapped()) : CartoDraft(options()));
      map.file = file;
      map.map_name = list.map_name;
      if (!IsOneOf(Lower(options().lat_name), {"", "lat"}) && mesh && !list.points.empty()) {
        map.Note("--lat-name chose among the mesh's colours. The touches have CARTO's LAT.");
      }
      for (CartoPoint& point : list.points) AddDetails(key, point);
      AddCartoPoints(map, std::move(list.points), tag_names_[FolderOf(file)]);
    }
    for (auto& [key, mesh] : meshes_) maps.push_back(std::move(mesh));
    return maps;
  }

 private:
  // The window comes first in the file, and thousands of impedances after it.
  static void ReadRecord(File& file, Details& details) {
    const std::string_view head = file.Head();
    const std::size_t window_end = head.find("/>", head.find("<WOI"));
    const bool in_head = window_end != std::string_view::npos &&
                         head.find("<Annotations") < window_end && head.size() > 4096;
    const pugi::xml_document document =
        ParseXml(in_head ? std::string(head.substr(0, window_end)) + "/></Point>"
                         : std::string(file.Content()));
    const pugi::xml_node point = document.child("Point");
    const auto bound = [&](const char* name) {
      return ParseNumber(Attribute(point.child("WOI"), name)).value_or(kNan);
    };
    details.window = {bound("From"), bound("To")};
    details.start_time = Attribute(point.child("Annotations"), "StartTime");
  }

  // The force at the point's own beat is the second number below "IntervalGraph".
  static void ReadForce(File& file, Details& details) {
    Lines lines(file.Head());
    while (const auto line = lines.Next()) {
      if (!line->starts_with("IntervalGraph")) continue;
      const auto words = Words(lines.Next().value_or(""));
      if (words.size() > 1) details.force_g = ParseNumber(words[1]).value_or(kNan);
      return;
    }
  }

  void ReadStudy(File& file, const std::string& folder) {
    const pugi::xml_document document = ParseXml(file.Content());
    const pugi::xml_node maps = document.child("Study").child("Maps");
    for (const pugi::xml_node& tag : maps.child("TagsTable").children("Tag")) {
      tag_names_[folder].emplace(Attribute(tag, "ID"), Excerpt(Attribute(tag, "Full_Name")));
    }
    for (const pugi::xml_node& map : maps.children("Map")) {
      const std::string prefix = folder + Excerpt(Attribute(map, "Name")) + "_P";
      for (const pugi::xml_node& point : map.child("CartoPoints").children("Point")) {
        for (const std::string_view id : Words(point.child_value("Tags"))) {
          const std::string key = prefix + point.attribute("Id").value();
          Budget::Draw(key.size() + sizeof(Details));
          details_[key].tag_ids.emplace_back(id);
        }
      }
    }
  }

  void AddDetails(const std::string& map_key, CartoPoint& point) {
    const auto found = details_.extract(map_key + "_P" + point.id);
    if (!found) return;
    const Details& details = found.mapped();
    if (!std::isnan(details.window.end_ms)) point.reading.window = details.window;
    point.reading.beat = details.start_time;
    point.reading.contact_force_g = details.force_g;
    point.tag_ids.insert(point.tag_ids.end(), details.tag_ids.begin(), details.tag_ids.end());
  }

  std::map<std::string, CartoPointList> lists_;     // By file.
  std::multimap<std::string, Draft> meshes_;        // By folder and map.
  std::map<std::string, Details> details_;          // By folder, map and point: "a/1-LA_P7".
  std::map<std::string, CartoTagNames> tag_names_;  // By folder.
};

}  // namespace

std::unique_ptr<Export> MakeCartoExport(const ReadOptions& options, const std::string& given) {
  return std::make_unique<CartoExport>(options, given);
}

}  // namespace nexttouch::formats
