#pragma once

#include <memory>
#include <string>

#include "client/cli/command_line.h"
#include "client/cli/private_server.h"
#include "nexttouch/client/client.h"

namespace nexttouch::cli {

struct ConnectionFlags {
  std::string server;  // Empty starts a private server.
  std::string data_dir;
  bool tls = false;
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_server_name;
  std::string token_file;
  bool insecure = false;
  double connect_timeout_s = 3;
  double timeout_s = 30;
  bool outlast_full_disk = false;  // No flag: a command that takes live touches sets it.

  bool view = false;
  double pace_s = 1;
};

// --server and all that goes with it, each also from the environment.
void DeclareConnectionFlags(const Flags& command, ConnectionFlags& connection);

// --view, and --pace for a command that sets its own pace.
void DeclareViewFlag(Flags command, ConnectionFlags& connection);
void DeclarePaceFlag(Flags command, ConnectionFlags& connection);

// For a command that reads earlier sessions, of which a temporary server has none.
void RequireLastingServer(const ConnectionFlags& connection);

// A client of the server that the flags name, or else of a private one. Declare it before any
// client::Session, so that the server outlives the session's stream.
class Connection {
 public:
  explicit Connection(const ConnectionFlags& flags);

  [[nodiscard]] const client::Client& client() const { return client_; }

  // Whether sessions outlive this program.
  [[nodiscard]] bool lasting() const;

  // With --view: prints the address of the session's page.
  void ShowPage(const std::string& session_id) const;

  // With --view: waits for --pace, so that a person can follow. Throws Interrupted, view or not.
  void Pace() const;

  // With --view: keeps the page up until the user quits.
  void Linger() const;

 private:
  ConnectionFlags flags_;
  std::unique_ptr<PrivateServer> private_server_;
  client::Client client_;
};

// Returns what `work` returns, and closes the session even if it throws: a session that nobody will
// resume must not stay open on a shared server.
template <class Work>
auto CloseAfter(client::Session& session, const Work& work) {
  try {
    auto result = work();
    session.Close();
    return result;
  } catch (const client::Error& error) {
    if (error.code() == client::ErrorCode::kRejected) session.Close();
    throw;
  } catch (...) {
    session.Close();
    throw;
  }
}

}  // namespace nexttouch::cli
