#pragma once

// The rules for a usable point, which all readers share.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/formats/src/text.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

// Reasons to skip a point that other code looks for.
inline constexpr std::string_view kNoLat = "no LAT";
inline constexpr std::string_view kStandIn = "a stand-in for no LAT (see --no-lat)";
inline constexpr std::string_view kTooFar = "position beyond 10 m (see --length-unit)";
inline constexpr std::string_view kTooLate = "LAT beyond 5 s (see --time-unit)";
inline constexpr std::string_view kNoMatch =
    "a pace match not from -1 to 1 (for percent, put % in its name)";

inline constexpr PatientAxes kLpsAxes{
    .left = {1, 0, 0}, .superior = {0, 0, 1}, .anterior = {0, -1, 0}};
inline constexpr PatientAxes kRasAxes{
    .left = {-1, 0, 0}, .superior = {0, 0, 1}, .anterior = {0, 1, 0}};

// The factor from a file's numbers to mm or to ms.
struct Scale {
  enum Origin : unsigned char { kAssumed, kUser, kFile };

  double factor = 1;
  Origin origin = kFile;
};

// A point as a file gives it. NaN stands for a missing value.
struct Reading {
  std::string where;
  Point position{};  // This and `lat` are in the file's units.
  double lat = kNan;
  std::string label{};
  std::string beat{};
  std::string objection{};  // The format's own reason to leave the point out.

  std::vector<std::string> tags{};
  Window window{kNan, kNan};
  double cycle_length_ms = kNan;
  double acquired_s = kNan;
  std::optional<bool> in_contact{};
  double contact_force_g = kNan;
  double morphology_match = kNan;
  double lat_sd_ms = kNan;

  // Each makes the point an intervention. It is then a touch as well only if it has a LAT.
  double pace_match = kNan;
  double lesion_radius_mm = kNan;
};

// A recording that is being put together. Conclude() in judgement.h finishes it.
struct Draft : Recording {
  Draft(std::string format_name, ReadOptions read_options);

  // Adds the reading to the touches, the interventions or the skipped. Its tags always count.
  void Add(const Reading& reading);
  // Adds what the reading would have given, but for its objection, to the withdrawals.
  void AddWithdrawn(Reading reading);
  // For a map that is a pace map if the user says so. Its times are then scores.
  void AddTimesOrScores(std::vector<Reading> readings);
  void AddTag(std::string_view name, Point position_mm);
  void Skip(std::string where, std::string_view reason);
  // Adds a note, unless it is there already.
  void Note(const std::string& note);
  // Adds all that `more` holds. A further surface becomes a further chamber.
  void Absorb(const Draft& more);

  [[nodiscard]] bool IsTouch(const Reading& reading) const;
  // Why a number of the file is no LAT. Empty if it is one.
  [[nodiscard]] std::string_view LatObjection(double lat) const;

  // Which of `names` holds LAT, where these are a surface's arrays. Trouble is a doubt and not an
  // error, since the shape is still of use.
  std::optional<std::size_t> ChooseLat(const std::vector<std::string>& names);

  ReadOptions options;
  std::string file;  // With its folders, within the export.
  Scale length;
  Scale time;
  bool lat_name_heeded = false;
  std::vector<double> cycle_lengths_ms;  // Of the touches that state one.

 private:
  void AddTouch(const Reading& reading);
  void AddInterventions(const Reading& reading);
  std::optional<double> Within(double value, double least, double most, std::string_view what);

  std::optional<double> no_lat_;
};

// The folders of a file's name, with the last slash.
std::string FolderOf(const std::string& file);

}  // namespace nexttouch::formats
