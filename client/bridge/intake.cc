#include "client/bridge/intake.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/bridge/contents.h"
#include "nexttouch/formats/live.h"
#include "nexttouch/formats/text.h"

namespace nexttouch::bridge {
namespace {

constexpr const char* kRequestDevice = "REQUEST";
constexpr const char* kPositionColumns = "x (mm),y (mm),z (mm),";
constexpr double kPoseLifeS = 0.5;  // A catheter may have moved on by then.
constexpr std::size_t kMostNotes = 100;

double SecondsBetween(std::uint64_t a, std::uint64_t b) {
  return std::ldexp(static_cast<double>(a > b ? a - b : b - a), -32);
}

// The table with each electrode's position put before its row.
std::string WithPositions(std::string_view text, const std::vector<Point>& electrodes) {
  formats::Lines lines(text);
  std::string table = kPositionColumns + std::string(lines.Next().value_or(""));
  std::vector<std::string_view> rows;
  while (const auto row = lines.Next()) rows.push_back(*row);
  while (rows.size() > electrodes.size() &&
         rows.back().find_first_not_of(" \t") == std::string_view::npos)
    rows.pop_back();
  if (rows.size() != electrodes.size()) {
    throw BadMessage(fmt::format("it has no x, y and z, and {} for the pose's {}",
                                 formats::Counted(rows.size(), "row", "rows"),
                                 formats::Counted(electrodes.size(), "electrode", "electrodes")));
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Point& at = electrodes[i];
    table += fmt::format("\n{:.6f},{:.6f},{:.6f},{}", at.x, at.y, at.z, rows[i]);
  }
  return table;
}

Readings ToReadings(const formats::Recording& table) {
  if (!table.time_doubt.empty()) throw BadMessage(table.time_doubt);
  std::string skipped;
  for (const auto& [where, reason] : table.skipped) {
    skipped += fmt::format("; skipped {}: {}", where, reason);
  }
  if (table.touches.empty() && table.zones.empty() && table.declarations.empty())
    throw BadMessage("it holds no usable touch" + skipped);
  return {formats::Stretches(table), skipped, table.cycle_length_ms};
}

}  // namespace

Intake::Intake(IntakeOptions options, PoseSink on_pose, NoteSink note)
    : options_(std::move(options)), on_pose_(std::move(on_pose)), note_(std::move(note)) {
  // One beat is too little to judge units by. The server warns once it has seen enough.
  if (options_.table.length_unit.empty()) options_.table.length_unit = "mm";
  if (options_.table.time_unit.empty()) options_.table.time_unit = "ms";
  if (!options_.catheter_device.empty()) followed_device_ = options_.catheter_device;
}

std::optional<Change> Intake::Take(LinkId link, const Message& message) {
  if (AsksForChange(message)) {
    return Change{link, message.device, message.timestamp, message.content.size(),
                  ReadChange(link, message)};
  }
  if (message.type == "TRANSFORM" || message.type == "TDATA") {
    TakePose(message);
  } else if (!message.fault.empty()) {
    PassOver(message, message.fault);
  } else if (message.type == "STRING") {
    PassOver(message, "touches come from " + options_.lat_device + " (--lat-device)");
  } else if (message.type == "POINT") {
    PassOver(message, "zones come from " + options_.zone_device + " (--zone-device)");
  } else {
    PassOver(message, "the bridge does not read this type");
  }
  return std::nullopt;
}

bool Intake::AsksForChange(const Message& message) const {
  if (message.type == "STRING") {
    return message.device == options_.lat_device || message.device == kRequestDevice;
  }
  if (message.type == "POINT") return message.device == options_.zone_device;
  return message.type == "POLYDATA";
}

Change::Content Intake::ReadChange(LinkId link, const Message& message) try {
  if (!message.fault.empty()) return Receipt{"damaged: " + message.fault};
  if (message.type == "POLYDATA") return Shell{ReadPolyData(message.content)};
  if (message.type == "POINT") {
    ZoneList list{ReadPoints(message.content)};
    for (Zone& zone : list.zones) {
      if (zone.radius_mm == 0) zone.radius_mm = options_.table.tag_radius_mm;
    }
    return list;
  }
  if (message.device == options_.lat_device) return ReadLats(link, message);
  return JsonRequest{ReadString(message.content)};
} catch (const BadMessage& error) {
  return Receipt{std::string("refused: ") + error.what()};
} catch (const formats::ReadError& error) {
  return Receipt{std::string("refused: ") + error.what()};
}

Change::Content Intake::ReadLats(LinkId link, const Message& message) {
  std::string text = ReadString(message.content);
  if (!formats::LacksOnlyPositions(text, options_.table)) return ReadTable(text);

  // A peer may open a new link with its last text. Those times are not of the present pose.
  if (link != last_placed_.link && message.timestamp == last_placed_.timestamp &&
      text == last_placed_.text) {
    return Receipt{"repeat"};
  }
  Readings readings = ReadTable(WithPositions(text, PoseFor(message).electrodes));
  last_placed_ = {link, message.timestamp, std::move(text)};
  return readings;
}

Readings Intake::ReadTable(std::string_view text) {
  const formats::Recording table = formats::ReadBeat(text, options_.table);
  for (const std::string& note : table.notes) NoteOnce(note);
  return ToReadings(table);
}

const Intake::Pose& Intake::PoseFor(const Message& table) const {
  const auto refusal = [](const std::string& why) {
    return BadMessage("it has no x, y and z, and " + why);
  };
  if (catheter_in_doubt_) throw refusal("several devices send poses; name one with --catheter");
  if (!pose_) throw refusal("the catheter's pose is not known");
  const bool stamped = table.timestamp != 0 && pose_->timestamp != 0;
  const double gap_s =
      std::max(std::chrono::duration<double>(Clock::now() - pose_->arrival).count(),
               stamped ? SecondsBetween(table.timestamp, pose_->timestamp) : 0);
  if (gap_s > kPoseLifeS) {
    throw refusal(
        fmt::format("the latest pose is {:.1f} s from it, of at most {} s", gap_s, kPoseLifeS));
  }
  return *pose_;
}

void Intake::TakePose(const Message& message) {
  if (!followed_device_ && message.fault.empty()) followed_device_ = message.device;
  if (followed_device_ && message.device != *followed_device_) {
    catheter_in_doubt_ |= options_.catheter_device.empty() && message.fault.empty();
    PassOver(message, "the catheter is " + formats::Quoted(*followed_device_) + " (--catheter)");
    return;
  }
  pose_.reset();
  try {
    if (!message.fault.empty()) throw BadMessage(message.fault);
    if (!message.tracked) throw BadMessage("its sender marks it as not valid");
    std::vector<Point> electrodes = message.type == "TDATA"
                                        ? ReadTrackingData(message.content)
                                        : std::vector{ReadTransform(message.content)};
    if (electrodes.empty()) throw BadMessage("it holds no element");
    pose_ = Pose{std::move(electrodes), message.timestamp, Clock::now()};
    on_pose_(pose_->electrodes);
  } catch (const std::runtime_error& error) {
    PassOver(message, error.what());
  }
}

void Intake::PassOver(const Message& message, const std::string& why) {
  const std::string what =
      message.type.empty() ? "bytes" : message.type + " from " + formats::Quoted(message.device);
  NoteOnce(fmt::format("Passed over {}: {}. More of the same will not be noted.", what, why));
}

// The cause may recur 60 times a second. Lines that differ only in their numbers count as one.
void Intake::NoteOnce(const std::string& line) {
  std::string kind = line;
  std::erase_if(kind, [](char c) { return c >= '0' && c <= '9'; });
  if (noted_.size() < kMostNotes && noted_.insert(kind).second) note_(line);
}

}  // namespace nexttouch::bridge
