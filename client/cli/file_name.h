#pragma once

// A file that the program writes holds what its name's ending says, or is refused before any work.

#include <string>
#include <string_view>
#include <vector>

namespace nexttouch::cli {

// The ending of `path` in lower case, which must be among `endings`. A name with no ending, or
// "-", stands for the first. Throws UsageError, or std::system_error if its folder does not exist.
std::string CheckOutputName(std::string_view flag, const std::string& path,
                            const std::vector<std::string>& endings);

// Throws UsageError if one of `outputs` is a file that the command reads.
void ProtectInputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);

}  // namespace nexttouch::cli
