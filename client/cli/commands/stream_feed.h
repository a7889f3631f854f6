#pragma once

#include <cstddef>
#include <vector>

#include "client/cli/commands/stream_ledger.h"
#include "nexttouch/client/client.h"
#include "nexttouch/formats/recording.h"

namespace nexttouch::cli {

// Passes touches on to a session, each once, and prints what comes back.
class Feed {
 public:
  // Reads what the session holds already.
  Feed(const client::Client& client, client::Session& session, bool json);

  // Throws formats::ReadError, and sends nothing, if the units are in doubt.
  void Take(const formats::Recording& gained);

  // The input begins again, and may repeat itself.
  void StartOver() { ledger_.StartOver(); }

  // Retracts the latest touch that stands.
  void Undo();

  [[nodiscard]] bool empty() const { return ledger_.empty(); }

 private:
  void Send(const v1::GuideRequest& request);
  void TrackStanding(const v1::GuideRequest& request);

  client::Session& session_;
  bool json_;
  Ledger ledger_;
  std::vector<TouchId> standing_;
};

}  // namespace nexttouch::cli
