#pragma once

// Each of these adds one command to the program, and lives in the file of that name.

#include "client/cli/command_line.h"

namespace nexttouch::cli {

void AddDemoCommand(Flags program);
void AddSimulateCommand(Flags program);
void AddStudyCommand(Flags program);
void AddSuggestCommand(Flags program);
void AddInspectCommand(Flags program);
void AddReplayCommand(Flags program);
void AddStreamCommand(Flags program);
void AddBridgeCommand(Flags program);
void AddSessionsCommand(Flags program);
void AddHealthCommand(Flags program);
void AddInfoCommand(Flags program);

}  // namespace nexttouch::cli
