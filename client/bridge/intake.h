#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "client/bridge/catheter.h"
#include "client/bridge/change.h"
#include "client/bridge/message.h"
#include "nexttouch/formats/read.h"

namespace nexttouch::bridge {

// Takes a line for the person who runs the bridge.
using NoteSink = std::function<void(const std::string& line)>;

// Takes the catheter's electrodes, of which there is at least one. It may throw to refuse them.
using PoseSink = std::function<void(const std::vector<Point>& electrodes)>;

struct IntakeOptions {
  std::string catheter_device;  // Empty is the first that sends a pose.
  std::string lat_device = "LAT";
  std::string zone_device = "AVOID";
  bool allow_zero_crc = false;
  formats::ReadOptions table;  // How to read a LAT message.
};

// Says what each message means. docs/openigtlink.md describes them.
class Intake {
 public:
  Intake(IntakeOptions options, PoseSink on_pose, NoteSink note);

  [[nodiscard]] const IntakeOptions& options() const { return options_; }

  // A pose is passed on at once, and gives no change. Nor does a message that is passed over.
  std::optional<Change> Take(LinkId link, const Message& message);

  // From here on, what has been said only once is said again.
  void ForgetNotes() { noted_.clear(); }

 private:
  [[nodiscard]] bool AsksForChange(const Message& message) const;
  void ReadChange(const Message& message, Change& change);
  void ReadLats(const Message& message, Change& change);
  Readings ReadTable(std::string_view text);
  void TakePose(const Message& message);
  void PassOver(const Message& message, const std::string& why);
  void NoteOnce(const std::string& line);

  IntakeOptions options_;
  PoseSink on_pose_;
  NoteSink note_;
  std::set<std::string> noted_;
  Catheter catheter_;
};

}  // namespace nexttouch::bridge
