#pragma once

// Finds the maps in a file, an archive or a folder. Throws ReadError.

#include <filesystem>
#include <vector>

#include "client/formats/src/file.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::formats {

std::vector<Recording> SurveyFile(File& file, const ReadOptions& options);
std::vector<Recording> SurveyFolder(const std::filesystem::path& folder,
                                    const ReadOptions& options);

}  // namespace nexttouch::formats
