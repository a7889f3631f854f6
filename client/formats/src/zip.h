#pragma once

#include <functional>
#include <string_view>

#include "client/formats/src/file.h"

namespace nexttouch::formats {

// A zip of files, as against the documents that are zips within.
bool IsArchive(std::string_view head);
bool IsOfficeDocument(std::string_view head);

// Shows `visit` each file in the archive, with `prefix` before its name. Throws ReadError.
void ForEachInZip(File& zip, const std::string& prefix, const std::function<void(File&)>& visit);

}  // namespace nexttouch::formats
