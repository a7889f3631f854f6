find_package(absl CONFIG REQUIRED)
find_package(LibArchive REQUIRED)
find_package(pugixml CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(hdf5 REQUIRED IMPORTED_TARGET hdf5)
pkg_check_modules(compressors REQUIRED IMPORTED_TARGET liblz4 liblzma zlib)

nexttouch_library(formats
  src/budget.cc
  src/carto/export.cc
  src/carto/mesh.cc
  src/carto/points.cc
  src/decoder.cc
  src/draft.cc
  src/ensite/export.cc
  src/ensite/geometry.cc
  src/ensite/precision.cc
  src/ensite/x.cc
  src/file.cc
  src/foreign.cc
  src/judgement.cc
  src/live.cc
  src/matlab/classic.cc
  src/matlab/guard.cc
  src/matlab/hdf5.cc
  src/matlab/matlab.cc
  src/matlab/openep.cc
  src/matlab/rhythmia.cc
  src/mesh/cells.cc
  src/mesh/masks.cc
  src/mesh/mesh_file.cc
  src/mesh/obj.cc
  src/mesh/opencarp.cc
  src/mesh/outer_faces.cc
  src/mesh/ply.cc
  src/mesh/stl.cc
  src/mesh/vtk.cc
  src/mesh/vtk_xml.cc
  src/mesh/vtk_xml_data.cc
  src/names.cc
  src/read.cc
  src/recording.cc
  src/scanner.cc
  src/surface.cc
  src/survey.cc
  src/table/cells.cc
  src/table/declarations.cc
  src/table/layout.cc
  src/table/records.cc
  src/table/rows.cc
  src/table/sheet.cc
  src/table/sheet_styles.cc
  src/table/table_parser.cc
  src/table/xlsx.cc
  src/text.cc
  src/units.cc
  src/zip.cc)
target_link_libraries(nexttouch_formats
  PUBLIC nexttouch::core
  PRIVATE absl::strings LibArchive::LibArchive pugixml::pugixml PkgConfig::hdf5
          PkgConfig::compressors)

nexttouch_keep_private(nexttouch_formats src)
nexttouch_precompile(nexttouch_formats <filesystem> <absl/strings/ascii.h> <absl/strings/str_split.h>)
