#include "client/bridge/catheter.h"

#include <absl/strings/numbers.h>
#include <absl/strings/strip.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/bridge/contents.h"
#include "nexttouch/formats/text.h"

namespace nexttouch::bridge {
namespace {

constexpr double kPoseLifeS = 0.5;  // A catheter may have moved on by then.

double SecondsBetween(std::uint64_t a, std::uint64_t b) {
  return std::ldexp(static_cast<double>(a > b ? a - b : b - a), -32);
}

// PLUS names a TDATA by the number of tools that it sees, as in TDATA_2Elem.
bool IsCountOfTools(absl::string_view device) {
  unsigned count = 0;
  return absl::ConsumePrefix(&device, "TDATA_") && absl::ConsumeSuffix(&device, "Elem") &&
         absl::SimpleAtoi(device, &count);
}

Electrodes ReadElectrodes(const Message& pose) {
  if (!pose.fault.empty()) throw BadMessage(pose.fault);
  if (!pose.tracked) throw BadMessage("its sender marks it as not valid");
  if (pose.type == "TRANSFORM") return {ReadTransform(pose.content)};
  Electrodes electrodes;
  for (const auto& [name, position] : ReadTrackingData(pose.content)) {
    electrodes.push_back(pose.lost_tools.contains(name) ? std::nullopt : position);
  }
  if (electrodes.empty()) throw BadMessage("it holds no element");
  return electrodes;
}

}  // namespace

Catheter::Catheter(const std::string& device) : is_named_(!device.empty()) {
  if (is_named_) device_ = device;
}

std::vector<Point> Catheter::Take(const Message& pose) {
  if (!device_ && pose.fault.empty()) device_ = pose.device;
  if (device_ && !pose.IsFrom(*device_) &&
      !(IsCountOfTools(*device_) && IsCountOfTools(pose.device))) {
    in_doubt_ |= !is_named_ && pose.fault.empty();
    throw BadMessage("the catheter is " + formats::Quoted(*device_) + " (--catheter)");
  }
  pose_.reset();
  Electrodes electrodes = ReadElectrodes(pose);
  std::vector<Point> placed;
  for (const std::optional<Point>& electrode : electrodes) {
    if (electrode) placed.push_back(*electrode);
  }
  if (placed.empty()) {
    throw BadMessage("it is marked as lost, or is the exact identity, which stands for that");
  }
  pose_ = Pose{std::move(electrodes), pose.timestamp, Clock::now()};
  return placed;
}

const Electrodes& Catheter::At(std::uint64_t timestamp) const {
  const auto refusal = [](const std::string& why) {
    return BadMessage("it has no x, y and z, and " + why);
  };
  if (in_doubt_) throw refusal("several devices send poses; name one with --catheter");
  if (!pose_) throw refusal("the catheter's pose is not known");
  const bool stamped = timestamp != 0 && pose_->timestamp != 0;
  const double gap_s =
      std::max(std::chrono::duration<double>(Clock::now() - pose_->arrival).count(),
               stamped ? SecondsBetween(timestamp, pose_->timestamp) : 0);
  if (gap_s > kPoseLifeS) {
    throw refusal(
        fmt::format("the latest pose is {:.1f} s from it, of at most {} s", gap_s, kPoseLifeS));
  }
  return pose_->electrodes;
}

}  // namespace nexttouch::bridge
