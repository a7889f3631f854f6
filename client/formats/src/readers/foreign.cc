// Files that users bring and that hold no map in a form that is read here.

#include <algorithm>
#include <array>

#include "client/formats/src/reader.h"
#include "client/formats/src/text.h"

namespace nexttouch::formats {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kSaveSurface =
    "Save the surface as legacy VTK (.vtk) or PLY, which ParaView can do";
constexpr std::string_view kSaveTable = "Save the points as CSV with the columns x, y, z and LAT";
constexpr std::string_view kUnpack = "Unpack it and give the folder, or pack it as a zip";
constexpr std::string_view kExportCarto =
    "Give the export's whole folder or zip, or the map's _car.txt or .mesh";
constexpr std::string_view kExportStudy =
    "Export the map on the mapping system: as text from CARTO or EnSite, or as MATLAB data from "
    "Rhythmia";

struct Kind {
  std::string_view start;
  std::string_view within;  // The head holds this as well.
  std::string_view name;
  std::string_view remedy;
};

constexpr std::array kKinds{
    Kind{"<", "<VTKFile", "an XML VTK file (.vtp or .vtu)", kSaveSurface},
    Kind{"<", "<inlinedbin", "a Rhythmia study archive", kExportStudy},
    Kind{"<", "<Points Map_Name", "CARTO's index of a map's points, without times", kExportCarto},
    Kind{"<", "<Point ID", "CARTO's record of a single point", kExportCarto},
    Kind{"<", "<Study ", "CARTO's description of a study", kExportCarto},
    Kind{"<?xml", "", "XML of a kind that holds no known map", kExportStudy},
    Kind{"ECG_Export", "", "a CARTO signal file", kExportCarto},
    Kind{"solid", "facet normal", "an STL surface", kSaveSurface},
    Kind{"$MeshFormat", "", "a Gmsh mesh", kSaveSurface},
    Kind{"{", "\":", "JSON", kSaveTable},
    Kind{"[", "\":", "JSON", kSaveTable},
    Kind{"\xD0\xCF\x11\xE0", "", "an old or encrypted Office document", kSaveTable},
    Kind{"%PDF", "", "a PDF document", kSaveTable},
    Kind{"\x89PNG", "", "a picture", kExportStudy},
    Kind{"\xFF\xD8\xFF", "", "a picture", kExportStudy},
    Kind{"\x89HDF", "", "an HDF5 file", kSaveTable},
    Kind{"\x1F\x8B", "", "a gzip file", kUnpack},
    Kind{"7z\xBC\xAF", "", "a 7-Zip archive", kUnpack},
    Kind{"Rar!", "", "a RAR archive", kUnpack},
    Kind{"\xFD\x37zXZ", "", "an xz file", kUnpack},
    Kind{"", "\0ustar"sv, "a tar archive", kUnpack},
    Kind{"", "DICM\x02\0"sv, "a DICOM image", "Segment the chamber and save it as VTK or PLY"},
};

bool IsBinary(std::string_view head) {
  // Text may hold the odd NUL or escape code, but hardly these.
  const auto odd = std::ranges::count_if(
      head, [](unsigned char c) { return c != 0 && c != 0x1B && c < ' ' && !IsSpace(c); });
  return odd > 1 + std::ssize(head) / 100 || (!head.empty() && head.front() == '\0');
}

std::string Refusal(std::string_view head) {
  const auto refusal = [](std::string_view name, std::string_view remedy) {
    return std::string("this is ").append(name).append(". ").append(remedy);
  };
  for (const Kind& kind : kKinds) {
    if (Trim(head).starts_with(kind.start) && Contains(head, kind.within)) {
      return refusal(kind.name, kind.remedy);
    }
  }
  if (!IsBinary(head)) return "";
  return refusal("a binary file, such as a mapping system's own backup", kExportStudy) +
         ". A surface has to be VTK or PLY";
}

}  // namespace

const Reader kForeignReader{[](std::string_view head) { return !Refusal(head).empty(); },
                            [](File& file, const ReadOptions&) -> std::vector<Part> {
                              throw WrongKind(Refusal(file.head()));
                            }};

}  // namespace nexttouch::formats
