#pragma once

// The files of an EnSite export. export.cc puts them together. All that read throw ReadError.

#include <cstdint>
#include <string_view>
#include <vector>

#include "client/formats/src/draft.h"
#include "client/formats/src/file.h"

namespace nexttouch::formats {

// An empty map in EnSite's frame.
Draft EnsiteDraft(std::string format, const File& file, const ReadOptions& options);

// EnSite writes commas, but a spreadsheet may have saved the file since.
char EnsiteSeparator(std::string_view content);

// A file of points. EnSite Precision spreads a map's points over several.
struct EnsitePoints {
  Draft map;
  std::uint32_t number = 0;  // Among those files, from 1; or 0.
  std::uint32_t total = 0;   // How many the map has, if the file says.
};

EnsitePoints ReadEnsitePrecision(File& file, std::uint32_t version, const ReadOptions& options);
Draft ReadEnsiteX(File& file, const ReadOptions& options);

// A map for each volume, named after it if there are several.
std::vector<Draft> ReadEnsiteGeometry(File& file, const ReadOptions& options);

}  // namespace nexttouch::formats
