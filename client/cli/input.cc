#include "client/cli/input.h"

#include <fmt/core.h>

#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

void Report(const std::string& path, const formats::Recording& recording) {
  Note((path == "-" ? "standard input" : path) + ": " + formats::Summary(recording));
  if (recording.cycle_length_ms) {
    Note(fmt::format("  It gives a cycle length of {:g} ms.", *recording.cycle_length_ms));
  }
  for (const std::string& note : recording.notes) Note("  " + note);
}

}  // namespace

void DeclareReadFlags(const Flags& command, formats::ReadOptions& options) {
  Flags flags = command.Section("Reading files");
  flags.Add("--length-unit", options.length_unit, "For a file that states none")
      .Placeholder("um|mm|cm|m");
  flags.Add("--time-unit", options.time_unit, "For a file that states none").Placeholder("us|ms|s");
  flags.Add("--map-name", options.map_name, "One of an export's several maps").Placeholder("NAME");
  flags.Add("--lat-name", options.lat_name, "The column or array that holds LAT")
      .Placeholder("NAME");
  flags.Add("--columns", options.columns, "A table's columns in order, such as label,x,y,z,-,lat")
      .Placeholder("LIST");
  flags.Add("--decimal", options.decimal, "A table's decimal mark").Placeholder("point|comma");
  flags.Add("--encoding", options.encoding, "A text encoding, such as cp1251").Placeholder("NAME");
  flags.Add("--no-lat", options.no_lat, "The number that the file puts for no LAT, such as -1")
      .Placeholder("NUMBER|none");
  flags
      .Add("--avoid-tags", options.avoid_tags,
           "Tags that become zones (default: His, AVN, phrenic)")
      .Placeholder("LIST|none");
  flags.Add("--pace-map", options.pace_map, "Read a CARTO map's pace-match scores as paces");
  flags.Add("--tag-radius", options.tag_radius_mm, "The radius of those zones").Placeholder("MM");
}

formats::Recording ReadAndReport(const std::string& path, formats::Need need,
                                 const formats::ReadOptions& options) {
  return ReadAndReport(path, need, {}, options).map;
}

formats::Study ReadAndReport(const std::string& path, formats::Need need,
                             const formats::AnatomySource& anatomy,
                             const formats::ReadOptions& options) {
  formats::Study study = formats::ReadStudy(path, need, anatomy, options);
  if (!path.empty()) Report(path, study.map);
  if (study.anatomy) Report(anatomy.path, *study.anatomy);
  return study;
}

}  // namespace nexttouch::cli
