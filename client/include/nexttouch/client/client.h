#pragma once

// What an adapter links to talk to a nexttouch server:
//
//   Client client({.address = "127.0.0.1:50051"});
//   Session session = client.CreateSession();
//   auto answer = session.SendTouches({MakeTouch({.position = {12, -3, 40}, .lat_ms = -18})});
//   if (answer.proposal().has_next_touch()) Show(answer.proposal().next_touch());
//
// guidance.proto describes the messages.

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "nexttouch/client/catheter_tracker.h"
#include "nexttouch/client/error.h"
#include "nexttouch/client/options.h"
#include "nexttouch/client/session.h"
#include "nexttouch/v1/guidance.pb.h"

namespace nexttouch::client {

// Which sessions to list. What is unset matches all.
struct SessionFilter {
  std::optional<std::string> label{};  // The whole label.
  std::optional<bool> closed{};
};

struct MapOptions {
  std::uint64_t sequence = 0;    // Fits the session as it stood after this request. 0 is now.
  bool include_anatomy = false;  // A patch comes in any case.
};

// A connection to one server. Every call blocks, rides out a broken connection for up to
// ClientOptions::timeout, and throws Error. Thread-safe; copies share the connection.
class Client {
 public:
  // Checks the options. The first call connects.
  explicit Client(ClientOptions options);

  // Makes one session, however often the call is resent: a request with no idempotency_key gets a
  // random one. Give your own key to cover a call that you repeat yourself.
  [[nodiscard]] Session CreateSession(const v1::CreateSessionRequest& request = {}) const;

  // Goes on with an open session. Its first request takes the session from any other client.
  [[nodiscard]] Session ResumeSession(const std::string& session_id) const;

  [[nodiscard]] v1::GetSessionResponse GetSession(const std::string& session_id) const;

  // Newest first.
  [[nodiscard]] std::vector<v1::Session> ListSessions(
      std::size_t limit = std::numeric_limits<std::size_t>::max()) const;
  [[nodiscard]] std::vector<v1::Session> FindSessions(
      const SessionFilter& filter,
      std::size_t limit = std::numeric_limits<std::size_t>::max()) const;

  // The map that the server fits to a session's touches. kWrongState below three touches.
  [[nodiscard]] v1::GetMapResponse GetMap(const std::string& session_id,
                                          const MapOptions& options = {}) const;

  // Does not block, and does not take the session from the client that drives it.
  [[nodiscard]] CatheterTracker TrackCatheter(const std::string& session_id) const;

  // Hands over each event until the stream ends or `on_event` returns false. No step is missed or
  // repeated across a reconnection, though the session itself comes again.
  void WatchSession(v1::WatchSessionRequest request,
                    const std::function<bool(const v1::WatchSessionResponse&)>& on_event) const;

  // Ends a session. Closing twice is no error.
  void CloseSession(const std::string& session_id) const;

  // Ends every open session that has not changed for `idle`, and returns their ids. If an answer
  // was lost on the way, some ids may be missing.
  // NOLINTNEXTLINE(modernize-use-nodiscard): the ids are a by-product.
  std::vector<std::string> CloseIdleSessions(std::chrono::seconds idle) const;

  // Erases a closed session and its record.
  void DeleteSession(const std::string& session_id) const;

  // The server's version and limits.
  [[nodiscard]] v1::GetServerInfoResponse GetServerInfo() const;

  // The server's own verdict on its health. Needs no token.
  [[nodiscard]] bool IsServing() const;

 private:
  std::shared_ptr<Transport> transport_;
};

}  // namespace nexttouch::client
