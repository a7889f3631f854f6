#include "client/cli/commands/commands.h"
#include "client/cli/connection.h"
#include "client/cli/output.h"

namespace nexttouch::cli {
namespace {

class Health : public Command {
 public:
  void Declare(Flags flags) override {
    connection_flags_.timeout_s = connection_flags_.connect_timeout_s;  // A probe must be quick.
    DeclareConnectionFlags(flags, connection_flags_);
  }

  int Run() override {
    // A private server would be healthy, and say nothing about the one that was meant.
    if (connection_flags_.server.empty()) throw UsageError("health needs --server HOST:PORT");
    const bool serving = Connection(connection_flags_).client().IsServing();
    Print(serving ? "serving" : "not serving");
    return serving ? 0 : 1;
  }

 private:
  ConnectionFlags connection_flags_;
};

}  // namespace

void AddHealthCommand(Flags program) {
  program.AddCommand("health", "Ask a server whether it is serving", std::make_shared<Health>());
}

}  // namespace nexttouch::cli
