#include "client/bridge/outgoing.h"

#include <igtlPointMessage.h>
#include <igtlStringMessage.h>
#include <igtlTimeStamp.h>
#include <igtlTrackingDataMessage.h>

#include <algorithm>
#include <array>
#include <optional>

#include "client/utf8.h"

namespace nexttouch::bridge {
namespace {

using Colour = std::array<igtlUint8, 4>;

constexpr Colour kBlue{0, 114, 178, 255};
constexpr Colour kOrange{230, 159, 0, 255};
constexpr Colour kRed{213, 94, 0, 255};
constexpr int kPoseIntervalMs = 17;
constexpr std::size_t kLongestText = 65'535;
constexpr std::size_t kLongestName = 63;
constexpr igtlUint16 kAscii = 3;  // IANA's numbers for the two encodings.
constexpr igtlUint16 kUtf8 = 106;

std::uint64_t Now() {
  const igtl::TimeStamp::Pointer time = igtl::TimeStamp::New();
  time->GetTime();
  return time->GetTimeStampUint64();
}

std::string Pack(igtl::MessageBase& message, const char* device, std::uint64_t timestamp) {
  message.SetDeviceName(device);
  message.SetTimeStamp(timestamp >> 32, static_cast<std::uint32_t>(timestamp));
  message.Pack();
  return {static_cast<const char*>(message.GetPackPointer()),
          static_cast<std::size_t>(message.GetPackSize())};
}

std::string Cut(std::string_view text, std::size_t bytes) {
  return std::string(text.substr(0, ValidUtf8Length(text.substr(0, bytes))));
}

std::string PackString(const char* device, std::string_view whole, std::uint64_t timestamp) {
  std::string text = Cut(whole, kLongestText);
  const igtl::StringMessage::Pointer message = igtl::StringMessage::New();
  const bool ascii = std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
  message->SetEncoding(ascii ? kAscii : kUtf8);
  message->SetString(text);
  return Pack(*message, device, timestamp);
}

// An empty list takes the old marks off the peer's screen.
std::string PackBalls(const char* device, const std::vector<Zone>& balls, Colour colour) {
  const igtl::PointMessage::Pointer message = igtl::PointMessage::New();
  for (const auto& [centre, radius_mm, label] : balls) {
    igtl::PointElement::Pointer element = igtl::PointElement::New();
    element->SetName(Cut(label, kLongestName).c_str());
    element->SetGroupName("nexttouch");
    element->SetRGBA(colour.data());
    element->SetPosition(centre.x, centre.y, centre.z);
    element->SetRadius(radius_mm);
    message->AddPointElement(element);
  }
  return Pack(*message, device, Now());
}

std::string PackPoint(const char* device, const char* name, const std::optional<Point>& place,
                      double radius_mm, Colour colour) {
  std::vector<Zone> balls;
  if (place) balls.push_back({*place, radius_mm, name});
  return PackBalls(device, balls, colour);
}

const char* Word(SearchStatus status) {
  switch (status) {
    case SearchStatus::kNeedMoreTouches:
      return "NEED_MORE_TOUCHES";
    case SearchStatus::kLocated:
      return "LOCATED";
    case SearchStatus::kNotFocal:
      return "NOT_FOCAL";
    case SearchStatus::kSearching:
      break;
  }
  return "SEARCHING";
}

}  // namespace

std::string PackAdvice(const Advice& advice) {
  const Proposal& proposal = advice.proposal;
  std::string status = Word(proposal.status) + ('\n' + proposal.reason);
  for (const Warning& warning : proposal.warnings) status += "\nWarning: " + warning.message;
  // A viewer may show the mark without the status, so the mark must not promise more by itself.
  const char* source_name = proposal.status == SearchStatus::kLocated ? "source" : "best guess";
  const std::optional<Point> source =
      proposal.status == SearchStatus::kNotFocal ? std::nullopt : proposal.source_estimate;
  return PackPoint("nexttouch-target", "next touch", proposal.next_touch, 0, kBlue) +
         PackPoint("nexttouch-source", source_name, source, proposal.radius95_mm, kOrange) +
         (advice.moved_zones ? PackBalls("nexttouch-zones", *advice.moved_zones, kRed) : "") +
         PackString("nexttouch-status", status, Now());
}

std::string PackWaiting() {
  return PackString("nexttouch-status",
                    "WAITING\nThe server has not answered yet, so the advice is out of date. The "
                    "bridge keeps all that it is sent.",
                    Now());
}

std::string PackReceipt(const std::string& text, std::uint64_t timestamp) {
  return PackString("nexttouch-receipt", text, timestamp);
}

std::string PackStartTracking() {
  const igtl::StartTrackingDataMessage::Pointer message = igtl::StartTrackingDataMessage::New();
  message->SetResolution(kPoseIntervalMs);
  return Pack(*message, "", Now());
}

}  // namespace nexttouch::bridge
