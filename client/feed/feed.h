#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "client/feed/ledger.h"
#include "nexttouch/client/client.h"

namespace nexttouch::feed {

// Passes live input on to a session, each part once, for `stream` and for the bridge.
class Feed {
 public:
  struct Hooks {
    // Gives the request's step, or nothing if the server has turned it down.
    std::function<std::optional<v1::Step>(const v1::GuideRequest& request)> send;
    // Sees each new step, once holdings() has it.
    std::function<void(const v1::Step& step)> on_step;
    // If set, sees the record as it is read at the start, with its anatomy.
    std::function<void(const v1::WatchSessionResponse& event)> on_record{};
  };

  // What was not sent.
  struct Outcome {
    std::size_t known = 0;
    std::size_t too_late = 0;   // As Ledger::Sorting says.
    std::size_t unmatched = 0;  // Withdrawals of rows that the session never had.
    // The server has turned down a declaration or a zone, so all after it was held back. To go on
    // would mislead the search, or send the catheter where it must not go.
    bool halted = false;
  };

  // Reads what the session holds already.
  Feed(const client::Client& client, const std::string& session_id, Hooks hooks);

  [[nodiscard]] const Holdings& holdings() const { return ledger_.holdings(); }

  // Sends what is new. A recording's cycle length and axes go along if the session has none.
  Outcome Take(const formats::Recording& recording, Input input);
  Outcome Take(v1::GuideRequest message);

  // Sends a request as it is, new or not.
  std::optional<v1::Step> Send(const v1::GuideRequest& request);

  // The input begins again, and may repeat itself.
  void StartOver() { ledger_.StartOver(); }

 private:
  Outcome SendSorted(Ledger::Sorting sorting, const formats::Recording& facts);
  void Withdraw(const Row& row, Outcome& outcome);

  Hooks hooks_;
  Ledger ledger_;
};

}  // namespace nexttouch::feed
