#pragma once

#include <string>

#include "client/cli/command_line.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::cli {

// --length-unit, --map-name and the others that settle what a file leaves open.
void DeclareReadFlags(const Flags& command, formats::ReadOptions& options);

// Reads a file, and says on standard error what was read and what was skipped.
formats::Recording ReadAndReport(const std::string& path, formats::Need need,
                                 const formats::ReadOptions& options);

// The same for a command's file, if `path` names one, and its --anatomy.
formats::Study ReadAndReport(const std::string& path, formats::Need need,
                             const formats::AnatomySource& anatomy,
                             const formats::ReadOptions& options);

}  // namespace nexttouch::cli
