#pragma once

// What goes on beside the touches of a real procedure, and what it costs them.

#include <filesystem>

#include "tests/server/load/child_process.h"

namespace nexttouch::load {

// A shell that is replaced every few seconds.
void ReplacedShell(const ChildProcess& server, const std::filesystem::path& data_dir);
// Maps and live positions.
void Display(const ChildProcess& server);

}  // namespace nexttouch::load
