#include "client/cli/export/cells.h"

#include <absl/strings/match.h>
#include <google/protobuf/util/time_util.h>

#include <utility>

#include "client/cli/export/csv.h"

namespace nexttouch::cli {

using google::protobuf::util::TimeUtil;

// An apostrophe goes before a formula's first sign. A spreadsheet that is set to another separator
// starts a cell in mid-text, so those places count too. So that the reader can tell ours, one is
// also added where the text has apostrophes of its own before such a sign.
std::string TextCell(std::string_view text) {
  std::string cell = "\"";
  bool may_start_cell = true;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (may_start_cell) {
      const std::size_t sign = text.find_first_not_of('\'', i);
      if (sign != std::string::npos && absl::StrContains("=+-@", text[sign])) cell += '\'';
    }
    cell.append(c == '"' ? 2 : 1, c);
    may_start_cell =
        absl::StrContains(";\t\r\n", c) || (may_start_cell && absl::StrContains(" \"", c));
  }
  return cell + '"';
}

std::string PointCells(const v1::Point& point, bool present) {
  return present ? fmt::format("{},{},{}", point.x(), point.y(), point.z()) : ",,";
}

std::string TouchCells(const v1::Touch& touch) {
  return fmt::format("{},{},{}", PointCells(touch.position()), touch.lat_ms(),
                     TextCell(touch.label()));
}

std::string QualityCells(const v1::Touch& touch) {
  return fmt::format("{},{},{},{},{}",
                     CellIf(touch.has_acquire_time(), TimeUtil::ToString(touch.acquire_time())),
                     CellIf(touch.has_in_contact(), touch.in_contact()),
                     CellIf(touch.has_contact_force_g(), touch.contact_force_g()),
                     CellIf(touch.has_morphology_match(), touch.morphology_match()),
                     CellIf(touch.has_lat_sd_ms(), touch.lat_sd_ms()));
}

std::string CellsWithoutLat(const v1::Point& place, const std::string& label) {
  return PointCells(place) + ",," + TextCell(label);
}

std::uint64_t BeatColumn::Of(const v1::Touch& touch, std::uint64_t sequence) {
  if (std::exchange(sequence_, sequence) != sequence) of_number_.clear();
  if (!of_number_.empty() && !of_number_.contains(touch.beat_number())) ++further_beats_;
  return of_number_.try_emplace(touch.beat_number(), sequence + further_beats_).first->second;
}

}  // namespace nexttouch::cli
