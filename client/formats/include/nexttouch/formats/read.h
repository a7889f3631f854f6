#pragma once

// Reads touches and anatomy from the files that mapping systems and people produce. The format is
// told from the content. docs/formats.md lists the formats and the rules.

#include <cstdint>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "nexttouch/formats/recording.h"

namespace nexttouch::formats {

// The message names the cause and, where there is one, the flag or the export that mends it.
class ReadError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Settles what a file leaves open. Empty means "as the file says". Messages name each field by
// its flag: length_unit is --length-unit.
struct ReadOptions {
  std::string length_unit;  // um, mm, cm or m, for files that state none.
  std::string time_unit;    // us, ms or s, for files that state none.
  std::string map_name;     // One of an export's several maps.
  std::string lat_name;     // The column or array that holds LAT.
  std::string columns;      // A table's columns in order, such as "label,x,y,z,-,lat".
  std::string decimal;      // "point" or "comma".
  std::string encoding;     // A name that iconv knows, such as "cp1251".

  std::string no_lat;  // A number that stands for no LAT, such as "-1"; or "none".
  // Tags that become zones. Empty is those of the conduction system and the phrenic nerve, and
  // "none" is none.
  std::vector<std::string> avoid_tags;
  double tag_radius_mm = 5;
  bool pace_map = false;  // A CARTO or OpenEP map holds pace-match scores in place of times.
};

// Throws ReadError for a value that no file could make sense of.
void Validate(const ReadOptions& options);

// What the job in hand cannot do without.
enum class Need : std::uint8_t {
  kTouches,         // At least one touch, pace or failed lesion.
  kAnatomy,         // At least one triangle. Times are not looked at.
  kMap,             // Triangles, with or without LAT, or else touches.
  kTouchesOrTimes,  // As kTouches, or else a surface with LAT.
};

// Every map in a file, a folder or an archive, however empty or doubtful. "-" is standard input.
// Throws ReadError.
std::vector<Recording> ReadAll(const std::filesystem::path& path, const ReadOptions& options = {});

// The one map that meets `need`. Throws ReadError if there is none, if there are several, or if
// its units are in doubt.
Recording Read(const std::filesystem::path& path, Need need, const ReadOptions& options = {});

// A surface that comes in a file of its own.
struct AnatomySource {
  std::string path;                // Empty is none.
  std::string length_unit;         // Empty is that of ReadOptions.
  std::vector<std::string> names;  // The surfaces to take, each as a chamber. Empty is all.
};

struct Study {
  Recording map;
  std::optional<Recording> anatomy;
};

// Read() for a map and its anatomy, which share `options`: map_name may name a map of either file,
// or of both. With an empty `path`, the map is left empty.
Study ReadStudy(const std::filesystem::path& path, Need need, const AnatomySource& anatomy,
                const ReadOptions& options = {});

// A file's text, and its first few kB, as UTF-8 without a byte-order mark. For formats that others
// parse. "-" is standard input, which can be read only once. Both throw ReadError.
std::string ReadText(const std::filesystem::path& path);
std::string ReadHead(const std::filesystem::path& path);

}  // namespace nexttouch::formats
