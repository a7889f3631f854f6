// Files that users bring and that hold no map in a form that is read here.

#include <array>

#include "client/formats/src/reader.h"

namespace nexttouch::formats {
namespace {

using namespace std::string_view_literals;

// Each of these steps keeps the LAT.
constexpr std::string_view kConvertMesh =
    "Convert it to .vtu, which keeps its arrays: `meshio convert FILE map.vtu`";
constexpr std::string_view kParaView =
    "In ParaView, apply Merge Blocks if it has blocks, then Extract Surface, and save as .vtp";
constexpr std::string_view kSaveTable = "Save the points as CSV with the columns x, y, z and LAT";
constexpr std::string_view kSaveSheet = "Save the sheet as .xlsx, without a password, or as CSV";
constexpr std::string_view kFromR = "Load it in R, and write.csv() the columns x, y, z and LAT";
constexpr std::string_view kFromPython =
    "Load it in Python, and write the columns x, y, z and LAT with pandas' to_csv()";
constexpr std::string_view kFromOctave =
    "Load it in Octave, and save it again with `save -v7 map.mat userdata`";
constexpr std::string_view kSegment = "Segment the chamber, and save its surface as .vtp or STL";
constexpr std::string_view kUnpack = "Unpack it and give what it holds, or pack that as a zip";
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
  std::string_view ending{};  // Of the file's name, where the content says too little.
};

constexpr std::array kKinds{
    Kind{"<", "<inlinedbin", "a Rhythmia study archive", kExportStudy},
    Kind{"<", "<Points Map_Name", "CARTO's index of a map's points, without times", kExportCarto},
    Kind{"<", "<Point ID", "CARTO's record of a single point", kExportCarto},
    Kind{"<", "<Study ", "CARTO's description of a study", kExportCarto},
    Kind{"<", "<Xdmf", "an XDMF mesh", kConvertMesh},
    Kind{"<", "office:spreadsheet", "a spreadsheet in XML", kSaveSheet},
    Kind{"<", "<html", "a web page", "Give the file itself, or a result that was saved as JSON"},
    Kind{"<?xml", "", "XML of a kind that holds no known map", kExportStudy},
    Kind{"ECG_Export", "", "a CARTO signal file", kExportCarto},
    Kind{"version https://git-lfs", "", "a Git LFS pointer", "Fetch the file with `git lfs pull`"},
    Kind{"# Created by Octave", "", "Octave's text format", kFromOctave},
    Kind{"# name: ", "# type: ", "Octave's text format", kFromOctave},
    Kind{"Octave-1-", "", "Octave's binary format", kFromOctave},
    Kind{"$MeshFormat", "", "a Gmsh mesh", kConvertMesh},
    Kind{"MeshVersionFormatted", "", "a Medit mesh", kConvertMesh},
    Kind{"OFF\n", "", "an OFF surface", kConvertMesh},
    Kind{"OFF\r", "", "an OFF surface", kConvertMesh},
    Kind{"*H", "\n*N", "an Abaqus mesh", kConvertMesh},
    Kind{"TITLE", "\nZONE", "a Tecplot file", kConvertMesh},
    Kind{"CDF", "\0"sv, "a NetCDF or Exodus file", kParaView},
    Kind{"x:", " type:", "an openCARP IGB file of signals",
         "Give the .pts, with a .dat of activation times beside it"},
    Kind{"", "", "openCARP's binary mesh",
         "Write it as text with `meshtool convert -ofmt=carp_txt`, and keep the .dat beside it",
         ".bpts"},
    Kind{"{", "\"session\"", "a session's record in JSON",
         "`nexttouch replay` and `suggest` read it. For a table, use `nexttouch sessions export "
         "--format touches`"},
    Kind{"{", "\":", "JSON", kSaveTable},
    Kind{"[", "\":", "JSON", kSaveTable},
    Kind{"PK", "opendocument", "an OpenDocument file, such as .ods", kSaveSheet},
    Kind{"\xD0\xCF\x11\xE0", "", "an old or encrypted Office document, such as .xls", kSaveSheet},
    Kind{"", "", "R's own format", kFromR, ".rds"},
    Kind{"", "", "R's own format", kFromR, ".rdata"},
    Kind{"", "", "R's own format", kFromR, ".rda"},
    Kind{"\x93NUMPY", "", "a NumPy array", kFromPython},
    Kind{"\x80\x04\x95", "", "a Python pickle", kFromPython},
    Kind{"\x80\x05\x95", "", "a Python pickle", kFromPython},
    Kind{"PAR1\x15", "", "a Parquet table", kFromPython},
    Kind{"ARROW1", "", "an Arrow or Feather table", kFromPython},
    Kind{"SQLite format 3", "", "an SQLite database",
         "If it is a server's, use `nexttouch sessions export --data-dir`"},
    Kind{"%PDF", "", "a PDF document", kSaveTable},
    Kind{"\x89PNG", "", "a picture", kExportStudy},
    Kind{"\xFF\xD8\xFF", "", "a picture", kExportStudy},
    Kind{"\x89HDF", "", "HDF5 that MATLAB did not write", kFromOctave, ".mat"},
    Kind{"\x89HDF", "", "an HDF5 file", kSaveTable},
    Kind{"NRRD0", "", "an NRRD image", kSegment},
    Kind{"", "\0n+1\0"sv, "a NIfTI image", kSegment},
    Kind{"", "", "a NIfTI image", kSegment, ".nii.gz"},
    Kind{"", "DICM\x02\0"sv, "a DICOM image", kSegment},
    Kind{"\x1F\x8B", "", "a gzip file", kUnpack},
    Kind{"BZh", "1AY&SY", "a bzip2 file", kUnpack},
    Kind{"\x28\xB5\x2F\xFD", "", "a Zstandard file", kUnpack},
    Kind{"7z\xBC\xAF", "", "a 7-Zip archive", kUnpack},
    Kind{"Rar!", "", "a RAR archive", kUnpack},
    Kind{"\xFD\x37zXZ", "", "an xz file", kUnpack},
    Kind{"", "\0ustar"sv, "a tar archive", kUnpack},
};

std::string Refusal(File& file) {
  const auto refusal = [](std::string_view name, std::string_view remedy) {
    return std::string("this is ").append(name).append(". ").append(remedy);
  };
  const std::string_view head = file.Head();
  for (const Kind& kind : kKinds) {
    if (Trim(head).starts_with(kind.start) && Contains(head, kind.within) &&
        (kind.ending.empty() || file.NameBefore(kind.ending))) {
      return refusal(kind.name, kind.remedy);
    }
  }
  if (!IsBinary(head)) return "";
  if (file.NameBefore(".mat")) {
    return refusal("a MATLAB file of version 4, or a damaged one",
                   "Load it, and save it again with `save('map.mat', '-v7')`");
  }
  return refusal("a binary file, such as a mapping system's own backup", kExportStudy) +
         ". A surface with LAT is best saved as .vtp";
}

}  // namespace

const Format kForeignFormat{
    [](File& file) { return !Refusal(file).empty(); },
    [](File& file, const ReadOptions&) -> std::vector<Draft> { throw WrongKind(Refusal(file)); }};

}  // namespace nexttouch::formats
