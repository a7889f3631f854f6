#pragma once

#include <memory>
#include <string>
#include <vector>

#include "nexttouch/client/error.h"
#include "nexttouch/core/point.h"

namespace nexttouch::client {

class Transport;

// Passes the catheter's live position on to a session's watchers. It sends on a thread and a stream
// of its own, so it holds up neither its caller nor a proposal, and it reconnects by itself. Only
// the latest position is sent: none is queued or stored.
//
// Thread-safe. It may outlive its Client.
class CatheterTracker {
 public:
  CatheterTracker(CatheterTracker&&) noexcept;
  CatheterTracker& operator=(CatheterTracker&&) noexcept;
  // Gives the last position half a second to arrive.
  ~CatheterTracker();

  // In mm. Returns at once; call it up to 60 times a second. Throws Error for a point that is out
  // of range, or if the server has refused an earlier position, as it does for a closed session.
  // A later call tries again.
  void Send(Point tip, const std::vector<Point>& electrodes = {});

 private:
  friend class Client;
  CatheterTracker(std::shared_ptr<Transport> transport, const std::string& session_id);

  class State;
  std::unique_ptr<State> state_;
};

}  // namespace nexttouch::client
