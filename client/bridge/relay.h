#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "client/bridge/advice.h"
#include "client/bridge/change.h"
#include "nexttouch/client/client.h"

namespace nexttouch::bridge {

// Turns changes into a session's requests. It knows what the session holds, so that a peer may
// send anything again, and may send one chamber where the server takes them all.
class Relay {
 public:
  // Gets each accepted request, with its ids filled in, and what to tell the peers.
  using StepSink = std::function<void(v1::Step step, const Advice& advice)>;
  // Gets the cause before each new try at a request. It should pause, and may throw to give up.
  using DelaySink = std::function<void(const std::string& cause)>;

  // Reads the session's record, so that it can go on where another bridge stopped.
  Relay(const client::Client& client, client::Session& session, StepSink on_step,
        DelaySink on_delay);

  // Waits for the server for as long as it takes. Throws client::Error if the session is lost.
  Receipt Deliver(const Change& change);

  // That of the record's latest step, or what holds before the first.
  [[nodiscard]] const Advice& advice() const { return advice_; }

 private:
  using Chambers = std::map<std::string, Mesh>;

  // These throw BadMessage for what is refused.
  Receipt SendReadings(const Readings& readings);
  Receipt SendShell(const std::string& chamber, const Mesh& mesh);
  Receipt SendZones(const std::vector<Zone>& zones);
  Receipt SendJson(const std::string& text);
  std::string Open(const formats::Stretch& stretch, bool is_repeat);
  v1::GuideResponse Send(const v1::GuideRequest& request);

  void Remember(const v1::Step& step);
  [[nodiscard]] std::optional<ZoneId> IdOf(const Zone& zone) const;  // If it stands.

  client::Session& session_;
  StepSink on_step_;
  DelaySink on_delay_;
  Advice advice_;

  std::unordered_set<std::string> beats_;  // Each that the session has been sent.
  bool has_cycle_length_ = false;
  Chambers chambers_;
  bool chambers_are_stale_ = false;  // A move has been declared since they were sent.
  std::map<ZoneId, Zone> zones_;
  std::vector<ZoneId> listed_zones_;  // Those that the latest list named.
};

}  // namespace nexttouch::bridge
