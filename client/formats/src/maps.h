#pragma once

#include <string>
#include <vector>

#include "client/formats/src/reader.h"

namespace nexttouch::formats {

struct FoundPart {
  std::string file;  // With its folders, within the export. Empty for a file that came alone.
  Part part;
};

// Joins the parts that belong to one map, and gives each of several maps a name of its own.
std::vector<Recording> JoinParts(std::vector<FoundPart> parts);

}  // namespace nexttouch::formats
