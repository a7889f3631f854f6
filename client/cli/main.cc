#include "client/cli/command_line.h"
#include "client/cli/commands/commands.h"
#include "nexttouch/wire/tls.h"

int main(int argc, char** argv) {
  using namespace nexttouch::cli;
  nexttouch::wire::KeepTlsUntilExit();
  return RunProgram(argc, argv, [](const Flags& program) {
    // Simulations.
    AddDemoCommand(program);
    AddSimulateCommand(program);
    AddStudyCommand(program);

    // Files and live touches.
    AddSuggestCommand(program);
    AddInspectCommand(program);
    AddReplayCommand(program);
    AddStreamCommand(program);
    AddBridgeCommand(program);

    // A server and its records.
    AddSessionsCommand(program);
    AddHealthCommand(program);
    AddInfoCommand(program);
  });
}
