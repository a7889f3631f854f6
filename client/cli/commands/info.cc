#include <fmt/core.h>

#include <map>

#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

class Info : public Command {
 public:
  void Declare(Flags flags) override {
    flags.Add("--json", json_, "Print the GetServerInfoResponse message as JSON");
    DeclareConnectionFlags(flags, connection_flags_);
  }

  int Run() override {
    const v1::GetServerInfoResponse info = Connection(connection_flags_).client().GetServerInfo();
    if (connection_flags_.server.empty()) Note("With no --server, this is a private one.");
    if (json_) {
      Print(ToJson(info));
      return 0;
    }
    Print(Printable("Version:     " + info.version()));
    Print(fmt::format("Schema:      {}\nLimits:", info.schema_version()));
    const std::map<std::string, std::uint64_t> by_name(info.limits().begin(), info.limits().end());
    for (const auto& [name, limit] : by_name)
      Print(Printable(fmt::format("  {:28} {:>12}", name, limit)));
    return 0;
  }

 private:
  bool json_ = false;
  ConnectionFlags connection_flags_;
};

}  // namespace

void AddInfoCommand(Flags program) {
  program.AddCommand("info", "Show a server's version and limits", std::make_shared<Info>());
}

}  // namespace nexttouch::cli
