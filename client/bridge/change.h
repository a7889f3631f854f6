#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "nexttouch/core/mesh.h"
#include "nexttouch/core/touch.h"
#include "nexttouch/formats/recording.h"

namespace nexttouch::bridge {

// Links are numbered 1, 2, 3... as they come.
using LinkId = std::uint64_t;

// The table of a LAT message.
using Readings = formats::Recording;

// The rows that were left out and why, as a receipt ends. Empty is none.
inline std::string SkippedText(const Readings& table) {
  std::string text;
  for (const auto& [where, reason] : table.skipped) {
    text.append("; skipped ").append(where).append(": ").append(reason);
  }
  return text;
}

// One chamber's surface, which is named after its device. An empty mesh takes the chamber away.
struct Shell {
  Mesh mesh;
};

// All the zones that the peer wants avoided.
struct ZoneList {
  std::vector<Zone> zones;
};

// A GuideRequest as JSON.
struct JsonRequest {
  std::string text;
};

// The answer to a message. Its text starts with a word that programs can rely on.
struct Receipt {
  std::string text;
  bool all_is_well = false;  // So that the person at the bridge need not be told.
};

// What one message asks of the session. One that is settled without the server is its receipt, and
// still waits its turn, so that receipts come in the order of the messages.
struct Change {
  using Content = std::variant<Receipt, Readings, Shell, ZoneList, JsonRequest>;

  LinkId link = 0;
  std::string device;
  std::uint64_t timestamp = 0;
  std::size_t message_bytes = 0;
  Content content;
  // Set for a table that has no positions of its own: its rows, all at the origin.
  std::optional<Readings> unplaced{};
};

}  // namespace nexttouch::bridge
