#pragma once

// What the two kinds of table share. Each function gives one cell, or several with commas between.

#include <fmt/format.h>

#include <cstdint>
#include <map>
#include <string>

#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::cli {

inline constexpr const char* kQualityColumns =
    "acquire_time,in_contact,contact_force_g,morphology_match,lat_sd_ms";
inline constexpr const char* kNoQuality = ",,,,";

template <class Value>
std::string CellIf(bool present, const Value& value) {
  return present ? fmt::format("{}", value) : "";
}

std::string PointCells(const v1::Point& point, bool present = true);

// x, y, z, LAT and label.
std::string TouchCells(const v1::Touch& touch);
std::string CellsWithoutLat(const v1::Point& place, const std::string& label);

std::string QualityCells(const v1::Touch& touch);

// The column `beat`: a request's sequence number, and one more for each further beat that the
// requests so far have numbered. Ask in the order of the touches.
class BeatColumn {
 public:
  std::uint64_t Of(const v1::Touch& touch, std::uint64_t sequence);

 private:
  std::uint64_t sequence_ = 0;
  std::uint64_t further_beats_ = 0;
  std::map<std::uint32_t, std::uint64_t> of_number_;  // Within that request.
};

}  // namespace nexttouch::cli
