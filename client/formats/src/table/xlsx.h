#pragma once

#include <map>
#include <string>
#include <vector>

#include "client/formats/src/draft.h"

namespace nexttouch::formats {

using WorkbookParts = std::map<std::string, std::string>;  // The files in its zip, by name.

// A map for each sheet that holds a table of touches. Throws ReadError.
std::vector<Draft> ReadWorkbook(WorkbookParts parts, const ReadOptions& options);

}  // namespace nexttouch::formats
