#pragma once

#include <optional>
#include <vector>

#include "client/cli/commands/stream_ledger.h"
#include "client/cli/session_flags.h"
#include "nexttouch/client/client.h"
#include "nexttouch/formats/recording.h"

namespace nexttouch::cli {

// Passes touches on to a session, each once, and prints what comes back.
class Feed {
 public:
  // Reads what the session holds already.
  Feed(const client::Client& client, client::Session& session, bool json);

  // Sends the zones, ECG onset, cycle length and axes of `start` where the session's differ.
  void Restate(const SessionStart& start);

  // Sends the zones, declarations and touches, and a cycle length and axes if the session has none.
  // Throws formats::ReadError, and sends nothing, if the numbers are in doubt.
  void Take(const formats::Recording& gained);

  // The input begins again, and may repeat itself.
  void StartOver() { ledger_.StartOver(); }

  // Retracts the latest touch that stands.
  void Undo();

  [[nodiscard]] bool empty() const { return ledger_.empty(); }

 private:
  // Sends a declared change, and those of its zones that are new.
  void Open(Update opening);
  void Correct(const std::vector<v1::Touch>& corrections);
  bool Send(const v1::GuideRequest& request);
  void Track(const v1::GuideRequest& request);

  client::Session& session_;
  bool json_;
  Ledger ledger_;
  std::vector<TouchId> standing_;

  // What the session has been told. A zone stays here once withdrawn, so that it is not sent again.
  std::vector<Zone> zones_;
  std::optional<double> ecg_onset_lat_ms_;
  std::optional<double> cycle_length_ms_;
  std::optional<PatientAxes> axes_;
};

}  // namespace nexttouch::cli
