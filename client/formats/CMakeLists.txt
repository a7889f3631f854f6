find_package(LibArchive REQUIRED)
find_package(pugixml CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(matio REQUIRED IMPORTED_TARGET matio)

nexttouch_library(formats
  src/assembly.cc
  src/decoder.cc
  src/file.cc
  src/live.cc
  src/maps.cc
  src/matlab/arrays.cc
  src/names.cc
  src/read.cc
  src/readers/carto_mesh.cc
  src/readers/carto_points.cc
  src/readers/ensite_geometry.cc
  src/readers/ensite_precision.cc
  src/readers/ensite_x.cc
  src/readers/foreign.cc
  src/readers/matlab.cc
  src/readers/openep.cc
  src/readers/ply.cc
  src/readers/rhythmia.cc
  src/readers/table.cc
  src/readers/vtk.cc
  src/recording.cc
  src/scanner.cc
  src/survey.cc
  src/table/cells.cc
  src/table/layout.cc
  src/table/table_parser.cc
  src/text.cc
  src/units.cc
  src/zip.cc)
target_link_libraries(nexttouch_formats
  PUBLIC nexttouch::core
  PRIVATE LibArchive::LibArchive pugixml::pugixml PkgConfig::matio)
