#include "client/bridge/outgoing.h"

#include <igtlPointMessage.h>
#include <igtlStatusMessage.h>
#include <igtlStringMessage.h>
#include <igtlTimeStamp.h>
#include <igtlTrackingDataMessage.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "client/utf8.h"

namespace nexttouch::bridge {
namespace {

using Colour = std::array<igtlUint8, 4>;

constexpr Colour kBlue{0, 114, 178, 255};
constexpr Colour kOrange{230, 159, 0, 255};
constexpr Colour kRed{213, 94, 0, 255};
constexpr Colour kGreen{0, 158, 115, 255};
constexpr Colour kGrey{128, 128, 128, 255};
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

// The library drops a POINT with an empty body, and the old marks would stay on the screen. So an
// empty list goes as one element with no opacity, which Slicer hides.
std::string PackBalls(const char* device, std::vector<Zone> balls, Colour colour) {
  if (balls.empty()) {
    balls.push_back({{}, 0, "none"});
    colour.back() = 0;
  }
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
  return PackBalls(device, std::move(balls), colour);
}

// The library 1.11 cannot write header version 2. Nor can a peer that is built on it skip the body
// of such a message, so this has none.
std::string PackVersion2Query() {
  std::string bytes = Pack(*igtl::GetStatusMessage::New(), "", Now());
  bytes[1] = 2;  // The version comes first, in two bytes.
  return bytes;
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
  // A viewer may show the mark without the status, so the mark must not promise more by itself.
  const char* source_name = proposal.status == SearchStatus::kLocated ? "source" : "best guess";
  const std::optional<Point> source =
      proposal.status == SearchStatus::kNotFocal ? std::nullopt : proposal.source_estimate;
  std::string bytes = PackPoint("nexttouch-target", "next touch", proposal.next_touch, 0, kBlue);
  bytes += PackPoint("nexttouch-source", source_name, source, proposal.radius95_mm, kOrange);
  if (advice.moved_zones) bytes += PackBalls("nexttouch-zones", *advice.moved_zones, kRed);
  if (advice.is_pacing) {
    bytes += PackPoint("nexttouch-pace", "next pace", proposal.next_pace, 0, kGreen);
  }
  if (advice.failed_lesions) bytes += PackBalls("nexttouch-lesions", *advice.failed_lesions, kGrey);
  return bytes +
         PackString("nexttouch-status", Word(proposal.status) + ('\n' + advice.text), Now());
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

// PLUS gives a pose its status only for a client that has used header version 2. The request for
// poses stays in version 1, as an older server would misread it.
std::string PackGreeting() {
  const igtl::StartTrackingDataMessage::Pointer start = igtl::StartTrackingDataMessage::New();
  start->SetResolution(0);  // As often as it can. PLUS takes any other number for seconds, not ms.
  return PackVersion2Query() + Pack(*start, "", Now());
}

}  // namespace nexttouch::bridge
