#pragma once

// Finds the maps in a file, an archive or a folder. Each of several has a name of its own.

#include <filesystem>
#include <vector>

#include "client/formats/src/draft.h"
#include "client/formats/src/file.h"

namespace nexttouch::formats {

// These give at least one map, or throw ReadError.
std::vector<Draft> SurveyFile(File& file, const ReadOptions& options);
std::vector<Draft> SurveyFolder(const std::filesystem::path& folder, const ReadOptions& options);

// Whether a file that starts so is a table of text, and not some other format.
bool IsTable(std::string_view start);

}  // namespace nexttouch::formats
