#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "client/bridge/advice.h"
#include "client/bridge/change.h"
#include "client/feed/feed.h"

namespace nexttouch::bridge {

// Turns changes into a session's requests. It knows what the session holds, so that a peer may
// send anything again, and may send one chamber where the server takes them all.
class Relay {
 public:
  struct Hooks {
    // Gives Advice::text.
    std::function<std::string(const v1::Proposal&, const std::optional<PatientAxes>&)> word;
    // Gets each accepted request, with its ids filled in, and what to tell the peers.
    std::function<void(v1::Step step, const Advice& advice)> on_step;
    // Gets the cause before each new try at a request. It should pause, and may throw to give up.
    std::function<void(const std::string& cause)> on_delay;
  };

  // Reads the session's record, so that it can go on where another bridge stopped.
  Relay(const client::Client& client, client::Session& session, Hooks hooks);
  Relay(const Relay&) = delete;
  Relay& operator=(const Relay&) = delete;

  // Waits for the server for as long as it takes. Throws client::Error if the session is lost.
  Receipt Deliver(const Change& change);

  // That of the record's latest step, or what holds before the first.
  [[nodiscard]] Advice CurrentAdvice() const;

 private:
  using Chambers = std::map<std::string, Mesh>;

  // These throw BadMessage for what is refused.
  Receipt SendReadings(LinkId link, const Readings& readings);
  Receipt SendShell(const std::string& chamber, const Mesh& mesh);
  Receipt SendZones(const std::vector<Zone>& zones);
  Receipt SendJson(const std::string& text);
  v1::Step Require(const v1::GuideRequest& request);

  [[nodiscard]] Receipt ReceiptFor(const feed::Feed::Outcome& outcome, const Readings* table) const;
  [[nodiscard]] bool IsLeftOver(const Change& change) const;
  std::optional<v1::Step> Send(const v1::GuideRequest& request);
  void Remember(const v1::Step& step);

  client::Session& session_;
  Hooks hooks_;

  Chambers chambers_;
  bool chambers_are_stale_ = false;  // A move has been declared since they were sent.
  bool has_moved_zone_ = false;
  std::vector<ZoneId> listed_zones_;  // Those that the latest list named.
  LinkId latest_link_ = 0;
  std::set<LinkId> links_with_news_;  // Those that have brought a new table.

  // What the server has made of the change in hand.
  std::optional<v1::GuideRequest> stored_;  // All its requests in one.
  std::vector<std::string> refusals_;

  feed::Feed feed_;  // Last, as its start fills in the rest.
};

}  // namespace nexttouch::bridge
