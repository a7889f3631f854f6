#include "client/bridge/intake.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <utility>

#include "client/bridge/contents.h"
#include "nexttouch/formats/live.h"
#include "nexttouch/formats/text.h"

namespace nexttouch::bridge {
namespace {

constexpr const char* kRequestDevice = "REQUEST";
constexpr const char* kPositionColumns = "x (mm),y (mm),z (mm),";
constexpr std::size_t kMostNotes = 100;

std::vector<std::string_view> LinesOf(std::string_view text) {
  std::vector<std::string_view> all;
  formats::Lines lines(text);
  while (const auto line = lines.Next()) all.push_back(*line);
  return all;
}

bool IsBlank(std::string_view line) { return std::ranges::all_of(line, absl::ascii_isspace); }

// The table with each electrode's position put before its row. `lines` start with the header.
std::string WithPositions(std::span<const std::string_view> lines, const Electrodes& electrodes) {
  std::span rows = lines.subspan(1);
  while (rows.size() > electrodes.size() && IsBlank(rows.back())) {
    rows = rows.first(rows.size() - 1);
  }
  if (rows.size() != electrodes.size()) {
    throw BadMessage(fmt::format("it has no x, y and z, and {} for the pose's {}",
                                 formats::Counted(rows.size(), "row", "rows"),
                                 formats::Counted(electrodes.size(), "electrode", "electrodes")));
  }
  std::string table = kPositionColumns + std::string(lines.front());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::optional<Point>& at = electrodes[i];
    table += at ? fmt::format("\n{:.6f},{:.6f},{:.6f},", at->x, at->y, at->z) : "\n,,,";
    table += rows[i];
  }
  return table;
}

}  // namespace

Intake::Intake(IntakeOptions options, PoseSink on_pose, NoteSink note)
    : options_(std::move(options)),
      on_pose_(std::move(on_pose)),
      note_(std::move(note)),
      catheter_(options_.catheter_device) {
  // One beat is too little to judge units by. The server warns once it has seen enough.
  if (options_.table.length_unit.empty()) options_.table.length_unit = "mm";
  if (options_.table.time_unit.empty()) options_.table.time_unit = "ms";
}

std::optional<Change> Intake::Take(LinkId link, const Message& message) {
  if (AsksForChange(message)) {
    Change change{link, message.device, message.timestamp, message.content.size(), {}};
    ReadChange(message, change);
    return change;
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
    return message.IsFrom(options_.lat_device) || message.device == kRequestDevice;
  }
  if (message.type == "POINT") return message.IsFrom(options_.zone_device);
  return message.type == "POLYDATA";
}

void Intake::ReadChange(const Message& message, Change& change) try {
  if (!message.fault.empty()) {
    change.content = Receipt{"damaged: " + message.fault};
  } else if (message.type == "POLYDATA") {
    change.content = Shell{ReadPolyData(message.content)};
  } else if (message.type == "POINT") {
    ZoneList list{ReadPoints(message.content)};
    for (Zone& zone : list.zones) {
      if (zone.radius_mm == 0) zone.radius_mm = options_.table.tag_radius_mm;
    }
    change.content = std::move(list);
  } else if (message.IsFrom(options_.lat_device)) {
    ReadLats(message, change);
  } else {
    change.content = JsonRequest{ReadString(message.content)};
  }
} catch (const BadMessage& error) {
  change.content = Receipt{std::string("refused: ") + error.what()};
} catch (const formats::ReadError& error) {
  change.content = Receipt{std::string("refused: ") + error.what()};
}

void Intake::ReadLats(const Message& message, Change& change) {
  std::string text = ReadString(message.content);
  if (formats::LacksOnlyPositions(text, options_.table)) {
    const std::vector<std::string_view> lines = LinesOf(text);
    change.unplaced = formats::ReadBeat(WithPositions(lines, Electrodes(lines.size() - 1, Point{})),
                                        options_.table);
    text = WithPositions(lines, catheter_.At(message.timestamp));
  }
  change.content = ReadTable(text);
}

Readings Intake::ReadTable(std::string_view text) {
  Readings table = formats::ReadBeat(text, options_.table);
  for (const std::string& note : table.notes) NoteOnce(note);
  if (!table.time_doubt.empty()) throw BadMessage(table.time_doubt);
  if (!table.has_evidence() && table.zones.empty() && table.declarations.empty() &&
      table.withdrawals.empty()) {
    throw BadMessage("it holds no usable touch" + SkippedText(table));
  }
  return table;
}

void Intake::TakePose(const Message& message) try {
  on_pose_(catheter_.Take(message));
} catch (const std::runtime_error& error) {
  PassOver(message, error.what());
}

void Intake::PassOver(const Message& message, const std::string& why) {
  const std::string what =
      message.type.empty() ? "bytes" : message.type + " from " + formats::Quoted(message.device);
  NoteOnce(fmt::format("Passed over {}: {}. More of the same will not be noted.", what, why));
}

// The cause may recur 60 times a second. Lines that differ only in their numbers count as one.
void Intake::NoteOnce(const std::string& line) {
  std::string kind = line;
  std::erase_if(kind, absl::ascii_isdigit);
  if (noted_.size() < kMostNotes && noted_.insert(kind).second) note_(line);
}

}  // namespace nexttouch::bridge
